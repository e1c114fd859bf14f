//! The oscillator, the bridge, the soft start and the loops.

use super::*;
use crate::table::{Row, Source::*, around, at_least};
use crate::trace::{Trace, delay, length, seconds};

#[test]
fn the_frequency_follows_its_equation() {
    let measured = frequency(&mut hasty(HERTZ, |_| ()), N1);
    let mut rows = vec![
        Ours.within("Frequency, 82 kΩ and 350 pF, 45 kHz", around(45e3, 1.0), "Hz", measured),
        equation_row("Frequency, 82 kΩ and 350 pF", HERTZ, measured),
    ];
    for (hertz, rt) in hard_frequencies(30e3, 250e3).into_iter().zip([150e3, 82e3, 100e3, 120e3]) {
        let mut rig = hasty(hertz, |p| (p.rtdly, p.ctosc) = (rt, 1.3 / (rt * hertz)));
        let item = format!("Frequency {}, RTDLY {} kΩ", kilohertz(hertz), rt / 1e3);
        rows.push(equation_row(item, hertz, frequency(&mut rig, N1)));
    }
    report!(PAGE, rows);
}

fn bridge_rows(trace: &Trace, name: &str, dead: f64) -> Vec<Row> {
    let item = |what| format!("{name}: {what}");
    let both = |of: &dyn Fn(u64, u64) -> Vec<f64>| [of(N1, P1), of(N2, P2)].concat();
    let widths = |mask| Vec::from_iter(trace.pulses(mask, true).iter().map(length));
    let duties = both(&|n, _| trace.duties(n));
    let fixed = duties.iter().all(|&duty| duty == duties[0]);
    let apart = never_together(trace, N1 | P1) && never_together(trace, N2 | P2);
    let diagonal = widths(P1 | N2) == widths(P1) && widths(P2 | N1) == widths(P2);
    let least = |gaps: Vec<f64>| gaps.into_iter().reduce(f64::min);
    vec![
        Datasheet.within(item("N duty"), at_least(50.01), "%", duties),
        Datasheet.holds(item("it is the same in every cycle"), fixed),
        Ours.within(item("both N switches overlap"), exactly(dead), "s", widths(N1 | N2)),
        Ours.within(
            item("N off to P on, least"),
            exactly(dead),
            "s",
            least(both(&|n, p| gaps(trace, n, p))),
        ),
        Ours.within(
            item("P off to N on, least"),
            at_least(dead),
            "s",
            least(both(&|n, p| gaps(trace, p, n))),
        ),
        Datasheet.holds(item("no leg conducts through"), apart),
        Datasheet.holds(item("a P switch conducts only with the opposite N"), diagonal),
    ]
}

#[test]
fn the_n_switches_are_fixed_and_the_p_switches_modulated() {
    let mut rig = hasty(HERTZ, |parts| parts.dead_time = 500e-9);
    rig.hold("olp", 1.0).cycles(2);
    let trace = rig.run(500 * US);
    let mut rows = bridge_rows(&trace, "Dead time 500 ns", 500e-9);
    let widths = Vec::from_iter(trace.pulses(P1, true).iter().map(length));
    let widens = widths.is_sorted() && widths.first() < widths.last();
    rows.push(Datasheet.holds("The P pulses widen while INN is low", widens));
    report!(PAGE, rows);
}

#[test]
fn the_soft_start_rises_evenly_to_the_end_of_the_half_cycle() {
    let mut rig = usual();
    let from = rig.hold("olp", 1.0).now();
    let trace = rig.run(clocks(1.1 * STRIKE_TIME)).since(from + 2 * rig.cycle);
    let [first, second] = [P1, P2].map(|gate| trace.pulses(gate, true));
    let widest = first.iter().map(length).fold(0.0, f64::max);
    let reaches = |width: f64| {
        delay(Some(from), first.iter().find(|pulse| length(pulse) >= width).map(|p| p.start))
    };
    let mismatch = first.iter().zip(&second).map(|(one, two)| length(one) - length(two));
    let (time, room) = (0.9 * STRIKE_TIME, seconds(rig.cycle) / 2.0 - 3.0 * 200e-9);
    let mut rows = vec![
        Ours.within("SST 3.3 nF: to the widest pulse", around(time, 2.0), "s", reaches(widest)),
        Ours.within("SST 3.3 nF: to half", around(time / 2.0, 5.0), "s", reaches(widest / 2.0)),
        Ours.within("Widest pulse, half a cycle less 600 ns", near(room, 30e-9), "s", [widest]),
        Datasheet.within("POUT1 less POUT2 in each cycle", exactly(0.0), "s", mismatch),
    ];
    rows.extend(bridge_rows(&trace, "Dead time 200 ns, every width", 200e-9));
    report!(PAGE, rows);
}

#[test]
fn inn_is_regulated_unless_clamp_is_reached() {
    let mut rig = running();
    let inn = [0.75 * LAMP, 1.25 * LAMP, LAMP].map(|gain| rig.follow("inn", gain).settled("inn"));
    let change = 1e3 * (rig.hold("avdd", 4.5).settled("inn") - inn[2]);
    // The rated current would now need 2.4 V.
    let lit = rig.follow("clamp", 4.8).settled("clamp");
    let mut open = usual();
    open.follow("clamp", 5.0).run(clocks(STRIKE_TIME) - 7 * MS);
    let rows = [
        Datasheet.within("INN, the load's gain ±25 %", 1.2125..=1.2875, "V", inn),
        Ours.within("The same, 1.25 V typical", around(1.25, 0.5), "V", inn),
        Datasheet.within("Change of INN, AVDD 5 V to 4.5 V", -20.0..=20.0, "mV", [change]),
        Ours.within(
            "CLAMP with no lamp, 2 V typical",
            around(2.0, 1.0),
            "V",
            [open.settled("clamp")],
        ),
        Ours.within("CLAMP with a lamp that needs more", around(2.0, 1.0), "V", [lit]),
    ];
    report!(PAGE, rows);
}
