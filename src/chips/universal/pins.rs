//! The universal controller without the board: a pin for each FB and OVP.

use super::{Settings, Universal};
use crate::blocks::Slot;
use crate::chips::description::{Description, Role, Switch};
use crate::design::units::Code;
use crate::hdl::circuit::Circuit;
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// What only a host drives, and what tells of the controller's state.
const OTHER_INPUTS: [&str; 4] = ["host_dimming", "host_brightness", "trim_channel", "trim"];
const OTHER_OUTPUTS: [&str; 10] = [
    "ref_on",
    "ena_pp",
    "clk",
    "beat",
    "l",
    "vsync_locked",
    "hub_state",
    "state",
    "fault",
    "cause",
];

/// Gives each turn its channel's senses, at once.
#[derive(LogicBlock, Ports)]
struct Selector {
    clock: Signal<In, Clock>,
    slot: Signal<In, Slot>,
    fb: Vec<Signal<In, Code>>,
    ovp: Vec<Signal<In, Code>>,
    current: Signal<Out, Code>,
    voltage: Signal<Out, Code>,
}

impl Selector {
    fn new(channels: usize) -> Self {
        Selector!(fb: several(channels), ovp: several(channels))
    }
}

impl Logic for Selector {
    #[hdl_gen]
    fn update(&mut self) {
        self.current.next = 0.into();
        self.voltage.next = 0.into();
        for i in 0..self.fb.len() {
            if self.slot.val().index() == i {
                self.current.next = self.fb[i].val();
                self.voltage.next = self.ovp[i].val();
            }
        }
    }
}

/// The controller with the pins of its description.
pub(crate) fn with_pins(settings: &Settings, chip: &Description) -> Circuit {
    let mut circuit = Circuit::new(vec![
        ("chip", Box::new(Universal::new(settings))),
        ("selector", Box::new(Selector::new(settings.design().channels))),
    ]);
    circuit.wire("chip.slot", "selector.slot");
    circuit.wire("selector.current", "chip.fb");
    circuit.wire("selector.voltage", "chip.ovp");
    circuit.expose("reset", "chip.reset");
    circuit.wire("reset", "chip.kill");
    circuit.tap("reset", 0, true, "chip.retry");
    for unused in ["precharge", "vdim", "pwm", "vsync"] {
        circuit.tie_low(&format!("chip.{unused}"));
    }
    for pin in &chip.pins {
        match pin.role {
            Role::Sense(..) => circuit.expose_each("selector", |port| port == pin.name),
            Role::Gate { switch, active_low } => {
                let own = ["pdr_a", "ndr_b", "pdr_c", "ndr_d"][switch as usize];
                circuit.expose(pin.name, &format!("chip.{own}"));
                if switch == Switch::A && !active_low {
                    circuit.invert(pin.name);
                }
            }
            _ => circuit.expose(pin.name, &format!("chip.{}", pin.name)),
        }
    }
    circuit.expose_each("chip", |port| OTHER_INPUTS.contains(&port));
    circuit.expose_each("chip", |port| OTHER_OUTPUTS.contains(&port));
    circuit.finished()
}
