//! What a run of the board does not show of the guard: its answer to crosstalk, and checks that back
//! one another up.

use crate::bench::Bench;
use crate::common::quick;
use ccfl_rtl::Cause;
use ccfl_rtl::control::guard::{DriveLimit, DrivePlausibility, DropOuts, Guard, StuckSense};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::units::code;

/// The default array's, as it calls channel 0.
fn guard() -> Bench<Guard> {
    let mut bench = Bench::new(Guard::new(&Controller::default().tuning()));
    bench.set([("enable", 1), ("drive_flags_striking", 1), ("driven", 1), ("vins", code(1.875))]);
    bench.set([("round", 1)]).run(100).set([("round", 0)]);
    bench
}

#[test]
fn a_voltage_that_is_left_from_the_last_run_is_no_swapped_sense() {
    let mut bench = guard();
    let mut hear = |volts| bench.set([("sample_voltage", code(volts))]).turn(5, ["raised"]);
    assert_eq!([0.6, 0.4, 0.0, 0.4].map(&mut hear), [[0], [0], [0], [1]]);
}

#[test]
fn only_the_channel_that_is_being_called_gets_more_than_a_little_drive() {
    let mut bench = guard();
    bench.set([("some_current", 1)]);
    let mut held = |(slot, drive)| bench.set([("regulation_drive", drive)]).turn(slot, ["hold"]);
    assert_eq!([(5, 0), (5, 768), (0, 768)].map(&mut held), [[0], [1], [0]]);
}

#[test]
fn a_sag_is_forgotten_once_the_lamp_is_regulated_again() {
    let mut bench = guard();
    bench.set([("burning", 1), ("some_voltage", 1), ("some_current", 1)]).run(4);
    let mut blamed = |(supply, capped, regulated): (f64, u32, u32)| {
        let inputs = [("vins", code(1.875 * supply)), ("capped", capped), ("regulated", regulated)];
        bench.set(inputs).turn(0, ["cause"]) == [Cause::LowSupply as u32]
    };
    assert_eq!([(0.6, 1, 0), (1.0, 0, 0), (1.0, 0, 1)].map(&mut blamed), [true, true, false]);
}

#[test]
fn a_lamp_that_goes_out_leaves_no_slack_until_the_voltage_sense_rises() {
    let mut bench = Bench::new(DriveLimit::new(&Controller::default().tuning()));
    bench.set([("burning", 1), ("above_trusted", 1), ("band", 5)]);
    bench.set([("regulation_drive", 800), ("some_current", 1)]).turn(0, []);
    assert_eq!(
        bench.set([("regulation_drive", 810), ("some_current", 0)]).turn(0, ["reached"]),
        [1]
    );
    bench.set([("rose", 1)]).turn(0, []);
    assert_eq!(bench.set([("regulation_drive", 860), ("rose", 0)]).turn(0, ["reached"]), [0]);
}

/// A kick of the same volt-seconds that is half as long carries half the charge, so √2 more drive
/// gives the same: 128 steps.
#[test]
fn a_push_pull_is_allowed_more_drive_on_a_higher_supply() {
    let mut bench = Bench::new(DrivePlausibility::new(&quick("oz9939").controller.tuning()));
    let mut most = |supply: f64| {
        bench.set([
            ("vins", code(1.875 * supply)),
            ("sample_current", 400),
            ("sample_voltage", 800),
        ]);
        (0..2048).step_by(8).find(|drive| {
            bench.set([("regulation_drive", *drive)]).run(4).get(["implausible"]) == [1]
        })
    };
    assert!((112..=144).contains(&(most(2.2).unwrap() - most(1.0).unwrap())));
}

/// The voltage goes with the drive, which doubles in 256 steps. A band of the sense is 128 codes.
#[test]
fn a_rise_of_the_voltage_sense_allows_at_most_three_quarters_of_the_way_to_the_limit() {
    let mut bench = Bench::new(DriveLimit::new(&Controller::default().tuning()));
    bench.set([("above_trusted", 1)]).turn(0, []);
    for band in 0..14 {
        bench.set([("band", band), ("regulation_drive", 800), ("rose", 1)]).turn(0, []);
        let steps = (1..).take_while(|steps| {
            bench.set([("regulation_drive", 800 + steps), ("rose", 0)]).turn(0, ["reached"]) == [0]
        });
        let share = f64::from(128 * (band + 1)) / f64::from(code(2.22));
        let allowed = share * (steps.count() as f64 / 256.0).exp2();
        assert!(allowed <= share + 0.75 * (1.0 - share), "from {share} to {allowed} of the limit");
    }
}

#[test]
fn noise_of_four_codes_either_way_is_no_sign_of_life_in_a_sense() {
    let sense = Controller::default().tuning().senses.current;
    let mut bench = Bench::new(StuckSense::new(&sense, 0.1));
    bench.set([("tick", 1), ("telling", 1)]);
    let mut still = |value| bench.set([("value", value)]).turn(0, ["now_still"])[0];
    assert_eq!([996, 1004, 996, 1004, 996, 1020].map(&mut still), [0, 1, 2, 3, 4, 0]);
    assert_eq!([1012, 1020, 996].map(&mut still), [1, 2, 0]);
}

#[test]
fn a_drop_out_is_forgotten_only_after_a_whole_second_without_another() {
    let mut bench = Bench::new(DropOuts::default());
    bench.set([
        ("steady", 1),
        ("burning", 1),
        ("quarter", 1),
        ("sixteenth", 1),
        ("lamp_voltage", 1),
    ]);
    bench.set([("some_current", 1)]).turn(0, []);
    let mut count = |(parted, second): (u32, u32)| {
        bench.set([("some_current", 1 - parted), ("second", second)]).turn(0, ["now_count"])[0]
    };
    let (gap, lit, second) = ((1, 0), (0, 0), (0, 1));
    let counts = [gap, lit, second, gap, lit, second, lit, second].map(&mut count);
    assert_eq!(counts, [1, 1, 1, 2, 2, 2, 2, 0]);
}
