//! What every bitstream has: reset and interlock, the two ADCs, the serial line and the LEDs.

use super::{AdcScanner, Heartbeat, Interlock, Leds, Receiver, Transmitter};
use ccfl_rtl::circuit::Circuit;
use ccfl_rtl::ports::Ports;
use rust_hdl_bsp_alchitry_cu::pins;

/// The signals of the services that a proof may cut.
pub(super) const CUTS: [&str; 5] = [
    "interlock.released.count_q",
    "scanner_adc_healthy",
    "receiver_command_write",
    "receiver_command_address",
    "receiver_command_value",
];

/// The services around `parts`, with their pins. Ports of the same name are wired together.
pub(super) fn around(
    parts: Vec<(&'static str, Box<dyn Ports>)>,
    (interlock, scanner): (Interlock, AdcScanner),
    [commands, reports]: [[u8; 2]; 2],
) -> Circuit {
    let mut all: Vec<(_, Box<dyn Ports>)> = vec![
        ("interlock", Box::new(interlock)),
        ("heart", Box::<Heartbeat>::default()),
        ("scanner", Box::new(scanner)),
        ("receiver", Box::new(Receiver::new(commands))),
        ("transmitter", Box::new(Transmitter::new(reports))),
        ("leds", Box::<Leds>::default()),
    ];
    all.extend(parts);
    let mut circuit = Circuit::new(all);
    circuit.set_clock_input(pins::clock());
    circuit.join_by_name();
    for (part, pins) in [
        ("interlock", &["reset_n", "fault_in", "trip_voltage_n", "trip_current_n"][..]),
        ("heart", &["heartbeat"]),
        ("scanner", &["adc_cs_n", "adc_sclk", "adc_sdi", "adc_sdo_fb", "adc_sdo_ovp"]),
        ("receiver", &["usb_rx"]),
        ("transmitter", &["usb_tx"]),
        ("leds", &["led"]),
    ] {
        circuit.expose_each(part, |port| pins.contains(&port));
    }
    circuit
}

/// Makes ports of what a simulation or a proof watches of them.
pub(super) fn expose_watched(circuit: &mut Circuit) {
    circuit.expose("in_reset", "interlock.stops_reset");
    circuit.expose("adc_fault", "interlock.trips_adc");
}
