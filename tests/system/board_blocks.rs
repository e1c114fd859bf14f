//! The board's own blocks and the models that check them, with nothing but cargo.

use crate::bench::Bench;
use crate::common::{Host, design};
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::*;
use ccfl_bsp::protocol::{Command, Decoder};
use ccfl_sim::Gates;
use ccfl_sim::models::{Ads7953, GateDrivers, SerialPort, SpiPins};

#[test]
fn scanner_brings_each_input_to_its_place_within_the_adcs_timing() {
    let mut scanner = Bench::new(AdcScanner::new(&Default::default()));
    let mut filter = Bench::new(SampleFilter::new(&Default::default()));
    let mut adcs = [Ads7953::new(0, 1), Ads7953::new(0, 2)];
    let code = |adc: usize, input: usize| (300 * input + 77 * adc + 1) as u32;
    for now in 0..60_000 {
        let [cs_n, sclk, sdi] = scanner.run(1).get(["cs_n", "sclk", "sdi"]).map(|level| level == 1);
        let volts = |adc| move |input| f64::from(code(adc, input)) * 5.0 / 4096.0;
        let [fb, ovp] =
            [0, 1].map(|adc| adcs[adc].clock(now, SpiPins { cs_n, sclk, sdi }, volts(adc)));
        scanner.set([("sdo_fb", fb.into()), ("sdo_ovp", ovp.into())]);
        filter.follow(&scanner, "replies_").run(1);
    }
    assert_eq!(adcs[0].violation(), None);
    assert_eq!(scanner.get(["healthy"]), [1]);
    assert_eq!(filter.get(["pin_vdim", "vins"]), [code(0, 12), code(1, 12)]);
    for slot in 0..12 {
        assert_eq!(
            filter.set([("wanted_input", slot as u32)]).run(2).get(["fb", "ovp"]),
            [code(0, slot), code(1, slot)]
        );
    }
}

#[test]
fn the_scan_never_locks_on_to_the_lamps_ripple() {
    for picofarads in 93..=462 {
        let controller =
            design(&format!("oz976 = {{ ct = \"{picofarads}pF\", rt1 = \"open\" }}")).controller;
        let half_period = (50e6 * f64::from(picofarads) * 1e-12 * 48.7e3 / 0.675).round();
        let ripples = AdcScanner::scan_clocks(&controller) as f64 / half_period;
        assert!(
            (ripples - ripples.round()).abs() > 0.1,
            "{picofarads} pF: {ripples} ripples per scan"
        );
    }
}

/// Four manual-mode frames for channels 5 to 8, in which channel n reads n / 10 volts.
fn frames(half_bit: u64, pause: u64) -> (Vec<u16>, Option<String>) {
    let (mut adc, mut now) = (Ads7953::new(0, 1), 100);
    let mut hold = |cs_n, sclk, sdi, clocks| {
        now += clocks;
        (now - clocks..now).fold(false, |_, clock| {
            adc.clock(clock, SpiPins { cs_n, sclk, sdi }, |n| n as f64 / 10.0)
        })
    };
    let replies = (5..9_u16).map(|channel| {
        let reply = (0..16).rev().fold(0, |reply, bit| {
            let sdi = (0x1840 | channel << 7) >> bit & 1 == 1;
            hold(false, false, sdi, half_bit);
            reply << 1 | u16::from(hold(false, true, sdi, half_bit))
        });
        hold(false, false, false, 1);
        hold(true, false, false, pause);
        reply
    });
    (replies.collect(), adc.violation().map(String::from))
}

#[test]
fn adc_model_answers_two_frames_late_and_objects_to_haste() {
    let (replies, violation) = frames(4, 20);
    assert_eq!((&replies[2..], violation), (&[0x5000 | 410, 0x6000 | 492][..], None));
    assert!(frames(2, 60).1.unwrap().contains("20 MHz"));
    assert!(frames(4, 3).1.unwrap().contains("40 ns"));
    assert!(frames(4, 8).1.unwrap().contains("325 ns"));
}

#[test]
fn driver_model_objects_to_each_broken_rule() {
    let verdict = |steps: &[(u64, u16, u16)]| {
        let mut drivers = GateDrivers::new(Driver::Ucc27282);
        drivers.clock(0, true, Gates::default());
        for &(now, a, b) in steps {
            drivers.clock(now, true, Gates { a, b, c: 0, d: 1 & u16::from(now > 1900) });
        }
        drivers.violation().unwrap_or("fine").to_string()
    };
    assert_eq!(verdict(&[(2000, 0, 1), (5000, 0, 0), (5012, 1, 0)]), "fine");
    assert!(verdict(&[(1000, 0, 1)]).contains("awake"));
    assert!(verdict(&[(2000, 1, 0)]).contains("bootstrap"));
    assert!(verdict(&[(2000, 0, 1), (5000, 0, 0), (90_000, 1, 0)]).contains("bootstrap"));
    assert!(verdict(&[(2000, 0, 1), (5000, 1, 1)]).contains("both"));
    assert!(verdict(&[(2000, 0, 1), (2002, 0, 0)]).contains("short"));
}

#[test]
fn crc_gives_the_catalogues_check_value() {
    let mut crc = Bench::new(Crc::default());
    for bit in b"123456789".iter().flat_map(|byte| (0..8).map(move |place| byte >> place & 1)) {
        crc.set([("shift", 1), ("data", bit.into())]).run(1);
    }
    assert_eq!(crc.get(["remainder"]), [0x2189]);
}

/// The writes that these bytes cause.
fn writes(bytes: &[u8]) -> Vec<[u32; 2]> {
    let (mut receiver, mut host) = (Bench::new(Receiver::new([0x5a, 1])), SerialPort::default());
    receiver.set([("rx", 1)]).run(200);
    host.send(bytes);
    let mut clock = |now| {
        let [write, address, value] = receiver
            .set([("rx", host.clock(now as u64, true).into())])
            .run(1)
            .get(["write", "address", "value"]);
        (write == 1).then_some([address, value])
    };
    (0..bytes.len() * 1000 + 100).filter_map(&mut clock).collect()
}

#[test]
fn receiver_takes_a_right_frame_and_none_with_a_wrong_bit() {
    let frame = &Command::Dim(1.5).encode()[7..];
    assert_eq!(writes(frame), [[0x41, 0x8000 | 1229]]);
    for bit in (0..56).step_by(3) {
        let mut damaged = frame.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(writes(&damaged), [[0; 2]; 0], "bit {bit}");
    }
}

#[test]
fn receiver_ignores_noise_and_finds_the_next_command() {
    let mut random = fastrand::Rng::with_seed(7);
    let noise: Vec<u8> = (0..150).map(|_| [0x5a, 1, random.u8(..)][random.usize(0..3)]).collect();
    assert_eq!(
        writes(&[&noise[..], &[0x5a, 1, 0x40], &Command::Off.encode()].concat()),
        [[0x40, 1]]
    );
}

#[test]
fn host_resynchronizes_and_never_reports_a_damaged_pass() {
    let mut host = Host::new(&design("chip = \"bit3105\""), &[(0.0, "dimdc = 1.25")]);
    let received = host.listen(&[], 8e-3);
    let start = received.windows(3).position(|bytes| bytes == [0xa5, 1, 1]).unwrap();
    // The transmitter starts in mid-byte, so the STATUS frame is taken from the second pass.
    let pass = [&received[start + 47 * 7..][..7], &received[start..][..47 * 7]].concat();
    let decode = |bytes: &[u8]| {
        let mut decoder = Decoder::default();
        bytes.iter().filter_map(|byte| decoder.push(*byte)).collect::<Vec<_>>()
    };
    let clean = decode(&pass);
    assert_eq!((clean[0].chip, clean[0].channels.len()), ("bit3105", 1));
    assert!((clean[0].vdim - 1.25).abs() < 0.01);

    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        let mut noisy = pass[random.usize(0..40)..].to_vec();
        for _ in 0..random.usize(1..6) {
            let place = random.usize(0..noisy.len());
            noisy.splice(
                place..place + random.usize(0..2),
                (0..random.usize(0..3)).map(|_| 0xa5 ^ random.u8(0..2)).collect::<Vec<_>>(),
            );
        }
        let reports = decode(&[noisy, pass.clone()].concat());
        assert!(!reports.is_empty() && reports.iter().all(|report| *report == clean[0]));
    }
}

#[test]
fn blinker_blinks_its_number_and_pauses() {
    for count in [0, 1, 4, 12] {
        let led =
            Bench::new(Blinker::new(1e6)).set([("count", count)]).run(1500).record("led", 1600);
        assert_eq!(led.chunk_by(|a, b| a == b).filter(|run| run[0] == 1).count() as u32, count);
    }
}

#[test]
fn reset_outlasts_the_block_rams_wake_up() {
    let reset = Bench::new(Interlock::new(Some(500))).set([("reset_n", 1)]).record("reset", 400);
    assert!(reset[..100].iter().all(|level| *level == 1) && reset[399] == 0);
}

#[test]
fn drivers_wake_before_the_precharge() {
    let mut drivers = Bench::new(DriverSequencer::new(Driver::Ucc27282));
    let outputs = ["driver_enable", "precharge"];
    // A UCC27282 takes 18 µs.
    assert_eq!(
        drivers.set([("wants_drivers", 1), ("waking", 1)]).run(3 * 1800).get(outputs),
        [1, 0]
    );
    assert_eq!(drivers.run(5000).get(outputs), [1, 1]);
    assert_eq!(drivers.set([("kill", 1)]).run(3).get(outputs), [0, 0]);
}

#[test]
fn host_can_write_two_registers_and_no_other() {
    let outputs = ["enable", "vdim", "retry"];
    for address in 0..256 {
        let mut host = Bench::new(HostControl::new(None));
        host.set([("pin_vdim", 5), ("address", address), ("value", 0xffff)]).run(40);
        let expected = match address {
            0x40 => [0, 5, 0],
            0x41 => [1, 0xfff, 1],
            _ => [1, 5, 1],
        };
        assert_eq!(host.set([("write", 1)]).run(3).get(outputs), expected, "{address:#x}");
    }
}

#[test]
fn a_floating_pad_reads_low() {
    let mut pads = Bench::new(TristatePads::default());
    assert_eq!(pads.set([("drive", 0x03f), ("value", 0xf0f)]).run(1).get(["pad"]), [0x00f]);
}

#[test]
fn the_noise_filter_takes_a_jump_at_once_and_then_stands_still_on_the_mean_of_its_noise() {
    let (mut filter, mut noise) = (Bench::new(NoiseFilter::default()), fastrand::Rng::with_seed(1));
    for level in [1597, 300, 306, 304] {
        let values = Vec::from_iter((0..2000).map(|_| {
            filter.set([("sample", level + noise.u32(0..=8) - 4)]).run(1);
            filter.set([("fresh", 1)]).run(1);
            filter.set([("fresh", 0)]).run(5).get(["value"])[0]
        }));
        assert!(values[0].abs_diff(level) <= 6, "{level} began at {}", values[0]);
        assert_eq!(values[600..], [level; 1400]);
    }
}
