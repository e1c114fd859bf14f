//! Each of the instrument's properties is proved, and catches an instrument that is broken on purpose.

use super::{ACTIVE_CLAMP, HALF_BRIDGES, PUSH_PULL, SINGLE_BRIDGE, setup};
use ccfl_sim::proof::{Prover, Verdict, witnessed_on_instrument};
use std::time::{Duration, Instant};

fn deadline() -> Instant {
    Instant::now() + Duration::from_secs(600)
}

fn every_property_is_proved_and_witnessed(text: &str) {
    let (setup, directory) = (setup(text), tempfile::tempdir().unwrap());
    let (design, plan) = (&setup.design, &setup.plan);
    let verilog = Prover::instrument_verilog(design, plan);
    let prover = Prover::of_instrument(plan, &verilog, directory.path(), deadline()).unwrap();
    for property in &plan.properties {
        assert_eq!(prover.prove(*property).unwrap(), Verdict::Proved, "{property:?}");
    }
    assert_eq!(witnessed_on_instrument(design, plan, || true).unwrap(), plan.properties);
}

#[test]
#[ignore = "needs yosys; run `make test`"]
fn every_property_of_the_stages_with_two_switches_is_proved_and_witnessed() {
    [HALF_BRIDGES, ACTIVE_CLAMP].into_iter().for_each(every_property_is_proved_and_witnessed);
}

fn is_caught(text: &str, name: &str, right: &str, wrong: &str) {
    let (mut setup, directory) = (setup(text), tempfile::tempdir().unwrap());
    // Short times keep a counterexample short.
    (setup.plan.kick, setup.plan.cycle, setup.plan.dead, setup.plan.rest) = (4, 24, [[3; 2]; 2], 6);
    setup.plan.state_properties();
    let verilog = Prover::instrument_verilog(&setup.design, &setup.plan);
    assert!(verilog.contains(right), "the export has no {right:?}");
    let verilog = verilog.replace(right, wrong);
    let prover =
        Prover::of_instrument(&setup.plan, &verilog, directory.path(), deadline()).unwrap();
    let property = prover.properties().iter().find(|property| property.name == name).unwrap();
    let verdict = prover.prove(*property).unwrap();
    assert!(matches!(verdict, Verdict::Broken { .. }), "{wrong}: {verdict:?}");
    assert!(prover.counterexample(*property).unwrap().unwrap().contains("probing"));
}

#[test]
#[ignore = "needs yosys; run `make test`"]
fn a_probe_that_is_too_strong_or_too_early_is_caught() {
    let (joined, longer) = ("phase_q < joined_end", "phase_q <= joined_end");
    is_caught(SINGLE_BRIDGE, "volt-seconds", joined, longer);
    is_caught(PUSH_PULL, "volt-seconds", joined, longer);
    is_caught(SINGLE_BRIDGE, "volt-seconds", "= owes_kick_q && |cycles_left_q;", "= owes_kick_q;");
    is_caught(SINGLE_BRIDGE, "rest", "start && rest_done", "start");
}

#[test]
#[ignore = "needs yosys; run `make test`"]
fn so_are_a_short_dead_time_and_gates_that_bypass_the_interlock() {
    is_caught(PUSH_PULL, "dead-time", "last_before_low = 8'h2;", "last_before_low = 8'h1;");
    is_caught(SINGLE_BRIDGE, "fault-input", "awake_done && is_on;", "awake_done;");
}
