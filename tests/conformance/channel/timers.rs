//! SST, CTIMR and the two time-outs that back them up.

use super::{A, Channels, D, GATES, HALF, LIT_OVP, Load, patient, quick};
use crate::PAGE;
use crate::table::{Row, Source::*, around, report};
use crate::trace::{Bench, MS, US, clocks, delay, length, seconds};

/// The seconds in which 5 µA charges a capacitor to 2 V.
fn soft_start(farads: f64) -> f64 {
    farads * 2.0 / 5e-6
}

/// The seconds from now until the gates turn off for good, if that is within `longest`.
fn time_to_stop(bench: &mut Channels, longest: f64) -> Option<f64> {
    let from = bench.now();
    delay(Some(from), bench.run(clocks(longest)).quiet_from(GATES))
}

/// Holds OVP just under its lower limit for a while, so that a timer that starts early shows.
fn strike_rows(mut bench: Channels, name: &str, microfarads: f64, wait: u64) -> [Row; 2] {
    bench.connect(Load::Held { fb: 0.0, ovp: 2.15 });
    bench.run(wait);
    bench.connect(Load::Held { fb: 0.0, ovp: 2.28 });
    bench.run(20 * US);
    // Once started, the timer must not depend on OVP staying there.
    bench.connect(Load::Held { fb: 0.0, ovp: 2.15 });
    let time = time_to_stop(&mut bench, 1.02 * microfarads).map(|time| time + 20e-6);
    assert_eq!(bench.fault(0), "open lamp");
    let current = time.map(|time| microfarads * 1e-6 * 3.0 / time);
    let item = format!("OZ972 CTIMR {name}");
    [
        Ours.within(format!("{item}: OVP reached to stop"), around(microfarads, 1.0), "s", time),
        Datasheet.within(format!("{item}: current implied by 3 V"), 1.9e-6..=3.3e-6, "A", current),
    ]
}

#[test]
fn ctimr_gives_a_second_per_microfarad() {
    let bench = Channels::new(&quick(), &[Load::Open]);
    report!(PAGE, strike_rows(bench, "2 nF", 2e-3, MS / 4));
}

#[test]
#[ignore = "slow; run `make test`"]
fn one_microfarad_strikes_for_one_second() {
    let bench = Channels::new(&patient(), &[Load::Open]);
    report!(PAGE, strike_rows(bench, "1 µF", 1.0, 30 * MS));
}

#[test]
fn sst_sets_the_rise_of_the_overlap() {
    let mut bench = Channels::new(&patient(), &[Load::Held { fb: 0.0, ovp: 0.5 }]);
    let from = bench.now();
    let pulses = bench.run(10 * MS).pulses(A | D, true);
    let widest = pulses.iter().map(length).fold(0.0, f64::max);
    assert!(widest >= 0.78 * seconds(HALF), "the overlap reaches its maximum");
    let reaches = |width: f64| {
        delay(Some(from), pulses.iter().find(|pulse| length(pulse) >= width).map(|p| p.start))
    };
    let (half, full) = (reaches(widest / 2.0), reaches(widest));
    let rising = pulses.windows(2).all(|pair| length(&pair[1]) >= length(&pair[0]));
    let current = full.map(|time| 22e-9 * 2.0 / time);
    let time = soft_start(22e-9);
    let rows = [
        Datasheet.within("OZ972 SST 22 nF: current implied by 2 V", 2.5e-6..=7.6e-6, "A", current),
        Ours.within("OZ972 SST 22 nF: to maximum overlap", around(time, 2.0), "s", full),
        Ours.within("OZ972 SST 22 nF: to half of that", around(time / 2.0, 5.0), "s", half),
        Datasheet.holds("OZ972 the overlap only rises during soft start", rising),
    ];
    report!(PAGE, rows);
}

#[test]
fn a_start_into_a_short_times_out() {
    let mut bench = Channels::new(&patient(), &[Load::Held { fb: 0.0, ovp: 0.0 }]);
    let time = time_to_stop(&mut bench, 20e-3).map(|time| time - soft_start(22e-9));
    let item = "OZ972 no voltage and no current";
    let rows = [
        Ours.within(format!("{item}: end of soft start to stop"), around(10e-3, 2.0), "s", time),
        Ours.is(format!("{item}: cause"), "short", bench.fault(0)),
    ];
    report!(PAGE, rows);
}

#[test]
fn a_start_that_never_reaches_ovp_times_out() {
    // FB is just too low to count as lit.
    let mut bench = Channels::new(&quick(), &[Load::Held { fb: 0.31, ovp: LIT_OVP }]);
    let time = time_to_stop(&mut bench, 6.5e-3).map(|time| time - soft_start(4.7e-9));
    let item = "OZ972 OVP never reached, CTIMR 2 nF";
    let rows = [
        Ours.within(format!("{item}: end of soft start to stop"), around(4e-3, 2.0), "s", time),
        Ours.is(format!("{item}: cause"), "timeout", bench.fault(0)),
    ];
    report!(PAGE, rows);
}
