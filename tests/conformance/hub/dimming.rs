//! The L pins at a steady setting: duty, rate and phase.

use super::{
    ALL_L, Hub, L0, PROBE, SELECTIONS, TICK, l_lengths, l_pins, lag_errors, lct_frequency,
};
use crate::table::{Row, Source::*, around, at_least, report};
use crate::trace::{Bench, MS, Trace, clocks, code, rate, seconds};
use crate::{PAGE, design};

/// POL, VDIM and the duty in percent.
const LCT_DUTIES: [(u32, f64, f64); 6] =
    [(0, 1.0, 0.), (0, 1.5, 50.), (0, 2.2, 100.), (1, 3.2, 0.), (1, 2.5, 50.), (1, 1.8, 100.)];

/// Lets a new setting reach every pin, and then records two periods of the source.
fn settled(hub: &mut Hub, source: f64) -> Trace {
    hub.run(clocks(3.0 / source));
    hub.run(clocks(2.0 / source))
}

fn duty_rows(hub: &mut Hub, name: &str, source: f64, cases: &[(u32, f64, f64)]) -> Vec<Row> {
    let row = |&(pol, vdim, duty): &(u32, f64, f64)| {
        hub.set("pol", pol);
        hub.set_volts("vdim", vdim);
        let trace = settled(hub, source);
        let duties = l_pins(12).flat_map(|pin| trace.duties(pin));
        let item = format!("OZ976 L0 to L11 duty, {name}, POL {pol}, VDIM {vdim} V");
        if duty == 0.0 || duty == 100.0 {
            Datasheet.within(item, duty..=duty, "%", duties)
        } else {
            Ours.within(item, duty - 0.3..=duty + 0.3, "%", duties)
        }
    };
    cases.iter().map(row).collect()
}

/// `vsync` is its frequency if it is driven; otherwise the period is the one that L0 shows.
fn phase_rows(hub: &mut Hub, name: &str, lct: f64, vsync: Option<f64>) -> Vec<Row> {
    let (mut counts, mut errors, mut spreads) = (Vec::new(), Vec::new(), Vec::new());
    let mut only_selected = true;
    hub.probe("selected");
    for (sel0, sel1, phases) in SELECTIONS {
        hub.select(sel0, sel1);
        let trace = settled(hub, vsync.unwrap_or(lct));
        let starts = trace.rises(L0);
        let period = vsync.map_or(seconds(starts[2] - starts[0]), |hertz| 1.0 / hertz);
        errors.extend(lag_errors(&trace, phases, period).iter().map(|error| error / TICK));
        counts.push(trace.ever(ALL_L).count_ones().to_string());
        let used = (1 << phases) - 1;
        only_selected &= trace.ever(ALL_L) == used && trace.ever(ALL_L << PROBE) == used << PROBE;
        let widths = l_lengths(&trace, true);
        spreads.extend(widths.iter().map(|width| ((width - widths[0]) / TICK * 1e3).round() / 1e3));
    }
    let item = |what: &str| format!("OZ976 {what}, {name}");
    vec![
        Datasheet.is(item("phases for SEL0 SEL1 = 00 01 10 11"), "6 8 10 12", counts.join(" ")),
        Ours.holds(item("L pins beyond those are inactive"), only_selected),
        Ours.within(item("error of each Lk's lag, every SEL"), -1.0..=1.0, "ticks", errors),
        Ours.within(item("difference between pulse widths"), -1.0..=1.0, "ticks", spreads),
    ]
}

fn fast_hub() -> Hub {
    Hub::new(&design(|d| d.hub.lct = 1e-9))
}

#[test]
fn duty_follows_vdim_and_pol() {
    let rows = duty_rows(&mut fast_hub().started(), "LCT 1 nF", lct_frequency(1.0), &LCT_DUTIES);
    report!(PAGE, rows);
}

#[test]
#[ignore = "slow; run `make test`"]
fn duty_matches_all_nine_rows() {
    let mut hub = Hub::new(&design(|_| ())).started();
    let lct = lct_frequency(10.0);
    let mut rows = duty_rows(&mut hub, "LCT 10 nF", lct, &LCT_DUTIES);
    hub.drive_vsync(70.0);
    hub.run(60 * MS);
    // The width still comes from LCT: a quarter of its period at 1.5 V, and all of it above 3 V.
    let full = 100.0 * 2.0 * 70.0 / lct;
    let cases = [(0, 1.0, 0.0), (0, 1.5, full / 4.0), (0, 3.2, full)];
    rows.extend(duty_rows(&mut hub, "VSYNC 70 Hz", 70.0, &cases));
    report!(PAGE, rows);
}

#[test]
fn phases_are_evenly_spaced_on_lct() {
    report!(PAGE, phase_rows(&mut fast_hub().started(), "LCT 1 nF", lct_frequency(1.0), None));
}

#[test]
#[ignore = "slow; run `make test`"]
fn phases_are_evenly_spaced_on_both_sources() {
    let mut hub = Hub::new(&design(|_| ())).started();
    let lct = lct_frequency(10.0);
    let mut rows = phase_rows(&mut hub, "LCT 10 nF", lct, None);
    hub.drive_vsync(70.0);
    hub.run(60 * MS);
    rows.extend(phase_rows(&mut hub, "VSYNC 70 Hz", lct, Some(70.0)));
    report!(PAGE, rows);
}

#[test]
fn l_waits_for_talk_and_then_pulses_at_twice_lct() {
    let lct = lct_frequency(1.0);
    let mut hub = fast_hub();
    hub.set("ena", 1);
    let mut before = hub.run(MS / 2);
    hub.strike();
    hub.extend(&mut before, clocks(4.0 / lct));
    hub.set("talk", 1);
    let starts = settled(&mut hub, lct).rises(L0);
    let rows = [
        Datasheet.holds("OZ976 L is inactive until TALK rises", before.never(ALL_L)),
        Ours.within("OZ976 L rate, twice LCT at 1 nF", around(2.0 * lct, 0.2), "Hz", rate(&starts)),
    ];
    report!(PAGE, rows);
}

#[test]
fn the_ends_of_the_range_have_no_slivers() {
    let lct = lct_frequency(1.0);
    let mut hub = Hub::new(&design(|d| d.hub.lct = 1e-9)).started();
    let mut at = |pol, vdim| {
        hub.set("pol", pol);
        hub.set("vdim", vdim);
        settled(&mut hub, lct)
    };
    let never_dark = [(0, 0), (1, code(3.0)), (1, 4095)].map(|(p, v)| at(p, v).never(ALL_L));
    let never_lit = [(0, code(2.01)), (0, 4095), (1, 0)].map(|(p, v)| at(p, v).always(ALL_L));
    // These would leave gaps of about 38, 29 and 5 ticks.
    let gaps = [1.96, 1.97, 1.995].map(|vdim| l_lengths(&at(0, code(vdim)), false)).concat();
    let gaps = gaps.iter().map(|gap| gap / TICK);
    let rows = [
        Ours.holds("OZ976 L has no edge at or beyond 0 %", never_dark == [true; 3]),
        Ours.holds("OZ976 L has no edge beyond 100 %", never_lit == [true; 3]),
        Ours.within("OZ976 lit gaps that remain near 100 %", at_least(32.0), "ticks", gaps),
    ];
    report!(PAGE, rows);
}
