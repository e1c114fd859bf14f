//! The bitstream of `ccfl measure`, on the pins of a design's controller.
//!
//! ```text
//! USB ────► Receiver ─► Desk ─► Pulser ─► gates
//! reset, ─► Interlock ────────────┘ │ probing
//! fault                             ▼
//! SPI ◄───► AdcScanner ─────────► Sampler ─► Desk ─► Transmitter ─► USB
//! ```

mod bench;
mod desk;
mod sampler;

pub use bench::Instrument;
pub use desk::Desk;
pub use sampler::Sampler;

use super::board::{FIRST_INPUTS, LAST_INPUTS, OUTPUTS, expose, expose_input};
use crate::protocol::instrument::fingerprint;
use crate::wiring::design::{BoardDesign, Driver};
use crate::wiring::pins::gate_port;
use ccfl_rtl::circuit::Circuit;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Role, Switch};
use ccfl_rtl::instrument::Plan;
use ccfl_rtl::ports::Ports;
use rust_hdl_bsp_alchitry_cu::pins;

/// The signals of that board that a proof may cut.
pub const CUTS: &[&str] = &[
    "instrument.interlock.released.count_q",
    "instrument.scanner_healthy",
    "instrument.awake.count_q",
    "instrument.pulser.quench_age_q",
    "instrument.pulser.ring_out.count_q",
    "instrument.desk_channels",
    "instrument.desk_kicks",
    "instrument.desk_delay",
    "instrument.desk_asked",
    "instrument.sampler_scan_end",
    "instrument.sampler_busy",
];

/// One more, for every property but the rest itself. With it, a proof need not wait for a rest.
pub const REST_CUT: &str = "instrument.pulser.rest.count_q";

/// The top level of its bitstream. The controller's pins that it has no use for stay as they are
/// before the FPGA is configured.
pub fn top(controller: &Controller, plan: &Plan, board: &BoardDesign) -> Box<dyn Ports> {
    Box::new(assembled(controller, plan, board).finished())
}

/// The same logic with outputs to watch, and with a stub for each other port of the controller's
/// `board`, so that it fits the same simulated wiring.
pub fn board(controller: &Controller, plan: &Plan, board: &BoardDesign) -> Box<dyn Ports> {
    let mut circuit = assembled(controller, plan, board);
    expose(&mut circuit, "instrument", &["in_reset", "adc_fault", "probing"]);
    circuit.stub_ports_of(&mut super::board(controller, board.driver));
    Box::new(circuit.finished())
}

fn assembled(controller: &Controller, plan: &Plan, board: &BoardDesign) -> Circuit {
    let instrument = Instrument::new(plan, fingerprint(controller, plan, board));
    let mut circuit = Circuit::new(vec![("instrument", Box::new(instrument))]);
    circuit.set_clock_input(pins::clock());
    for pins in [&FIRST_INPUTS[..], &LAST_INPUTS, &OUTPUTS, &["driver_enable", "heartbeat"]] {
        expose(&mut circuit, "instrument", pins);
    }
    let chip = controller.description();
    for pin in chip.pins.iter().filter(|pin| pin.role == Role::Enable) {
        expose_input(&mut circuit, chip, pin, "instrument.ena_n");
    }
    for (number, switch) in Switch::ALL.into_iter().enumerate() {
        let Some((name, is_active_low)) = chip.gate(switch) else { continue };
        let (port, inner) = match chip.has_hub {
            true => (&*gate_port(switch).leak(), format!("instrument.gates_{number}")),
            false => (name, format!("instrument.gate_{number}")),
        };
        circuit.expose(port, &inner);
        if is_active_low && board.driver.fitted_to(controller) == Driver::PN {
            circuit.invert(port);
        }
    }
    circuit
}
