//! The whole instrument, with its inverters and a host.

use super::Other;
use crate::common::{design, scenario};
use ccfl_bsp::gateware::instrument::board;
use ccfl_bsp::protocol::Link;
use ccfl_bsp::protocol::instrument::{Probe, Reply, ReplyDecoder, choose};
use ccfl_rtl::instrument::{Kicks, Plan};
use ccfl_sim::SimulatedInstrument;
use ccfl_sim::measure::Setup;

/// With hardly any rest, since the native engine is slow.
pub fn hasty_plan(text: &str) -> Plan {
    let mut plan = Setup::new(&design(text)).unwrap().plan;
    plan.rest = 50;
    plan.state_properties();
    plan
}

fn probes_and_reports(other: Other, text: &str) {
    let (design, plan) = (design(text), hasty_plan(text));
    let pair = other.beside(board(&design.controller, &plan, &design.board));
    let scenario = scenario(&design, 2e-3, &[(1.2e-3, "fault_input = true")]);
    let mut board = SimulatedInstrument::on(pair, &design, &plan, &scenario).unwrap();
    let probe = Probe { kicks: Kicks::Two, delay: 5, first_scan: 1, reads_voltage: true };
    let mut bytes = board.exchange(&[choose(1), probe.encode(2)].concat()).unwrap();
    board.wait(1.2e-3);
    bytes.extend(board.exchange(&[]).unwrap());
    let mut listener = ReplyDecoder::default();
    let mut heard = bytes.into_iter().filter_map(|byte| listener.push(byte));
    assert!(heard.any(|it| matches!(it, Reply::Reading { input: 0, tag: 2, code } if code > 30.0)));
}

whole_on_all_engines!(kicks = |other| probes_and_reports(other, "channels = 6"));
whole_on_all_engines!(chops = |other| probes_and_reports(other, "chip = 'oz9939'"));
