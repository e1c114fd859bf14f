//! The manual's clock watchdog in ngspice, at every corner of its parts.

use crate::heartbeat::HALF_PERIOD;
use crate::spice::ngspice;
use crate::tiers::Cases;
use ccfl_rtl::units::seconds;
use ccfl_sim::Design;

/// The UCC27282's EN is certainly on above the first, and certainly off below the second.
const EN_THRESHOLDS: [f64; 2] = [2.0, 0.7];
const EN_PULL_DOWN: f64 = 250e3;
const DISABLE_DELAY: f64 = 1.5e-6;
/// The gate's highest rising threshold and the range of its falling one, as parts of its supply.
const RISING: f64 = 0.64;
const FALLING: [f64; 2] = [0.27, 0.45];

pub const BAT54: &str = ".model bat54 d(is=0.1u rs=2.2 n=1.05 cjo=12p m=0.3 eg=0.69 xti=2)";

/// The manual's figures.
const ENABLES_WITHIN: f64 = 1e-6;
const DISABLES_WITHIN: f64 = 9e-6;

const START: f64 = 1e-6;
const STEADY: f64 = 5e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Failure {
    StuckHigh,
    StuckLow,
    /// Its wire comes off.
    Floating,
    /// The FPGA loses its configuration, and pulls the pin up with 128 µA.
    PulledUp,
}

/// Each bit of `corner` puts one part at one end of its tolerance. `driver_enable` stays high, so
/// the AND gate follows its other input.
fn netlist(corner: u32, failure: Failure, stop: f64) -> String {
    let either = |bit: u32, ends: [f64; 2]| ends[(corner >> bit & 1) as usize];
    let [supply, r7, c5, c6] = [(0, 3.3), (1, 15e3), (2, 220e-12), (3, 100e-12)]
        .map(|(bit, nominal)| nominal * either(bit, [0.95, 1.05]));
    // The pin's own resistance is in series with R6.
    let (celsius, r6) = (either(4, [0.0, 70.0]), either(5, [95.0 + 15.0, 105.0 + 60.0]));
    let half = seconds(HALF_PERIOD as u64);
    let (level, ohms) = match failure {
        Failure::StuckHigh => (supply, r6),
        Failure::StuckLow => (0.0, r6),
        Failure::Floating => (0.0, 1e9),
        Failure::PulledUp => (supply, supply / 128e-6),
    };
    let (middle, hysteresis) =
        (supply * (RISING + FALLING[0]) / 2.0, supply * (RISING - FALLING[0]) / 2.0);
    let (width, period, end) = (half - 2e-9, 2.0 * half, stop + 2.0 * DISABLES_WITHIN);
    let ([on, off], pull_downs) = (EN_THRESHOLDS, 0.5 * EN_PULL_DOWN / 24.0);
    let (high_peak, low_valley) = (supply * RISING, supply * FALLING[1]);
    format!(
        "Vsupply supply 0 {supply}
Vwave wave 0 pulse(0 {supply} {START:e} 2n 2n {width:e} {period:e})
Vfailed failed 0 pwl(0 0 {stop:e} 0 {:e} 1)
Bpin 0 line I=(1-v(failed))*(v(wave)-v(line))/{r6} + v(failed)*({level}-v(line))/{ohms}
Cline line 0 10p
C5 line pump {c5:e}
D1 0 pump bat54
D2 pump hold bat54
{BAT54}
C6 hold 0 {c6:e}
Cinput hold 0 5p
R7 hold 0 {r7}
Sgate supply decided hold 0 schmitt
.model schmitt sw(vt={middle} vh={hysteresis} ron=1 roff=1e9)
Rdecided decided 0 1k
Cdecided decided 0 1p
Eoutput output 0 decided 0 1
Routput output en 50
Rpull en 0 4.7k
Rdrivers en 0 {pull_downs}
Cwiring en 0 1n
.options temp={celsius} method=gear
.tran 5n {end:e} uic
.meas tran enabled when v(en)={on} rise=1
.meas tran disabled when v(en)={off} fall=1
.meas tran again max v(en) from={:e} to={end:e}
.meas tran highest max v(hold) from={STEADY:e} to={stop:e}
.meas tran lowest min v(hold) from={STEADY:e} to={stop:e}
.meas tran above_rising param='highest-{high_peak}'
.meas tran above_falling param='lowest-{low_valley}'
",
        stop + 1e-9,
        stop + DISABLES_WITHIN - DISABLE_DELAY,
    )
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn it_enables_the_drivers_with_the_heartbeat_and_disables_them_however_that_stops() {
    let names = ["enabled", "disabled", "again", "above_rising", "above_falling"].map(String::from);
    let half = seconds(HALF_PERIOD as u64);
    // The end of a high and of a low half, as the clock may stop in either.
    let stops = [61.0, 62.0].map(|halves| START + halves * half - 5e-9);
    for failure in [Failure::StuckHigh, Failure::StuckLow, Failure::Floating, Failure::PulledUp] {
        let (mut slowest, mut least_margin) = (0.0_f64, f64::MAX);
        for (corner, stop) in (0..64).flat_map(|corner| stops.map(|stop| (corner, stop))).one_in(21)
        {
            let found = ngspice(&netlist(corner, failure, stop), &[], &names);
            let [enabled, disabled, again, above_rising, above_falling] = found[..] else {
                panic!("{found:?}")
            };
            let case = format!("{failure:?} at corner {corner}: {found:?}");
            assert!((START..START + ENABLES_WITHIN).contains(&enabled), "{case}");
            assert!(above_rising > 0.0 && above_falling > 0.0, "{case}");
            assert!(disabled > stop && again < EN_THRESHOLDS[1], "{case}");
            slowest = slowest.max(disabled - stop + DISABLE_DELAY);
            least_margin = least_margin.min(above_rising);
        }
        println!("{failure:?}: off in {:.1} µs; {least_margin:.2} V to spare", slowest * 1e6);
        assert!(slowest <= DISABLES_WITHIN);
    }
}

#[test]
fn a_frozen_diagonal_of_the_reference_design_lasts_as_long_as_the_manual_says() {
    let longest = 0.8 * 0.5 / Design::default().controller.timing().run_frequency;
    assert!((6.3e-6..6.4e-6).contains(&longest), "{longest}");
    assert!((2.35..2.45).contains(&((longest + DISABLES_WITHIN) / longest)));
}
