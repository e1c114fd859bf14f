//! The one top level: a chip, its shell and the services, joined by wires.

use super::{HubShell, Services, SingleShell};
use crate::wiring::design::Driver;
use crate::wiring::pins::board_port;
use crate::wiring::sensing::{AdcInput, SUPPLY_SENSE, adc_inputs};
use ccfl_rtl::circuit::Circuit;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Description, Pin, Role, Switch};
use ccfl_rtl::ports::Ports;
use rust_hdl_bsp_alchitry_cu::pins;

/// The outputs of any chip that a simulation or a proof watches, if it has them.
const WATCHED: [&str; 12] = [
    "state",
    "fault",
    "cause",
    "clk",
    "beat",
    "dark",
    "ref_on",
    "ena_pp",
    "striking",
    "talk",
    "vsync_locked",
    "hub_state",
];

/// The top level of a bitstream: only the ports that are pins.
pub fn top(controller: &Controller, driver: Driver) -> Box<dyn Ports> {
    let (mut circuit, chip) = (assembled(controller, driver), controller.description());
    if let Some((data, pull)) = chip.pin(Role::BusData).zip(chip.pin(Role::BusPull)) {
        circuit.open_drain(data, &format!("chip.{pull}"), &format!("chip.{data}"));
    }
    finished(circuit)
}

/// The same logic, with outputs for a simulation or a proof to watch, and no bidirectional pin.
pub fn board(controller: &Controller, driver: Driver) -> Box<dyn Ports> {
    let mut circuit = assembled(controller, driver);
    let role = |port: &str| {
        controller.description().pins.iter().find(|pin| pin.name == port).map(|pin| pin.role)
    };
    circuit.expose_each("chip", |port| match role(port) {
        Some(role) => matches!(role, Role::BusData | Role::BusPull | Role::Level),
        None => WATCHED.contains(&port),
    });
    circuit.expose_each("services", |port| ["in_reset", "vins", "adc_fault"].contains(&port));
    finished(circuit)
}

/// A parent may connect by position, so the newest pin comes after all other ports.
fn finished(mut circuit: Circuit) -> Box<dyn Ports> {
    expose(&mut circuit, "services", &["heartbeat"]);
    Box::new(circuit.finished())
}

/// The signals of that board that a proof may cut.
pub fn cuts(controller: &Controller) -> Vec<String> {
    let chip = controller.description();
    let shell = if chip.has_hub { HubShell::CUTS } else { SingleShell::CUTS };
    let parts = [("services", Services::CUTS), ("shell", shell), ("chip", &chip.cuts)];
    parts
        .iter()
        .flat_map(|(part, cuts)| cuts.iter().map(move |cut| format!("{part}.{cut}")))
        .collect()
}

fn assembled(controller: &Controller, driver: Driver) -> Circuit {
    let (chip, driver) = (controller.description(), driver.fitted_to(controller));
    let shell: Box<dyn Ports> = match chip.has_hub {
        true => Box::new(HubShell::new(chip, driver)),
        false => Box::new(SingleShell::new(chip, driver)),
    };
    let mut circuit = Circuit::new(vec![
        ("services", Box::new(Services::new(controller))),
        ("shell", shell),
        ("chip", controller.build_for_board()),
    ]);
    circuit.set_clock_input(pins::clock());
    circuit.join("services", "shell");
    circuit.join("shell", "chip");
    match chip.has_hub {
        true => wire_hub(&mut circuit, chip),
        false => wire_single_chip(&mut circuit, chip),
    }
    circuit
}

/// Makes pins of these, in this order, which is that of the exported module's ports.
pub(super) fn expose(circuit: &mut Circuit, part: &str, pins: &[&'static str]) {
    pins.iter().for_each(|pin| circuit.expose(pin, &format!("{part}.{pin}")));
}

/// Makes a pin of one of the chip's digital inputs, which has its usual polarity on `inner`.
pub(super) fn expose_input(circuit: &mut Circuit, chip: &Description, pin: &Pin, inner: &str) {
    // A port's name lives as long as the program, and this one is a few bytes.
    circuit.expose(board_port(chip, pin).leak(), inner);
    if pin.is_inverted {
        circuit.invert(inner);
    }
}

pub(super) const FIRST_INPUTS: [&str; 2] = ["reset_n", "fault_in"];
pub(super) const LAST_INPUTS: [&str; 3] = ["adc_sdo_fb", "adc_sdo_ovp", "usb_rx"];
pub(super) const OUTPUTS: [&str; 5] = ["adc_cs_n", "adc_sclk", "adc_sdi", "usb_tx", "led"];

fn wire_hub(circuit: &mut Circuit, chip: &Description) {
    circuit.join("services", "chip");
    for (source, sink) in [
        ("services.in_reset", "chip.reset"),
        ("chip.slot", "services.reported_slot"),
        ("services.fb", "services.reported_fb"),
        ("services.ovp", "services.reported_ovp"),
        ("services.vdim", "services.reported_vdim"),
        ("services.vins", "services.reported_supply"),
        ("services.first_failed", "services.blinks"),
    ] {
        circuit.wire(source, sink);
    }
    if !chip.has_talk() {
        circuit.wire("services.vdim", "chip.host_brightness");
        let straps = ["shell.pol_n", "shell.ind_n", "shell.sel0_n", "shell.sel1_n"];
        straps
            .into_iter()
            .chain(["chip.vsync", "chip.pwm"])
            .for_each(|input| circuit.tie_low(input));
    }
    expose(circuit, "services", &FIRST_INPUTS);
    for pin in &chip.pins {
        let inner = match pin.role {
            Role::Enable => "services.ena_n".into(),
            Role::Strap(_) => format!("shell.{}_n", pin.name),
            Role::Sync | Role::Pulses => format!("chip.{}", pin.name),
            _ => continue,
        };
        expose_input(circuit, chip, pin, &inner);
    }
    expose(circuit, "services", &LAST_INPUTS);
    let gates = Switch::ALL.into_iter().filter_map(|switch| chip.gate(switch)).count();
    expose(circuit, "shell", &["gate_a", "gate_b", "gate_c", "gate_d"][..gates]);
    expose(circuit, "shell", &["driver_enable"]);
    circuit.expose("l", "shell.l_pins");
    expose(circuit, "services", &OUTPUTS);
}

fn wire_single_chip(circuit: &mut Circuit, chip: &Description) {
    let supply = format!("shell.second_adc_{}", SUPPLY_SENSE.input);
    for (source, sink) in [
        ("services.kill", "chip.reset"),
        ("chip.state", "services.slot_state"),
        ("chip.fault", "services.slot_fault"),
        ("chip.cause", "services.slot_cause"),
        ("chip.level", "services.slot_level"),
        ("chip.settled", "services.slot_settled"),
        ("chip.dark", "services.slot_dark"),
        ("shell.first_adc_0", "services.reported_fb"),
        ("shell.second_adc_0", "services.reported_ovp"),
        ("shell.dimming", "services.reported_vdim"),
        (&supply, "services.reported_supply"),
        (&supply, "chip.supply_0"),
    ] {
        circuit.wire(source, sink);
    }
    for sink in ["services.reported_slot", "services.hub_state", "services.vsync_locked"] {
        circuit.tie_low(sink);
    }
    for switch in Switch::ALL.into_iter().filter(|switch| chip.gate(*switch).is_none()) {
        circuit.tie_low(&format!("shell.chip_gate_{}", switch as usize));
    }
    for (pin, AdcInput { adc, input }) in adc_inputs(chip) {
        let sample = match pin.role {
            Role::Dimming { .. } => "shell.dimming".into(),
            Role::Supply => "services.vins".into(),
            _ => format!("shell.{}_adc_{input}", ["first", "second"][adc]),
        };
        circuit.wire(&sample, &format!("chip.{}", pin.name));
    }

    expose(circuit, "services", &FIRST_INPUTS);
    expose(circuit, "services", &LAST_INPUTS);
    expose(circuit, "shell", &["driver_enable"]);
    expose(circuit, "services", &OUTPUTS);
    for pin in &chip.pins {
        let on_chip = format!("chip.{}", pin.name);
        match pin.role {
            Role::Enable => {
                expose_input(circuit, chip, pin, "services.ena_n");
                circuit.wire("shell.chip_enable", &on_chip);
            }
            Role::Gate { switch, .. } => {
                circuit.wire(&on_chip, &format!("shell.chip_gate_{}", switch as usize));
                circuit.expose(pin.name, &format!("shell.gate_{}", switch as usize));
            }
            Role::Flag | Role::BusClock => circuit.expose(pin.name, &on_chip),
            _ => {}
        }
    }
}
