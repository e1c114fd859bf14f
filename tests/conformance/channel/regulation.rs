//! The current and voltage loops, and TALK in a healthy start.

use super::{Channels, LIT_OVP, Load, PULLS_TALK, TALK, overlaps, patient, quick};
use crate::PAGE;
use crate::table::{Source::*, at_least, at_most, report};
use crate::trace::{Bench, MS, US, code, delay, volts};

#[test]
fn fb_is_regulated_to_its_reference() {
    let mut bench = Channels::settled();
    let (mut fb, mut overlap) = (Vec::new(), Vec::new());
    // As if the supply rose by half.
    for gain in [2.4, 3.6] {
        bench.connect(Load::Lamp { gain });
        bench.run(3 * MS);
        fb.extend(bench.samples(|chip| chip.fb));
        overlap.push(overlaps(&bench.run(50 * US))[0]);
    }
    let rows = [
        Datasheet.within("OZ972 FB in regulation, two supplies", 1.26..=1.31, "V", fb),
        Datasheet.holds("OZ972 a higher supply gets less overlap", overlap[1] < overlap[0]),
    ];
    report!(PAGE, rows);
}

#[test]
fn ovp_is_regulated_while_striking() {
    let mut bench = Channels::new(&patient(), &[Load::Open]);
    let rise = Vec::from_iter((0..12).flat_map(|_| bench.samples(|chip| chip.ovp)));
    let (held, peak) = (bench.samples(|chip| chip.ovp), rise.into_iter().reduce(f64::max));
    let rows = [
        Datasheet.within("OZ972 OVP with an open lamp", 2.16..=2.28, "V", held),
        Ours.within("OZ972 highest OVP on the way there", at_most(2.28), "V", peak),
    ];
    report!(PAGE, rows);
}

#[test]
fn talk_is_low_until_the_current_is_regulated() {
    let mut bench = Channels::new(&quick(), &[Load::Held { fb: 0.0, ovp: LIT_OVP }]);
    let pulled = delay(Some(bench.now()), bench.wait(TALK, false, MS));
    bench.run(200 * US);
    let released = (code(1.1)..code(1.3)).map(volts).find(|&fb| {
        bench.connect(Load::Held { fb, ovp: LIT_OVP });
        bench.wait(TALK, true, 6 * US).is_some()
    });
    bench.connect(Load::Held { fb: 0.6, ovp: LIT_OVP });
    let stays = bench.run(MS / 2).never(PULLS_TALK);
    let rows = [
        Ours.within("OZ972 ENA high to TALK low", at_most(5e-6), "s", pulled),
        Ours.within("OZ972 FB at which TALK is released", 1.19..=1.21, "V", released),
        Datasheet.holds("OZ972 TALK then stays released", stays),
    ];
    report!(PAGE, rows);
}

#[test]
fn l_does_not_interrupt_striking() {
    let mut bench = Channels::new(&quick(), &[Load::Open]);
    bench.set("l", 1);
    bench.run(MS);
    let overlap = overlaps(&bench.run(100 * US));
    report!(
        PAGE,
        [Ours.within("OZ972 overlap 1 ms into a start, L high", at_least(5.0), "%", overlap)]
    );
}
