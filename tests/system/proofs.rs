//! Each property is proved of the real board, and catches a board that is broken on purpose.

use ccfl_rtl::monitors::PROPERTIES;
use ccfl_sim::engine::{Verilated, Watch};
use ccfl_sim::proof::{Prover, Verdict};
use ccfl_sim::{Design, Simulation, Target};
use std::time::Duration;

/// Six channels at 150 kHz keep the counterexamples short.
fn design() -> Design {
    crate::common::design("channels = 6\noz976 = { ct = \"93pF\", rt1 = \"open\" }")
}

fn sabotaged(right: &str, wrong: &str) -> String {
    let verilog = Prover::verilog(&design());
    assert!(verilog.contains(right), "the export has no {right:?}");
    verilog.replace(right, wrong)
}

fn is_caught(name: &str, right: &str, wrong: &str) {
    let property = PROPERTIES.into_iter().find(|property| property.name == name).unwrap();
    let directory = tempfile::tempdir().unwrap();
    let prover = Prover::new(&design(), &sabotaged(right, wrong), directory.path()).unwrap();
    let verdict = prover.prove(property, Duration::from_secs(600)).unwrap();
    assert!(matches!(verdict, Verdict::Broken { .. }), "{verdict:?}");

    let waves = prover.counterexample(property).unwrap();
    let mut parser = vcd::Parser::new(waves.as_bytes());
    let header = parser.parse_header().unwrap();
    let broken = header.find_var(&["top", "broken"]).unwrap().code;
    let bit =
        PROPERTIES.len() - 1 - PROPERTIES.iter().position(|known| *known == property).unwrap();
    let shows_it = |command| match command {
        vcd::Command::ChangeVector(id, bits) => {
            id == broken && bits.get(bit) == Some(vcd::Value::V1)
        }
        _ => false,
    };
    assert!(parser.map(Result::unwrap).any(shows_it), "the counterexample does not break {name}");
}

macro_rules! caught {
    ($($test:ident: $property:literal, $right:literal => $wrong:literal;)*) => {$(
        #[test]
        #[ignore = "needs yosys; run `make test`"]
        fn $test() {
            is_caught($property, $right, $wrong);
        }
    )*};
}

caught! {
    reset_that_misses_the_gates: "reset",
        "|| adc_fault || reset;" => "|| adc_fault;";
    ena_that_is_ignored: "enable",
        "ena = ena_sync_level && ~off_q;" => "ena = ~off_q;";
    vins_that_is_ignored: "under-voltage",
        "ena_sync_level && supply_good_reached" => "ena_sync_level";
    fault_input_that_does_not_latch: "fault-input",
        "(fault_latch_q && ~reset)" => "1'b0";
    adc_fault_that_does_not_latch: "adc-latch",
        "adc_latch_q || ~adc_healthy" => "~adc_healthy";
    group_latch_that_ena_clears: "group-latch",
        "if (reset) begin\n            phase_d"
            => "if (reset || ~permitted) begin\n            phase_d";
    channel_latch_that_the_host_clears: "channel-latch",
        "retry = ~faults_held_q;" => "retry = 1'b1;";
    low_side_that_follows_the_high_side: "shoot-through",
        "low_gate_d = ~side_q;" => "low_gate_d = 1'b1;";
    dead_time_short_by_one: "dead-time",
        "last = 8'ha;" => "last = 8'h9;";
    leading_leg_that_is_a_clock_early: "overlap",
        "lead = history_q[32'h3];" => "lead = history_q[2];";
    precharge_of_a_channel_that_is_not_built: "selection",
        "pdr_a = ~a_on;" => "pdr_a = ~a_on; ndr_d[6] = precharge;";
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn the_same_monitor_catches_a_short_dead_time_in_a_simulation() {
    let design = design();
    let mut board = ccfl_bsp::gateware::Board::new(&design.settings, design.board.driver);
    let mut watch = Watch::new(&mut board, &design, Target::Board);
    let verilog = watch.verilog(&sabotaged("last = 8'ha;", "last = 8'h9;"));
    let engine = Verilated::from_verilog(&verilog, watch.ports(), &[]).unwrap();
    let scenario = crate::common::scenario(&design, 1.2e-3, &[(0.0, "ena = true")]);
    let violations =
        Simulation::on(engine, &design, &scenario, Target::Board).unwrap().run(&mut ()).violations;
    assert!(matches!(&violations[..], [only] if only.contains("dead time")), "{violations:?}");
}
