//! The two registers, and the voltages that they set.

use super::host::{FAST_BUS, Host, hex};
use super::*;
use crate::table::{Source::*, at_least, at_most};
use crate::trace::{MS, US, length, seconds};
use std::f64::consts::TAU;

/// CNT on a 3.3 V pin. A raised-cosine filter settles in far less time than a plain mean.
fn contrast(rig: &mut Rig) -> f64 {
    const WINDOW: u64 = 600 * US;
    let weight = |us: u64| 1.0 - (TAU * (us * US) as f64 / WINDOW as f64).cos();
    let microseconds = (0..WINDOW / US)
        .map(|us| weight(us) * (0..US).filter(|_| rig.step() & CNT != 0).count() as f64);
    3.3 * microseconds.sum::<f64>() / WINDOW as f64
}

#[test]
fn brightness_has_32_levels_and_is_inverted() {
    let mut host = Host::new(running(), FAST_BUS);
    let mut levels = Vec::from_iter((0..=255).map(|value| {
        assert!(host.write(BRIGHTNESS, value));
        host.rig.volts("adj")
    }));
    let errors = Vec::from_iter(
        levels
            .iter()
            .enumerate()
            .map(|(value, volts)| 1e3 * (volts - (2.5 - 1.6 * (value / 8) as f64 / 31.0))),
    );
    let (top, bottom) = (levels[0], levels[255]);
    levels.dedup();
    let low_bits = (0x50..0x58).all(|value| host.echoes(BRIGHTNESS, value));

    host.start();
    assert!(host.send(ADDRESS << 1) && host.send(BRIGHTNESS));
    host.shift_out(0x00);
    let from = host.rig.now();
    let settling = (0..20 * US).find(|_| {
        host.drive(false, true, 1);
        host.rig.volts("adj") == top
    });
    let settling = settling.map(|_| seconds(host.rig.now() - from));
    let rows = [
        Datasheet.within("ADJ, brightness 0x00", 2.40..=2.65, "V", [top]),
        Datasheet.within("ADJ, brightness 0xff", 0.8..=1.0, "V", [bottom]),
        Datasheet.is("ADJ levels", 32, levels.len()),
        Ours.within("ADJ against even steps of the top five bits", -2.5..=2.5, "mV", errors),
        Ours.holds("The low three bits of brightness read back", low_bits),
        Datasheet.within("ADJ settles after the last data bit", at_most(10e-6), "s", settling),
    ];
    report!(PAGE, rows);
}

#[test]
#[ignore = "slow; run `make test`"]
fn contrast_has_256_levels() {
    let mut host = Host::new(running(), FAST_BUS);
    let levels = Vec::from_iter((0..=255).map(|value| {
        assert!(host.write(CONTRAST, value));
        contrast(&mut host.rig)
    }));
    let steps = Vec::from_iter(levels.windows(2).map(|pair| pair[1] - pair[0]));
    let error = |(value, volts): (usize, &f64)| 1e3 * (volts - 0.8 - 2.0 * value as f64 / 255.0);
    let errors = levels.iter().enumerate().map(error);
    let trace = host.rig.run(MS);
    let pulses = [true, false].into_iter().flat_map(|level| trace.pulses(CNT, level));
    let shortest = pulses.map(|pulse| length(&pulse)).reduce(f64::min);
    let rows = [
        Datasheet.within("CNT, contrast 0x00", 0.75..=0.90, "V", [levels[0]]),
        Datasheet.within("CNT, contrast 0xff", 2.70..=2.95, "V", [levels[255]]),
        Datasheet.is("CNT levels", 256, 1 + steps.iter().filter(|&&step| step > 0.0).count()),
        Ours.within("CNT steps, 8 mV typical", near(8e-3, 4e-3), "V", steps),
        Ours.within("CNT against even steps", -3.9..=3.9, "mV", errors),
        Ours.within("CNT shortest pulse", at_least(1e-6), "s", shortest),
    ];
    report!(PAGE, rows);
}

#[test]
fn the_registers_outlast_standby_but_not_the_lockout() {
    let defaults = |host: &mut Host, when: &str| {
        [
            Datasheet.is(format!("{when}: contrast"), "0x00", hex(host.read(CONTRAST))),
            Datasheet.is(format!("{when}: brightness"), "0x00", hex(host.read(BRIGHTNESS))),
            Datasheet.within(format!("{when}: ADJ"), 2.40..=2.65, "V", [host.rig.volts("adj")]),
            Datasheet.within(format!("{when}: CNT"), 0.75..=0.90, "V", [contrast(&mut host.rig)]),
        ]
    };
    let mut host = Host::new(running(), FAST_BUS);
    let mut rows = Vec::from(defaults(&mut host, "At power-on"));
    assert!(host.write(CONTRAST, 0xff));
    host.rig.enable(false).run(10 * US);
    rows.push(Ours.holds("Standby: CNT is at 0 V", host.rig.run(MS).never(CNT)));
    rows.push(Ours.holds("Standby: the bus works", host.echoes(BRIGHTNESS, 0xff)));
    host.rig.enable(true).run(10 * US);
    rows.push(Ours.within("After standby: CNT", near(2.8, 4e-3), "V", [contrast(&mut host.rig)]));
    rows.push(Ours.within("After standby: ADJ", near(0.9, 3e-3), "V", [host.rig.volts("adj")]));
    host.rig.hold("vdd", 3.6).run(10 * US);
    let acknowledged = host.transfer(&[ADDRESS << 1, CONTRAST, 0x40]);
    rows.push(Ours.is("Lockout: bytes acknowledged", 0, acknowledged));
    host.rig.hold("vdd", 5.0).run(10 * US);
    rows.extend(defaults(&mut host, "After the lockout"));
    report!(PAGE, rows);
}
