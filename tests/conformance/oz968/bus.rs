//! The SMBus protocol and its timing. The limits on time are those of SMBus.

use super::host::{FAST_BUS, Host, SCL, Timing, hex};
use super::*;
use crate::table::{Row, Source::*, around, at_least};
use crate::trace::{MS, US, delay, seconds};

/// A chip in standby, so that no missing lamp latches it.
fn host(mut rig: Rig, timing: Timing) -> Host {
    rig.enable(false);
    Host::new(rig, timing)
}

/// When the chip moves the data line, against the clock's edges on either side.
fn timing_rows(host: &Host, name: &str) -> [Row; 2] {
    let clock = Vec::from_iter(host.trace.edges(SCL));
    let margins = host.trace.edges(PULLS_DATA).map(|(at, _)| {
        let next = clock.partition_point(|edge| edge.0 <= at);
        let (since, high) = clock[next - 1];
        if high { (0.0, 0.0) } else { (seconds(at - since), seconds(clock[next].0 - at)) }
    });
    let (holds, setups): (Vec<_>, Vec<_>) = margins.unzip();
    [
        Ours.within(format!("{name}: the chip's data hold"), at_least(300e-9), "s", holds),
        Ours.within(format!("{name}: the chip's data set-up"), at_least(250e-9), "s", setups),
    ]
}

#[test]
fn a_byte_is_written_and_read_at_100_khz() {
    let mut host = host(hasty(RT, HERTZ), FAST_BUS);
    let mut rows = vec![
        Datasheet.holds("100 kHz: Write Byte is acknowledged", host.write(BRIGHTNESS, 0xa6)),
        Datasheet.is("100 kHz: Read Byte", "0xa6", hex(host.read(BRIGHTNESS))),
    ];
    rows.extend(timing_rows(&host, "100 kHz"));
    report!(PAGE, rows);
}

#[test]
fn both_registers_work_at_the_limits_of_the_timing() {
    let cases = [
        ("10 kHz", Timing { low: 50 * US, high: 50 * US, ..FAST_BUS }),
        ("Clock low for 4.7 µs", Timing { low: 470, high: 530, ..FAST_BUS }),
        ("Clock high for 4 µs", Timing { low: 600, high: 400, ..FAST_BUS }),
        ("No hold time", Timing { hold: 0, ..FAST_BUS }),
        ("250 ns of set-up", Timing { hold: 475, ..FAST_BUS }),
        ("50 ns spikes on both lines", Timing { spike: 5, ..FAST_BUS }),
        ("100 ns spikes on both lines", Timing { spike: 10, ..FAST_BUS }),
    ];
    let mut rows = Vec::new();
    for (name, timing) in cases {
        let mut host = host(usual(), timing);
        let works = [0x55, 0xaa, 0x01].into_iter().all(|value| {
            host.write(CONTRAST, value)
                && host.echoes(BRIGHTNESS, !value)
                && host.read(CONTRAST) == Some(value)
        });
        let source = if timing.hold == 0 || timing.spike > 0 { Ours } else { Datasheet };
        rows.push(source.holds(format!("{name}: both registers are written and read"), works));
        if name == "10 kHz" {
            rows.extend(timing_rows(&host, name));
        }
    }
    report!(PAGE, rows);
}

#[test]
fn anything_else_is_not_acknowledged() {
    let mut host = host(usual(), FAST_BUS);
    let unprompted = host.transfer(&[ADDRESS << 1 | 1]);
    assert!(host.write(CONTRAST, 0x12) && host.write(BRIGHTNESS, 0x34));
    let after_stop = host.transfer(&[ADDRESS << 1 | 1]);
    let list = |found: Vec<u8>| Vec::from_iter(found.into_iter().map(Some).map(hex)).join(", ");
    let addresses = (0..128).filter(|address| host.transfer(&[address << 1, CONTRAST]) > 0);
    let addresses = list(addresses.collect());
    let registers = (0..=255).filter(|&register| host.transfer(&[ADDRESS << 1, register]) > 1);
    let registers = list(registers.collect());
    // Another device's data may look like our address.
    let strangers = host.transfer(&[0x29 << 1, ADDRESS << 1, CONTRAST, 0xff]);
    let unknown = host.transfer(&[ADDRESS << 1, 0xab, 0xff]);
    host.start();
    assert!(host.send(ADDRESS << 1) && host.send(CONTRAST));
    for _ in 0..4 {
        host.bit(true);
    }
    host.stop();
    let kept = host.read(CONTRAST) == Some(0x12) && host.read(BRIGHTNESS) == Some(0x34);
    let long = host.transfer(&[ADDRESS << 1, CONTRAST, 0x56, 0x78]);
    let rows = [
        Datasheet.is("Addresses acknowledged, of all 128", "0x28", addresses),
        Datasheet.is("Registers acknowledged, of all 256", "0xa9, 0xaa", registers),
        Datasheet.is("Bytes acknowledged of a write to another device", 0, strangers),
        Ours.is("Bytes acknowledged of a write to register 0xab", 1, unknown),
        Datasheet.holds("Those, and a write cut short, change no register", kept),
        Ours.is("Bytes acknowledged of a read with no command", 0, unprompted + after_stop),
        Ours.is("Bytes acknowledged of a write with two data bytes", 3, long),
        Ours.is("The register after 0x56 and 0x78", "0x56", hex(host.read(CONTRAST))),
    ];
    report!(PAGE, rows);
}

#[test]
fn a_clock_that_stands_still_frees_the_bus() {
    let mut host = host(usual(), FAST_BUS);
    let mut rows = Vec::new();
    for (name, level, value) in [("low", false, 0x5a), ("high", true, 0xc3)] {
        host.start();
        host.shift_out(ADDRESS << 1);
        // The chip now holds the data line low, to acknowledge.
        host.drive(false, true, if level { 5 * US } else { 0 });
        let from = host.rig.now();
        host.drive(level, true, 31 * MS);
        let time = delay(Some(from), host.trace.since(from).fall(PULLS_DATA));
        host.drive(true, true, 5 * US);
        let item = format!("Clock stuck {name}");
        rows.push(Ours.within(format!("{item}: data released"), around(30e-3, 1.0), "s", time));
        rows.push(Ours.holds(format!("{item}: the bus then works"), host.echoes(CONTRAST, value)));
    }
    host.start();
    let mut acknowledged = true;
    for byte in [ADDRESS << 1, BRIGHTNESS, 0x77] {
        host.drive(false, false, if byte == 0x77 { 25 * MS } else { 0 });
        acknowledged &= host.send(byte);
    }
    host.stop();
    let written = acknowledged && host.read(BRIGHTNESS) == Some(0x77);
    rows.push(Ours.holds("A write survives a pause of 25 ms", written));
    report!(PAGE, rows);
}
