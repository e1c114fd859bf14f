//! What the guard does for things that the simulator has no model of, such as crosstalk.

use crate::bench::Bench;
use ccfl_rtl::Cause;
use ccfl_rtl::control::guard::Guard;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::units::code;

/// The default array's, as it calls channel 0.
fn guard() -> Bench<Guard> {
    let mut bench = Bench::new(Guard::new(&Controller::default().tuning()));
    bench.set([("enable", 1), ("striking", 1), ("driven", 1), ("supply", code(1.875))]);
    bench
}

#[test]
fn a_voltage_that_is_left_from_the_last_run_is_no_swapped_sense() {
    let mut bench = guard();
    let mut hear = |volts| bench.set([("voltage", code(volts))]).turn(5, ["alarm"]);
    assert_eq!([0.6, 0.4, 0.0, 0.4].map(&mut hear), [[0], [0], [0], [1]]);
}

#[test]
fn only_the_channel_that_is_being_called_gets_more_than_a_little_drive() {
    let mut bench = guard();
    bench.set([("some_current", 1)]);
    let mut held = |(slot, drive)| bench.set([("drive", drive)]).turn(slot, ["hold"]);
    assert_eq!([(5, 0), (5, 768), (0, 768)].map(&mut held), [[0], [1], [0]]);
}

#[test]
fn a_sag_is_forgotten_once_the_lamp_is_regulated_again() {
    let mut bench = guard();
    bench.set([("burning", 1), ("some_voltage", 1), ("some_current", 1)]).run(4);
    let mut blamed = |(supply, capped, regulated): (f64, u32, u32)| {
        let inputs =
            [("supply", code(1.875 * supply)), ("capped", capped), ("regulated", regulated)];
        bench.set(inputs).turn(0, ["cause"]) == [Cause::LowSupply as u32]
    };
    assert_eq!([(0.6, 1, 0), (1.0, 0, 0), (1.0, 0, 1)].map(&mut blamed), [true, true, false]);
}
