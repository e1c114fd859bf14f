//! The two frequencies, the two drives, the soft start and the loops.

use super::*;
use crate::table::{Source::*, around, at_least};
use crate::trace::{US, delay, length, seconds};

#[test]
fn both_frequencies_follow_their_equations() {
    let mut rig = hasty(RT, CT);
    let striking = frequency(&mut rig, DRV1);
    let running = frequency(rig.hold("isen", 0.8), DRV1);
    let item = |name| format!("{name} frequency, 39 kΩ and 470 pF");
    let mut rows = vec![
        Datasheet.within(item("Striking"), 62.6e3..=69.0e3, "Hz", striking),
        equation_row(item("Striking"), striking_hertz(RT, CT), striking),
        Datasheet.within(item("Running"), 50e3..=54e3, "Hz", running),
        equation_row(item("Running"), running_hertz(RT, CT), running),
    ];
    for hertz in hard_frequencies(20e3, 150e3) {
        let mut rig = hasty(RT, CT * running_hertz(RT, CT) / hertz);
        let measured = frequency(rig.hold("isen", 0.8), DRV1);
        rows.push(equation_row(format!("Running at {}", kilohertz(hertz)), hertz, measured));
    }
    for (hertz, rt) in hard_frequencies(21e3, 250e3).into_iter().zip([5e3, 150e3, 150e3, 150e3]) {
        let measured = frequency(&mut hasty(rt, CT * striking_hertz(rt, CT) / hertz), DRV1);
        let item = format!("Striking at {}, RT {} kΩ", kilohertz(hertz), rt / 1e3);
        rows.push(equation_row(item, hertz, measured));
    }
    report!(PAGE, rows);
}

#[test]
fn the_drives_alternate() {
    let mut rig = hasty(RT, CT);
    let mut trace = rig.run(400 * US);
    rig.hold("isen", 0.8).extend(&mut trace, 300 * US);
    let [first, second] = [DRV1, DRV2].map(|drive| trace.pulses(drive, true));
    let pairs = || first.iter().zip(&second);
    let in_turn = pairs().all(|(one, two)| one.end < two.start)
        && second.iter().zip(&first[1..]).all(|(two, one)| two.end < one.start);
    let mismatch = pairs().map(|(one, two)| length(one) - length(two));
    let lags = pairs().zip(&first[1..]).map(|((one, two), next)| {
        100.0 * (two.start - one.start) as f64 / (next.start - one.start) as f64
    });
    let shortest = first.iter().chain(&second).map(length).reduce(f64::min);
    let rows = [
        Datasheet
            .holds("DRV1 and DRV2 are never high together", never_together(&trace, PINS.gates)),
        Datasheet.holds("They alternate, also as the frequency changes", in_turn),
        Datasheet.within("DRV1 less DRV2 in each cycle", exactly(0.0), "s", mismatch),
        Ours.within("DRV2 lags DRV1, of a cycle", near(50.0, 0.1), "%", lags),
        Ours.within("Shortest pulse", at_least(100e-9), "s", shortest),
    ];
    report!(PAGE, rows);
}

#[test]
fn the_soft_start_rises_to_45_percent() {
    let mut rig = usual();
    let from = rig.now();
    let trace = rig.run(11 * MS);
    let pulses = trace.pulses(DRV1, true);
    let widest = pulses.iter().map(length).fold(0.0, f64::max);
    let reaches = |width: f64| {
        delay(Some(from), pulses.iter().find(|pulse| length(pulse) >= width).map(|p| p.start))
    };
    let (half, full, time) = (reaches(widest / 2.0), reaches(widest), SSTCMP * 2.0 / 2.29e-6);
    let current = full.map(|time| SSTCMP * 2.0 / time);
    let both = |rig: &mut Rig| {
        let trace = rig.cycles(10);
        [trace.duties(DRV1), trace.duties(DRV2)].concat()
    };
    let striking = both(&mut rig);
    rig.hold("isen", 0.8).run(2 * MS);
    let running = both(&mut rig);
    let rows = [
        Datasheet.within("SSTCMP 10 nF: current implied by 2 V", 1.83e-6..=2.75e-6, "A", current),
        Ours.within("SSTCMP 10 nF: to the largest duty", around(time, 2.0), "s", full),
        Ours.within("SSTCMP 10 nF: to half of that", around(time / 2.0, 5.0), "s", half),
        Datasheet.holds("The duty only rises in the soft start", trace.duties(DRV1).is_sorted()),
        Datasheet.within("Largest duty, striking", at_least(45.0), "%", striking.clone()),
        Datasheet.within("Largest duty, running", at_least(45.0), "%", running.clone()),
        Ours.within("Largest duty, either", 45.0..=45.3, "%", [striking, running].concat()),
    ];
    report!(PAGE, rows);
}

#[test]
fn vsen_is_regulated_until_isen_shows_a_lamp() {
    let mut rig = usual();
    rig.follow("vsen", 6.0).run(6 * MS);
    let held = rig.settled("vsen");
    let slower = |rig: &mut Rig| frequency(rig, DRV1).is_some_and(|hertz| hertz < 59e3);
    let lit = rig.hold("vsen", 1.2).sweep("isen", (0.65, 0.75), slower);
    let mut rows = vec![
        Datasheet.within("VSEN while striking", 2.78..=3.06, "V", [held]),
        Ours.within("VSEN while striking, 2.92 V typical", around(2.92, 1.0), "V", [held]),
        Ours.within("ISEN that ends striking, 0.7 V", threshold(0.7), "V", lit),
    ];
    let isen =
        [LAMP, 0.75 * LAMP, 1.25 * LAMP].map(|gain| rig.follow("isen", gain).settled("isen"));
    let period = rig.cycles(10).rises(DRV1);
    let rates = period.windows(2).map(|pair| 1.0 / seconds(pair[1] - pair[0]));
    rows.extend([
        Datasheet.within("ISEN, the load's gain ±25 %", 1.12..=1.23, "V", isen),
        Ours.within("The same, 1.18 V typical", around(1.18, 0.5), "V", isen),
        Datasheet.within("Frequency of each regulated cycle", 50e3..=54e3, "Hz", rates),
    ]);
    report!(PAGE, rows);
}
