//! A host's pulses of 3.3 V on each chip's dimming pin, with and without the board.

use crate::common::{Trace, design, run};
use crate::tiers::Cases;
use ccfl_rtl::ChannelState;
use ccfl_sim::{Design, Target};

const TARGETS: [Target; 2] = [Target::Board, Target::Chip];

const BIT3105: &str = "chip = 'bit3105'\nbit3105 = { sst = '2.2nF', dimming_frequency = '150Hz' }";
const OZ9939: &str = "chip = 'oz9939'\n[oz9939]\nsstcmp = '4.7nF'\ntimer = '30nF'";
const OZ965: &str = "chip = 'oz965'\noz965.sst = '47nF'";
const OZ968: &str = "chip = 'oz968'\noz968.sst = '10nF'";
const ARRAY: &str = "channels = 6\noz976.lct_frequency = '1kHz'";

/// Every design here has lit its lamp by then.
const START: f64 = 12e-3;

/// Runs with pulses from `START` on, and fails unless the lamp still runs at the end.
fn pulsed(design: &Design, target: Target, hertz: f64, high: f64, end: f64) -> Trace {
    let pin = design.controller.description().pins.iter().find(|pin| pin.is_dimming()).unwrap();
    let event = format!("{} = '{hertz}Hz {}%'", pin.name, high * 100.0);
    let (summary, trace) = run(design, target, end, &[(START, event)]);
    assert_eq!(summary.channels[0].state, ChannelState::Running, "{target:?} at {hertz} Hz");
    trace
}

/// The time for which the chip lets the lamp be lit, in each of the periods from `from` on.
fn lit_times(trace: &Trace, from: f64, period: f64, periods: u32) -> Vec<f64> {
    let clock = |seconds: f64| seconds * 1e8;
    let lit = |n: u32| {
        let [start, end] = [n, n + 1].map(|n| clock(from + f64::from(n) * period));
        let lit = trace.pins.windows(2).filter(|pair| pair[0].1.l & 1 == 0);
        let within = lit.map(|pair| (pair[1].0 as f64).min(end) - (pair[0].0 as f64).max(start));
        within.filter(|clocks| *clocks > 0.0).sum::<f64>() / 1e8
    };
    (0..periods).map(lit).collect()
}

/// The chip is dark while the pin is above its ramp and lit while it is below, so every period
/// is lit for as long as the pin is low. A burst is whole cycles, and the board samples the pin.
fn follows_pulses(text: &str) {
    let design = design(text);
    let cycle = 1.0 / design.controller.timing().run_frequency;
    let own = 1.0 / design.controller.timing().dimming_period;
    // Slower than the chip's own oscillator, close to it and to its double, and much faster.
    let rates = [(90.0, 3), (1.05 * own, 6), (1.98 * own, 6), (1e3, 12), (2e3, 24)];
    for (target, scan) in TARGETS.into_iter().zip([22e-6, 0.0]).few(1) {
        for (hertz, periods) in rates.one_in(3) {
            let end = START + f64::from(periods + 2) / hertz;
            let trace = pulsed(&design, target, hertz, 0.35, end);
            // From the middle of one dark part to the middle of the next.
            for lit in lit_times(&trace, START + 1.25 / hertz, 1.0 / hertz, periods) {
                let error = lit - 0.65 / hertz;
                assert!(error.abs() < cycle + scan, "{target:?} at {hertz} Hz: {error} s off");
            }
        }
    }
}

#[test]
fn the_bit3105_follows_them_in_every_period() {
    follows_pulses(BIT3105);
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_oz9939_follows_them_on_its_internal_pwm() {
    follows_pulses(OZ9939);
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_oz9939_follows_them_as_its_external_pwm() {
    follows_pulses(&format!("{OZ9939}\nlct = '0.75V'"));
}

/// An L pulse is as long as the triangle spends below VDIM in a period, and comes twice in each.
/// Were VDIM read once per period, the lamp would be all dark or all lit.
#[test]
fn the_hub_counts_them_for_as_long_as_they_last() {
    for (target, scan) in TARGETS.into_iter().zip([22e-6, 0.0]).few(1) {
        for (hertz, beyond_whole_periods) in [(1010.0, 10e-6), (1e3, 0.0), (2e3, 0.0)].few(1) {
            let trace = pulsed(&design(ARRAY), target, hertz, 0.25, START + 16e-3);
            let tolerance = 5e-6 + 2.0 * (beyond_whole_periods + scan * hertz / 1e3);
            for lit in lit_times(&trace, START + 4e-3, 1e-3, 11) {
                assert!((lit - 0.5e-3).abs() < tolerance, "{target:?} at {hertz} Hz: {lit} s");
            }
        }
    }
}

/// Behind a filter of ten periods or more, pulses give the light of their mean voltage. One of the
/// rates is in step with the ADC's scan, where a pin without a filter would beat the most.
fn takes_their_mean_behind_a_filter(text: &str, pin: &str, high: f64) {
    let design = design(&format!("{text}\n[inputs]\nfilter = '2ms'"));
    let scan = ccfl_bsp::gateware::AdcScanner::scan_clocks(&design.controller) as f64 / 1e8;
    let window = design.controller.timing().dimming_period.max(1e-3);
    let (from, end) = (START + 16e-3, START + 16e-3 + 3.0 * window);
    let lights = |trace: &Trace| {
        [0.0, 1.0, 2.0].map(|n| {
            trace.mean(0, from + n * window..from + (n + 1.0) * window, |cycle| cycle.lamp_i_mean)
        })
    };
    let steady = [(START, format!("{pin} = '{:.3}V'", 3.3 * high))];
    let rated = design.controller.plant().lamp.current * 0.9;
    for target in TARGETS.few(1) {
        let expected = lights(&run(&design, target, end, &steady).1);
        assert!((0.15..0.8).contains(&(expected[0] / rated)), "it is dimmed: {expected:?}");
        for hertz in [(0.5 / scan).round() + 20.0, 10e3].few(1) {
            let found = lights(&pulsed(&design, target, hertz, high, end));
            let is_near = |n: usize| (found[n] - expected[n]).abs() < 0.03 * rated;
            assert!((0..3).all(is_near), "{target:?} at {hertz} Hz: {found:?}, not {expected:?}");
        }
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn behind_a_filter_every_chip_takes_their_mean() {
    let analog = format!("{OZ9939}\nlct = '4V'");
    let cases = [
        (OZ965, "adj", 0.4),
        (OZ968, "adj_in", 0.5),
        (&analog, "dim", 0.25),
        (BIT3105, "dimdc", 0.3),
        (OZ9939, "dim", 0.2),
        (ARRAY, "vdim", 0.4),
    ];
    for (text, pin, high) in cases.few(1) {
        takes_their_mean_behind_a_filter(text, pin, high);
    }
}
