//! Each shared block against its contract, clock by clock, with nothing but cargo.

use crate::bench::Bench;
use ccfl_rtl::blocks::{Strobe, *};
use ccfl_rtl::ports::Ports;
use ccfl_rtl::units::code;
use rust_hdl::prelude::*;

#[test]
fn leg_keeps_its_dead_time_whatever_it_is_asked() {
    let mut leg = Bench::new(Leg::new(115e-9));
    let mut random = fastrand::Rng::with_seed(1);
    let (mut both_off_for, mut shortest, mut was) = (0, u32::MAX, [0, 0]);
    for _ in 0..20_000 {
        let (enable, high) = (random.u32(0..8) != 0, random.u32(0..2));
        leg.set([("enable", enable.into()), ("high", high)]);
        for _ in 0..random.u32(1..30) {
            let now = leg.run(1).get(["on_high", "on_low"]);
            assert!(now == [0, 0] || (enable && now == [high, 1 - high]));
            if now != [0, 0] && now != was {
                shortest = shortest.min(both_off_for);
            }
            both_off_for = if now == [0, 0] { both_off_for + 1 } else { 0 };
            was = now;
        }
    }
    assert_eq!(shortest, 12);
}

#[test]
fn synchronizer_takes_two_clocks() {
    let mut synchronizer = Bench::new(Synchronizer::default());
    assert_eq!(synchronizer.set([("pin", 1)]).record("level", 3), [0, 1, 1]);
}

#[test]
fn comparator_remembers_between_its_thresholds() {
    let mut comparator = Bench::new(Comparator::with_hysteresis(2.5, 1.25));
    let answers = [2047, 2048, 1024, 1023, 2047]
        .map(|value| comparator.set([("value", value)]).run(1).get(["reached"])[0]);
    assert_eq!(answers, [0, 1, 1, 0, 0]);
}

#[test]
fn strobe_is_within_a_clock_of_its_ideal_times() {
    for hertz in [4e6, 3.59e6, 3e6, 686e3, 50e6] {
        let ticks = Bench::new(Strobe::new(hertz)).record("tick", 20_000);
        let times: Vec<f64> = (0..)
            .zip(ticks)
            .filter(|(_, tick)| *tick == 1)
            .map(|(clock, _)| f64::from(clock))
            .collect();
        assert!((times.len() as f64 - hertz * 200e-6).abs() <= 1.0, "{hertz} Hz");
        for (n, time) in times.iter().enumerate() {
            assert!(
                (time - times[0] - n as f64 * 100e6 / hertz).abs() <= 1.0 + 20e-6 * time,
                "{hertz} Hz"
            );
        }
    }
}

#[test]
fn timer_counts_exactly_and_clears() {
    for ticks in [1, 2, 5, 8, 100] {
        let mut timer = Bench::new(Timer::new(ticks));
        for _ in 0..2 {
            assert_eq!(timer.set([("run", 1), ("tick", 0)]).run(200).get(["done"]), [0]);
            let done = timer.set([("tick", 1)]).record("done", 300);
            assert_eq!(done.iter().filter(|done| **done == 0).count() as u64, ticks - 1);
            assert_eq!(timer.set([("run", 0)]).run(1).get(["done"]), [0]);
        }
    }
}

#[test]
fn oscillator_changes_frequency_only_between_periods() {
    for change_after in [100, 700] {
        let mut oscillator = Bench::new(Oscillator::new(50e3, 100e3));
        let mut clk = oscillator.set([("run", 1), ("striking", 1)]).record("clk", change_after);
        clk.extend(oscillator.set([("striking", 0)]).record("clk", 3000 - change_after));
        let halves: Vec<usize> = clk.chunk_by(|a, b| a == b).map(<[u32]>::len).collect();
        assert_eq!(halves, [500, 500, 1000, 1000]);
        let ramp = oscillator.record("ct", 1000);
        assert!(ramp.is_sorted() && ramp[0] == 0 && ramp[999] > 4085);
    }
}

#[test]
fn modulator_takes_its_level_only_at_the_start_of_a_cycle() {
    let mut modulator = Bench::new(Modulator::default());
    let mut pulse = |start: u32, level: u32, blank: u32| {
        modulator
            .set([("cycle_start", start), ("level", level), ("blank", blank)])
            .run(1)
            .set([("cycle_start", 0)]);
        (0..1024)
            .map(|ramp| modulator.set([("ramp", ramp)]).run(1).get(["driving"])[0])
            .sum::<u32>()
    };
    assert_eq!(
        [pulse(1, 300, 0), pulse(0, 700, 1), pulse(1, 700, 0), pulse(1, 700, 1)],
        [300, 300, 700, 0]
    );
}

#[test]
fn soft_start_is_a_straight_line_that_stops() {
    let mut soft_start = Bench::new(SoftStart::new(800, 100e-6));
    let ceiling = soft_start.set([("run", 1)]).record("ceiling", 12_000);
    for (clock, level) in ceiling.into_iter().enumerate() {
        assert!((f64::from(level) - (clock as f64 * 0.08).min(800.0)).abs() <= 1.0);
    }
    assert_eq!(soft_start.get(["ceiling", "done"]), [800, 1]);
    assert_eq!(soft_start.set([("run", 0)]).run(1).get(["ceiling", "done"]), [0, 0]);
}

#[test]
fn slot_sequencer_gives_twelve_turns_of_sixteen_clocks() {
    let mut sequencer = Bench::new(SlotSequencer::default());
    for clock in 1..400 {
        let expected = [clock / 16 % 12, (clock % 16 == 15).into(), (clock % 192 == 0).into()];
        assert_eq!(sequencer.run(1).get(["slot", "ends", "round"]), expected);
    }
}

#[test]
fn ram_holds_its_read_during_a_write() {
    let mut ram = Bench::new(Ram::<4, 16>::default());
    assert_eq!(
        ram.set([("write", 1), ("write_address", 3), ("read_address", 3), ("value", 77)])
            .record("word", 2),
        [0, 0]
    );
    assert_eq!(ram.set([("write", 0)]).run(1).get(["word"]), [77]);
    assert_eq!(ram.set([("read_address", 4)]).run(1).get(["word"]), [0]);
}

#[test]
fn stopwatch_keeps_each_slots_time_through_a_pause() {
    let mut timer = Bench::new(Stopwatch::<4>::new(3.0 * 1.92e-6));
    let mut turn =
        |slot, run, clear| timer.set([("run", run), ("clear", clear)]).turn(slot, ["done"])[0];
    let done = [
        turn(2, 1, 0),
        turn(2, 1, 0),
        turn(5, 1, 0),
        turn(2, 0, 0),
        turn(2, 1, 0),
        turn(2, 1, 0),
        turn(5, 1, 0),
    ];
    assert_eq!(done, [0, 0, 0, 0, 0, 1, 0]);
    assert_eq!([turn(2, 1, 0), turn(2, 1, 1), turn(2, 1, 0)], [1, 1, 0]);
}

#[test]
fn integrator_stops_at_both_ends_without_winding_up() {
    let mut integrator = Bench::new(Integrator::default());
    integrator.set([("ceiling", 500)]);
    // The level has two more bits below it, and shows in the slot's next turn.
    let mut add = |slot, levels: f64| {
        integrator.set([("step", (levels * 65536.0) as i32 as u32)]).turn(slot, []);
        integrator.set([("step", 0)]).turn(slot, ["level"])[0] / 4
    };
    assert_eq!([add(0, 300.0), add(1, 7.5), add(0, 900.0), add(0, 900.0)], [300, 7, 500, 500]);
    assert_eq!([add(0, -1.0), add(1, 0.5), add(1, -900.0), add(1, 2.0)], [499, 8, 0, 2]);
    integrator.set([("clear", 1)]).turn(0, []);
    assert_eq!(integrator.turn(0, ["level"]), [0]);
}

ccfl_rtl::bundle! {
    /// Its members straddle the words of a memory.
    pub struct Odd {
        flag: Bit,
        wide: Bits<27>,
        narrow: Bits<9>,
    }
}

/// Gives each of twelve slots what it stored in its last turn.
fn remembers(mut memory: Bench<impl Ports>) {
    let (mut random, mut stored) = (fastrand::Rng::with_seed(1), [[0; 3]; 12]);
    for slot in (0..12).cycle().take(60) {
        let now = [1, 27, 9].map(|bits| random.u32(0..1 << bits));
        memory.set([("now_flag", now[0]), ("now_wide", now[1]), ("now_narrow", now[2])]);
        memory.set([("slot", slot as u32), ("ends", 0)]).run(1);
        let found = memory.get(["earlier_flag", "earlier_wide", "earlier_narrow"]);
        assert_eq!(found, std::mem::replace(&mut stored[slot], now));
        memory.run(14).set([("ends", 1)]).run(1);
    }
}

#[test]
fn both_channel_memories_keep_every_member_for_a_round() {
    remembers(Bench::new(ChannelMemory::<Odd>::default()));
    remembers(Bench::new(SharedChannelMemory::<Odd>::default()));
}

#[test]
fn error_amp_gives_the_bandwidth_asked_for_or_up_to_half_of_it() {
    let gain = Gain::for_bandwidth(2000.0, 1.25, 3.0);
    let step = |gain, error: i32| {
        let mut amp = Bench::new(ErrorAmp::new(gain));
        let [step] =
            amp.set([("target", 1024), ("measured", (1024 - error) as u32)]).run(2).get(["step"]);
        (step << 4) as i32 >> 4
    };
    // The level per second and per code, times the codes per level.
    let bandwidth = f64::from(step(gain, 1)) / f64::from(1 << 26) / 1.92e-6 * 1024.0 * 3.0;
    assert!((1000.0..=2000.0).contains(&bandwidth), "{bandwidth}");
    assert_eq!([0, 1000, -3000].map(|error| step(gain, error) / step(gain, 1)), [0, 1000, -3000]);
    let shaped = gain.falling_faster();
    assert_eq!([100, 1000, -10].map(|error| step(shaped, error) / step(gain, 1)), [100, 1000, -40]);
}

#[test]
fn spike_filter_ignores_a_pulse_of_its_time_and_follows_a_longer_one() {
    let mut filter = Bench::new(SpikeFilter::new(100e-9));
    let mut levels = filter.set([("pin", 1)]).record("level", 10);
    levels.extend(filter.set([("pin", 0)]).record("level", 30));
    assert_eq!(levels, [0; 40]);
    assert_eq!(filter.set([("pin", 1)]).run(15).get(["level"]), [1]);
    assert_eq!(filter.set([("pin", 0)]).run(10).get(["level"]), [1]);
    assert_eq!(filter.run(5).get(["level"]), [0]);
}

#[test]
fn two_step_soft_start_bends_at_its_knee() {
    let mut ramp = Bench::new(TwoStepSoftStart::new(500, 0.8, [40e-6, 100e-6]));
    ramp.set([("run", 1)]);
    for (clocks, expected) in [(2000, 200), (2000, 400), (5000, 450), (4800, 498)] {
        let [ceiling, done] = ramp.run(clocks).get(["ceiling", "done"]);
        assert!(ceiling.abs_diff(expected) <= 1 && done == 0, "{ceiling} for {expected}");
    }
    assert_eq!(ramp.run(400).get(["ceiling", "done"]), [500, 1]);
    assert_eq!(ramp.set([("run", 0)]).run(3).get(["ceiling", "done"]), [0, 0]);
}

#[test]
fn burst_oscillator_is_dark_while_its_sawtooth_is_below_the_pin() {
    for (volts, expected) in [(0.0, 0), (0.75, 5_000), (1.25, 15_000), (2.0, 20_000)] {
        let mut burst = Bench::new(BurstOscillator::new(5e3, [0.5, 1.5]));
        burst.set([("dim", code(volts))]).run(1).set([("run", 1)]);
        let dark: u32 = burst.record("dark", 20_000).iter().sum();
        assert!(dark.abs_diff(expected) <= 30, "{dark} clocks at {volts} V");
    }
}

#[test]
fn noise_on_the_pin_does_not_chop_a_burst() {
    let mut burst = Bench::new(BurstOscillator::new(5e3, [0.5, 1.5]));
    let mut noise = fastrand::Rng::with_seed(1);
    burst.run(1).set([("run", 1)]);
    let noisy = |_| burst.set([("dim", code(1.0) + noise.u32(0..=8))]).run(1).get(["dark"]);
    let mut levels = Vec::from_iter((0..39_000).map(noisy));
    levels.dedup();
    assert_eq!(levels, [[0], [1], [0], [1], [0]]);
}

#[test]
fn a_mirror_swaps_the_ends_of_its_range_and_stops_at_zero() {
    let mut mirror = Bench::new(Mirror::new(2.5));
    for (pin, image) in [(0.0, 2.5), (0.625, 1.875), (2.5, 0.0), (3.3, 0.0), (5.0, 0.0)] {
        assert_eq!(mirror.set([("pin", code(pin))]).run(2).get(["image"]), [code(image)]);
    }
}
