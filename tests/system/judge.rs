//! The judge of every run, beside what the lamps' own cycles show.

use crate::common::{Trace, design, provoke};
use crate::tiers::Cases;
use ccfl_sim::{Limit, Summary, Target};
use std::f64::consts::SQRT_2;

const LIMIT: f64 = 1600.0 * SQRT_2;
const PUSH_PULL: &str = "chip = 'universal'\nchannels = 1\ninverter.stage = 'push-pull'\n";

fn run(text: &str, duration: f64, events: &[(f64, &str)]) -> (Summary, Trace) {
    provoke(&design(text), Target::Board, duration, events)
}

fn limits(summary: &Summary) -> Vec<Limit> {
    assert_eq!(summary.passed(), summary.excesses.is_empty());
    summary.excesses.iter().map(|excess| excess.limit).collect()
}

#[test]
fn a_missing_lamp_that_goes_over_its_limit_is_found_with_its_time_and_its_peak() {
    let text = "chip = 'oz965'\noz965.ovp = 'none'\ninverter.supply = '12V'";
    let (summary, trace) = run(text, 50e-3, &[(0.0, "lamp = 'open'")]);
    assert_eq!(limits(&summary), [Limit::Voltage]);
    let excess = summary.excesses[0];
    let peak_until = |end| trace.highest(0, 0.0..end, |cycle| cycle.lamp_v_peak);
    assert!(peak_until(excess.time - 5e-6) <= 1.1 * LIMIT);
    assert!(peak_until(excess.time + 5e-6) > 1.1 * LIMIT);
    assert_eq!(excess.value, peak_until(1.0));
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_lamp_that_breaks_may_ring_to_1_6_times_its_limit_and_no_higher() {
    let mut peaks = Vec::new();
    for (frequency, at) in [55, 70].into_iter().flat_map(|it| [(it, 25e-3), (it, 25.004e-3)]) {
        let text = format!(
            "chip = 'universal'\nchannels = 1\nuniversal.frequency = '{frequency}kHz'\nlamp.current = '7mA'"
        );
        let (summary, _) = run(&text, 26e-3, &[(at, "lamp = 'open'")]);
        let peak = summary.channels[0].lamp_v_peak / LIMIT;
        assert_eq!(limits(&summary), Vec::from_iter((peak > 1.6).then_some(Limit::Ringing)));
        peaks.push(peak);
    }
    assert!(peaks.iter().any(|it| (1.1..1.6).contains(it)), "{peaks:?}");
    assert!(peaks.iter().any(|it| *it > 1.6), "{peaks:?}");
}

/// The design's own sense resistor is too small, so no guard can know.
#[test]
#[ignore = "slow; run `make test`"]
fn too_much_current_needs_a_stop_and_may_never_last_for_over_100_ms() {
    let text = format!("{PUSH_PULL}sense = {{ resistor = '165R', rectifier = 'precision' }}");
    for (duration, expected) in [(40e-3, Limit::UnstoppedCurrent), (130e-3, Limit::CurrentTime)] {
        let (summary, trace) = run(&text, duration, &[]);
        assert_eq!(limits(&summary), [expected]);
        assert!((summary.excesses[0].duration - trace.time_over(0, 1.3 * 6e-3)).abs() < 0.1e-3);
    }
}

/// No sense shows that lamp's current, since the channel's is that of its weakest lamp.
#[test]
fn a_lamp_beside_a_missing_one_keeps_its_rating_on_every_stage() {
    for stage in crate::universal::STAGES.few(1) {
        let text = PUSH_PULL.replace("push-pull", stage) + "lamp.per_channel = 2";
        let (summary, trace) = run(&text, 60e-3, &[(0.0, "lamp = 'open'")]);
        assert_eq!(limits(&summary), [], "{stage}");
        assert!(summary.channels[0].lamps[1].lamp_i_rms_highest > 3e-3, "the other lamp is lit");
        assert!(trace.highest(0, 55e-3..60e-3, |cycle| cycle.lamp_v_peak) > 0.95 * LIMIT);
    }
}
