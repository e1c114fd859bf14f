//! The universal controller without the board: a pin for each FB and OVP.

use super::{Settings, Universal};
use crate::blocks::Slot;
use crate::chips::description::{Description, Role};
use crate::chips::interface::{expose_states, gates_of};
use crate::design::units::Code;
use crate::hdl::circuit::Circuit;
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// Gives each turn its channel's senses, and the controller its brightness, at once.
#[derive(LogicBlock, Ports)]
struct Selector {
    clock: Signal<In, Clock>,
    slot: Signal<In, Slot>,
    fb: Vec<Signal<In, Code>>,
    ovp: Vec<Signal<In, Code>>,
    vdim: Signal<In, Code>,
    host_dimming: Signal<In, Bit>,
    host_brightness: Signal<In, Code>,
    brightness: Signal<Out, Code>,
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
        self.brightness.next = self.vdim.val();
        if self.host_dimming.val() {
            self.brightness.next = self.host_brightness.val();
        }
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
    let input = |name: &str| format!("chip.from_board_{name}");
    circuit.wire("chip.to_board_report_turn_slot", "selector.slot");
    for (sense, name) in [("selector.current", "fb"), ("selector.voltage", "ovp")] {
        circuit.wire(sense, &input(&format!("samples_{name}")));
        circuit.wire(sense, &input(&format!("samples_unfiltered_{name}")));
    }
    circuit.wire("selector.brightness", &input("host_vdim"));
    circuit.expose("reset", &input("stops_reset"));
    circuit.wire("reset", &input("stops_kill"));
    circuit.wire("reset", &input("stops_off"));
    circuit.tap("reset", 0, true, &input("host_retry"));
    for unused in [
        "drivers_awake",
        "drivers_precharge",
        "first_failed",
        "samples_trips_voltage",
        "samples_trips_current",
    ] {
        circuit.tie_low(&input(unused));
    }
    chip.unused_inputs.iter().for_each(|unused| circuit.tie_low(&format!("chip.{unused}")));
    circuit.tie_low("selector.vdim");
    for pin in &chip.pins {
        match pin.role {
            Role::Enable => circuit.expose(pin.name, &input("host_enable")),
            Role::DividedSupply => {
                circuit.expose(pin.name, &input("samples_vins"));
                circuit.wire(pin.name, &input("samples_quick_vins"));
            }
            Role::Sense(..) | Role::Dimming { .. } => {
                circuit.expose_each("selector", |port| port == pin.name);
            }
            Role::Gate { switch, active_low } => {
                circuit.expose(pin.name, &gates_of("chip", switch));
                if active_low {
                    circuit.invert(pin.name);
                }
            }
            Role::Dark => circuit.expose(pin.name, "chip.to_board_l"),
            _ => circuit.expose_each("chip", |port| port == pin.name),
        }
    }
    circuit.expose_each("selector", |port| port.starts_with("host_"));
    circuit.wire("host_dimming", &input("host_sets_brightness"));
    for name in ["trim_channel", "trim"] {
        circuit.expose(name, &input(&format!("host_{name}")));
    }
    circuit.expose_each("chip", |port| port == "beat");
    expose_states(&mut circuit, "chip", settings.design().channels);
    circuit.finished()
}
