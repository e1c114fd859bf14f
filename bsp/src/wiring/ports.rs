//! The names of the top level's ports.

use ccfl_rtl::description::{Pin, Role, Switch};

/// The board's port for one of a chip's pins. An input that must be safe when it is open is
/// inverted, and the gates of several channels are named for the bridge, since their polarity is the driver's.
/// An input that the design inverts has the other polarity, and so the other name.
pub fn board_port(pin: &Pin) -> String {
    match pin.role {
        Role::Enable | Role::Strap(_) if !pin.is_inverted => format!("{}_n", pin.name),
        Role::Sync | Role::Pulses if pin.is_inverted => format!("{}_n", pin.name),
        Role::Gate { switch, .. } if pin.is_per_channel => gate_port(switch),
        _ => pin.name.into(),
    }
}

pub(crate) fn gate_port(switch: Switch) -> String {
    format!("gate_{switch:?}").to_lowercase()
}
