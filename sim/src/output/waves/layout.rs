//! Which signals a design's waveforms have. The VCD file and the GTKWave save file both follow it.

use crate::files::design::Design;
use crate::results::observer::{analog_pins, digital_pins};
use ccfl_rtl::blocks::MAX_CHANNELS;
use ccfl_rtl::description::{Pin, Role, Switch};

/// Resolutions, as steps per unit, so that noise in the last digits is not a change.
const MILLI: f64 = 1e3;

pub(super) const LAMP_REALS: [(&str, f64); 2] = [("lamp_v_peak", 1e1), ("lamp_i_rms", 1e6)];
pub(super) const TANK_REALS: [(&str, f64); 2] = [("lamp_v", 1e1), ("primary_i", 1e4)];

pub(super) struct Layout {
    /// The scope of the pins that are not one per channel. It may be a channel's own.
    pub scope: &'static str,
    /// Those pins: the chip's [`digital_pins`], its status outputs, and its [`analog_pins`].
    pub flags: Vec<&'static str>,
    pub statuses: Vec<&'static str>,
    pub voltages: Vec<(&'static str, f64)>,
    /// The trace of the hub's state, and those of the L pins, if the chip has them.
    pub state: Option<&'static str>,
    pub phases: Vec<String>,
    pub channels: usize,
    /// Switches A to D: the pin, and whether it conducts when low.
    pub gates: [Option<(&'static str, bool)>; 4],
    /// The current sense and the voltage sense, if each channel has its own.
    pub senses: Vec<(&'static str, f64)>,
    /// With the internal signals come the tank's waveforms.
    pub detailed: bool,
}

impl Layout {
    pub fn new(design: &Design, detailed: bool) -> Self {
        let chip = design.controller.description();
        let named = |wanted: fn(&Pin) -> bool| {
            chip.pins.iter().filter(move |pin| wanted(pin)).map(|pin| pin.name)
        };
        let phases = |name| (0..MAX_CHANNELS).map(move |phase| format!("{name}{phase}"));
        Self {
            scope: chip.wave_scope,
            flags: digital_pins(&design.controller),
            statuses: named(|pin| pin.role == Role::Status).collect(),
            voltages: analog_pins(&design.controller)
                .into_iter()
                .map(|name| (name, MILLI))
                .collect(),
            state: chip.pin(Role::HubState).map(|_| "state"),
            phases: named(|pin| pin.role == Role::Dark).flat_map(phases).collect(),
            channels: design.channels(),
            gates: Switch::ALL.map(|switch| chip.gate(switch)),
            senses: named(|pin| pin.is_per_channel && matches!(pin.role, Role::Sense(..)))
                .map(|name| (name, MILLI))
                .collect(),
            detailed,
        }
    }
}
