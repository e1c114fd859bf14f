//! The oscillator, the two gates, the soft start and the loops.

use super::host::{FAST_BUS, Host};
use super::*;
use crate::table::{Source::*, around};
use crate::trace::{MS, US, seconds};

#[test]
fn the_frequency_follows_its_equation() {
    let mut rig = hasty(RT, HERTZ);
    let measured = frequency(&mut rig, N);
    // The supply pin saturates at 5 V.
    let low = frequency(rig.hold("vdd", 4.5), N);
    let change = measured.zip(low).map(|(nominal, low)| 100.0 * (low / nominal - 1.0));
    let mut rows = vec![
        Datasheet.within("Frequency, 100 kΩ and 270 pF", 54e3..=64e3, "Hz", measured),
        equation_row("Frequency, 100 kΩ and 270 pF", HERTZ, measured),
        Datasheet.within("Change of the frequency, VDD 5 V to 4.5 V", -3.0..=3.0, "%", change),
    ];
    for (hertz, rt) in hard_frequencies(30e3, 100e3).into_iter().zip([150e3, 50e3, 75e3, 100e3]) {
        let item = format!("Frequency {}, RT {} kΩ", kilohertz(hertz), rt / 1e3);
        rows.push(equation_row(item, hertz, frequency(&mut hasty(rt, hertz), N)));
    }
    report!(PAGE, rows);
}

#[test]
fn the_switches_take_turns_with_a_dead_time() {
    let mut rig = hasty(RT, 99.9999e3);
    let mut trace = rig.hold("fb", 3.0).hold("ovp", 1.0).cycles(8);
    // 60 clocks in 1000 must not come out as 5.999… %.
    let least = trace.duties(N).into_iter().map(|duty| (duty * 1e6).round() / 1e6);
    rig.hold("fb", 1.0).extend(&mut trace, 400 * US);
    let widest = trace.duties(N).into_iter().reduce(f64::max);
    let rows = [
        Datasheet.within("N off to P on, 100 kHz", exactly(400e-9), "s", gaps(&trace, N, P)),
        Datasheet.within("P off to N on, 100 kHz", exactly(400e-9), "s", gaps(&trace, P, N)),
        Datasheet.holds("N and P never conduct together", never_together(&trace, N | P)),
        Ours.within("Least duty, FB above ADJ", 6.0..=6.2, "%", least),
        Ours.within("The duty has risen 400 µs after FB falls below ADJ", 7.0..=70.0, "%", widest),
    ];
    report!(PAGE, rows);
}

#[test]
fn the_soft_start_has_two_steps() {
    let sst = 100e-9;
    let mut rig = Rig::usual(chip(RT, HERTZ, sst), &PINS, HERTZ);
    let from = rig.hold("fb", 1.0).hold("ovp", 1.0).now();
    let trace = rig.run(clocks(0.99 * sst * BOTH));
    // SCP marks the end, which the duty approaches too slowly to show.
    let late = seconds(rig.now() - from);
    let end = rig.hold("scp", 1.0).time_to_latch(3e-3).map(|time| late + time);
    let duty = |time: f64| duty_at(&rig, &trace, N, from + clocks(time)).unwrap();
    let line = |early: f64, late: f64| {
        let slope = (duty(late) - duty(early)) / (late - early);
        (duty(early) - slope * early, slope)
    };
    let ((first, fast), (second, slow)) = (line(1.2e-3, 2.8e-3), line(10e-3, 100e-3));
    let knee = (second - first) / (fast - slow);
    // 70 % stands for 2.5 V.
    let current = |slope: f64| [sst * slope * 2.5 / 70.0];
    let ratio = end.map(|end| (end - knee) / knee);
    let rows = [
        Ours.within("SST 100 nF: first current, 50 µA", around(50e-6, 3.0), "A", current(fast)),
        Ours.within("SST 100 nF: second current, 0.6 µA", around(0.6e-6, 3.0), "A", current(slow)),
        Ours.within("SST 100 nF: second step over first, 26.6", around(26.6, 3.0), "", ratio),
        Ours.within("SST 100 nF: both steps", around(0.105, 1.0), "s", end),
        Datasheet.holds("The duty only rises in the soft start", trace.duties(N).is_sorted()),
    ];
    report!(PAGE, rows);
}

#[test]
fn fb_is_regulated_to_adj() {
    let mut host = Host::new(running(), FAST_BUS);
    let mut rows = Vec::new();
    for (value, volts) in [(0x00, 2.5), (0x80, 2.5 - 1.6 * 16.0 / 31.0), (0xff, 0.9)] {
        assert!(host.write(BRIGHTNESS, value));
        let item = format!("FB, brightness {value:#04x}");
        rows.push(Ours.within(item, near(volts, 5e-3), "V", [host.rig.settled("fb")]));
    }
    let rig = &mut host.rig;
    let forced = rig.hold("adj_in", 1.5).settled("fb");
    rows.push(Ours.within("FB, 1.5 V forced on ADJ", near(1.5, 5e-3), "V", [forced]));
    let heavier = rig.follow("fb", 4.5).settled("fb");
    rows.push(Ours.within("The same, a quarter less gain", near(1.5, 5e-3), "V", [heavier]));
    let floats = rig.sweep("adj_in", (0.3, 0.2), |rig| {
        rig.run(10 * US);
        rig.volts("adj") > 0.8
    });
    rows.push(Ours.within("ADJ floats below", threshold(0.25), "V", floats));
    rig.hold("fb", 0.5).run(15 * MS);
    rows.push(Ours.within("Largest duty, set to 70 %", 69.7..=70.0, "%", rig.cycles(9).duties(N)));
    report!(PAGE, rows);
}
