//! Puts any chip on the board.

use super::{Board, Shell, Top};
use crate::wiring::design::Driver;
use crate::wiring::pins::enable_pin;
use crate::wiring::sensing::{AdcInput, SUPPLY_SENSE, adc_inputs};
use ccfl_rtl::circuit::Circuit;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::single::{Role, Settings};

/// The pins that the board has for every single-channel chip.
const SHELL_PINS: [&str; 11] = [
    "reset_n",
    "fault_in",
    "adc_sdo_fb",
    "adc_sdo_ovp",
    "usb_rx",
    "driver_enable",
    "adc_cs_n",
    "adc_sclk",
    "adc_sdi",
    "usb_tx",
    "led",
];

/// The top level of a bitstream: only the ports that are pins.
pub fn top(controller: &Controller, driver: Driver) -> Box<dyn Ports> {
    let settings = match controller {
        Controller::Array(settings) => return Box::new(Top::new(settings, driver)),
        Controller::Single(settings) => settings,
    };
    let (mut circuit, profile) = (chip_in_shell(controller, settings, driver), settings.profile());
    if let Some((data, pull)) = profile.pin(Role::BusData).zip(profile.pin(Role::BusPull)) {
        circuit.open_drain(data, &format!("chip.{pull}"), &format!("chip.{data}"));
    }
    Box::new(circuit)
}

/// The same logic, with outputs for a simulation or a proof to watch, and no bidirectional pin.
pub fn board(controller: &Controller, driver: Driver) -> Box<dyn Ports> {
    let settings = match controller {
        Controller::Array(settings) => return Box::new(Board::new(settings, driver)),
        Controller::Single(settings) => settings,
    };
    let (mut circuit, profile) = (chip_in_shell(controller, settings, driver), settings.profile());
    let inner = [Role::BusData, Role::BusPull, Role::Level].map(|role| profile.pin(role));
    for port in inner.into_iter().flatten().chain(["state", "fault", "clk", "dark"]) {
        circuit.expose(port, &format!("chip.{port}"));
    }
    for port in ["in_reset", "supply"] {
        circuit.expose(port, &format!("shell.{port}"));
    }
    Box::new(circuit)
}

fn chip_in_shell(controller: &Controller, settings: &Settings, driver: Driver) -> Circuit {
    let profile = settings.profile();
    let shell = Shell::new(controller, profile, driver.fitted_to(controller));
    let mut circuit =
        Circuit::new(vec![("shell", Box::new(shell)), ("chip", settings.build(true))]);
    for pin in SHELL_PINS {
        circuit.expose(pin, &format!("shell.{pin}"));
    }
    circuit.wire("shell.chip_reset", "chip.reset");
    for port in ["state", "fault", "level", "settled"] {
        circuit.wire(&format!("chip.{port}"), &format!("shell.{port}"));
    }
    for (pin, AdcInput { adc, input }) in adc_inputs(profile) {
        let sample = match pin.role {
            Role::Dimming { .. } => "shell.dimming".into(),
            Role::Supply => "shell.supply".into(),
            _ => format!("shell.{}_adc_{input}", ["first", "second"][adc]),
        };
        circuit.wire(&sample, &format!("chip.{}", pin.name));
    }
    circuit.wire(&format!("shell.second_adc_{}", SUPPLY_SENSE.input), "chip.supply_0");
    for pin in &profile.pins {
        let on_chip = format!("chip.{}", pin.name);
        match pin.role {
            Role::Enable => {
                // A port's name lives as long as the program, and this one is a few bytes.
                circuit.expose(enable_pin(pin.name).leak(), "shell.ena_n");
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
    circuit
}
