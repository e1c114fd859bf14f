//! CLK, CT and LCT.

use super::{CLK, Hub, L0, PROBE, lct_frequency};
use crate::table::{Source::*, around, at_least, at_most, report};
use crate::trace::{Bench, MS, Trace, US, clocks, length, rate, volts};
use crate::{PAGE, design};

/// The datasheet's equation in hertz.
fn clk_frequency(picofarads: f64, kilohms: f64) -> f64 {
    1e3 * 675e3 / (picofarads * kilohms)
}

fn percent_off(measured: Option<f64>, ideal: f64) -> f64 {
    100.0 * (measured.expect("the oscillator runs") / ideal - 1.0)
}

fn probed(trace: &Trace) -> Vec<(u64, f64)> {
    trace.changes.iter().map(|&(at, word)| (at, volts((word >> PROBE) as u32))).collect()
}

/// The rate at which the probed port rises through 2 V.
fn probed_rate(trace: &Trace) -> Option<f64> {
    let samples = probed(trace);
    let crossings = samples.windows(2).filter(|pair| pair[0].1 < 2.0 && pair[1].1 >= 2.0);
    rate(&Vec::from_iter(crossings.map(|pair| pair[1].0)))
}

#[test]
fn clk_follows_its_equation() {
    let measure = |picofarads: f64, kilohms: f64| {
        let settings = design(|d| {
            (d.hub.ct, d.hub.rt, d.hub.rt1) = (picofarads * 1e-12, kilohms * 1e3, None);
        });
        rate(&Hub::new(&settings).started().run(200 * US).rises(CLK))
    };
    // The last but one has a half period of 333.5 clocks, the worst to round.
    let parts = [(150., 150.), (390., 40.), (82., 100.), (100., 56.2), (100., 45.02), (100., 45.)];
    let errors = parts.map(|(ct, rt)| percent_off(measure(ct, rt), clk_frequency(ct, rt)));
    let rows = [
        Datasheet.within("OZ976 CLK, 220 pF and 48.7 kΩ", 58e3..=68e3, "Hz", measure(220., 48.7)),
        Ours.within("OZ976 CLK against its equation, 30 to 150 kHz", -0.2..=0.2, "%", errors),
    ];
    report!(PAGE, rows);
}

#[test]
fn rt1_counts_until_talk_first_rises() {
    let striking = around(clk_frequency(220.0, 1.0 / (1.0 / 48.7 + 1.0 / 220.0)), 0.2);
    let running = around(clk_frequency(220.0, 48.7), 0.2);
    let mut hub = Hub::new(&design(|_| ()));
    hub.set("ind", 1);
    hub.strike();
    let [first, lit, failed] = [0, 1, 0].map(|talk| {
        hub.set("talk", talk);
        hub.run(40 * US);
        rate(&hub.run(200 * US).rises(CLK))
    });
    hub.set("ena", 0);
    hub.run(3 * MS / 2);
    hub.strike();
    let again = rate(&hub.run(200 * US).rises(CLK));
    let rows = [
        Ours.within("OZ976 CLK before TALK rises, RT1 = 220 kΩ", striking.clone(), "Hz", first),
        Ours.within("OZ976 CLK after TALK rises", running.clone(), "Hz", lit),
        Ours.within("OZ976 CLK after TALK falls again, IND high", running, "Hz", failed),
        Ours.within("OZ976 CLK at the next enable", striking, "Hz", again),
    ];
    report!(PAGE, rows);
}

#[test]
fn halves_of_clk_are_equal_across_the_change_of_frequency() {
    let mut hub = Hub::new(&design(|_| ()));
    let mut differences = Vec::new();
    for offset in (0..13 * US).step_by(217) {
        hub.power_cycle();
        hub.strike();
        let mut trace = hub.run(30 * US + offset);
        hub.set("talk", 1);
        hub.extend(&mut trace, 80 * US);
        let highs = trace.pulses(CLK, true);
        assert!(length(&highs[0]) < length(&highs[highs.len() - 1]), "the frequency changes");
        let low = |pair: &[std::ops::Range<u64>]| length(&(pair[0].end..pair[1].start));
        differences.extend(highs.windows(2).map(|pair| length(&pair[0]) - low(pair)));
    }
    let item = "OZ976 CLK high minus low time, also as RT1 drops out";
    report!(PAGE, [Ours.within(item, 0.0..=0.0, "s", differences)]);
}

#[test]
fn ct_is_a_sawtooth_at_twice_clk() {
    let mut hub = Hub::new(&design(|_| ())).started();
    hub.probe("ct");
    let trace = hub.run(200 * US);
    let samples = probed(&trace);
    let drops = Vec::from_iter(samples.windows(2).filter(|pair| pair[1].1 < pair[0].1));
    let restarts = Vec::from_iter(drops.iter().map(|pair| pair[1].0));
    let edges = Vec::from_iter(trace.edges(CLK).map(|edge| edge.0));
    let ratio = rate(&restarts).zip(rate(&trace.rises(CLK))).map(|(ct, clk)| ct / clk);
    let heights = drops.iter().map(|pair| pair[0].1 - pair[1].1);
    let rows = [
        Datasheet.within("OZ976 CT ramps per CLK period", around(2.0, 1e-6), "", ratio),
        Ours.holds("OZ976 CT falls on each CLK edge and nowhere else", restarts == edges),
        Ours.within("OZ976 CT height", at_least(4.95), "V", heights),
    ];
    report!(PAGE, rows);
}

fn two_lct_periods(hub: Hub, nanofarads: f64) -> Trace {
    let mut hub = hub.started();
    hub.probe("lct");
    hub.run(clocks(2.05 / lct_frequency(nanofarads)))
}

#[test]
fn lct_follows_its_equation_with_every_resonator() {
    // A short period has the fewest ticks, and so the most to lose by rounding.
    let rows = [3.0, 3.59, 4.0].map(|megahertz| {
        let settings = design(|d| (d.hub.lct, d.hub.resonator) = (0.47e-9, megahertz * 1e6));
        let measured = probed_rate(&two_lct_periods(Hub::new(&settings), 0.47));
        let item = format!("OZ976 LCT against its equation, 0.47 nF, {megahertz} MHz");
        Ours.within(item, -0.2..=0.2, "%", [percent_off(measured, lct_frequency(0.47))])
    });
    report!(PAGE, rows);
}

#[test]
fn lct_is_a_triangle_from_one_to_three_volts() {
    let trace = two_lct_periods(Hub::new(&design(|_| ())), 10.0);
    let levels = || probed(&trace).into_iter().map(|sample| sample.1);
    let frequency = probed_rate(&trace);
    let error = percent_off(frequency, lct_frequency(10.0));
    let rows = [
        Datasheet.within("OZ976 LCT, 10 nF and 48.7 kΩ", 190.0..=230.0, "Hz", frequency),
        Ours.within("OZ976 LCT against its equation, 10 nF", -0.2..=0.2, "%", [error]),
        Ours.within("OZ976 LCT valley", around(1.0, 0.5), "V", levels().reduce(f64::min)),
        Ours.within("OZ976 LCT peak", around(3.0, 0.5), "V", levels().reduce(f64::max)),
    ];
    report!(PAGE, rows);
}

#[test]
#[ignore = "slow; run `make test`"]
fn lct_reaches_down_to_table_2() {
    let mut rows = Vec::new();
    // The table rounds 4 MHz / 2¹⁶ = 61.04 Hz down, so 61.0 Hz itself is beyond a 16-bit counter.
    for (megahertz, listed, asked) in [(4.0, 61.0, 61.1), (3.59, 55.0, 55.0), (3.0, 46.0, 46.0)] {
        let lct = 1e-9 * lct_frequency(1.0) / asked;
        let settings = design(|d| (d.hub.lct, d.hub.resonator) = (lct, megahertz * 1e6));
        let mut hub = Hub::new(&settings).started();
        hub.run(clocks(3.0 / asked));
        hub.probe("lct");
        let trace = hub.run(clocks(2.05 / asked));
        let (frequency, duties) = (probed_rate(&trace), trace.duties(L0));
        let item = format!("OZ976 LCT set to {asked} Hz, {megahertz} MHz");
        let whole = frequency.map(f64::round);
        rows.extend([
            Datasheet.within(format!("{item}: in whole hertz"), at_most(listed), "Hz", whole),
            Ours.within(format!("{item}: frequency"), around(asked, 0.2), "Hz", frequency),
            Ours.within(format!("{item}: L duty at 1.5 V"), 49.7..=50.3, "%", duties),
        ]);
    }
    report!(PAGE, rows);
}
