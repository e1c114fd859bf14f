//! The bitstream of `ccfl measure`, on the pins of a design's controller.
//!
//! ```text
//! command ─► InstrumentRegisters ─► Pulser ─► gates
//!                │        ▲           │ probing
//! answer ◄───────┘        └─ Sampler ◄┴─ samples
//! ```

mod bench;
mod registers;
mod sampler;

pub use bench::Instrument;
pub use registers::InstrumentRegisters;
pub use sampler::Sampler;

use super::board::{expose_gates, expose_input};
use super::{AdcScanner, Interlock, services};
use crate::protocol::instrument::{COMMAND_HEADER, REPORT_HEADER, fingerprint};
use crate::wiring::design::BoardDesign;
use ccfl_rtl::circuit::Circuit;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Role, cuts_within};
use ccfl_rtl::instrument::Plan;
use ccfl_rtl::ports::Ports;

/// The signals of its board that a proof may cut.
pub fn cuts() -> Vec<String> {
    let own = [
        "awake.count_q",
        "pulser.quench_age_q",
        "pulser.ring_out.count_q",
        "registers_to_probe_channels",
        "registers_to_probe_kicks",
        "registers_to_probe_delay",
        "registers_asked",
        "sampler_state_scan_end",
        "sampler_state_busy",
    ];
    [services::CUTS.map(String::from).into(), cuts_within("instrument", &own)].concat()
}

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
    services::expose_watched(&mut circuit);
    circuit.expose("probing", "instrument.probing");
    circuit.stub_ports_of(&mut super::board(controller, board.driver));
    Box::new(circuit.finished())
}

fn assembled(controller: &Controller, plan: &Plan, board: &BoardDesign) -> Circuit {
    let instrument = Box::new(Instrument::new(plan, fingerprint(controller, plan, board)));
    let mut circuit = services::around(
        vec![("instrument", instrument)],
        (Interlock::new(None), AdcScanner::quickest()),
        [COMMAND_HEADER, REPORT_HEADER],
    );
    circuit.expose("driver_enable", "instrument.driver_enable");
    for pin in controller.description().pins.iter().filter(|pin| pin.role == Role::Enable) {
        expose_input(&mut circuit, pin, "instrument.ena_n");
    }
    let gates = |switch| format!("instrument.gates_{switch:?}").to_lowercase();
    expose_gates(&mut circuit, controller, board.driver, gates);
    circuit
}
