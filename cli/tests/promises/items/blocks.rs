//! `ccfl_rtl::blocks`.

use super::Value;
use ccfl_rtl::blocks::{
    BurstOscillator, Comparator, ErrorAmp, Gain, Integrator, Leg, Level, Modulator, Oscillator,
    Slot, SlotRam, SlotSequencer, SlotTimer, SoftStart, SpikeFilter, Step, Strobe, Synchronizer,
    Timer, TwoStepSoftStart,
};
use ccfl_rtl::units::Code;
use rust_hdl::prelude::{Bit, Bits, Block, In, Out, Signal};

same_type!(Level = Bits<10>);
same_type!(Slot = Bits<4>);
same_type!(Step = Bits<28>);

pins!(BurstOscillator {
    In Bit: run;
    In Code: dim;
    Out Bit: dark;
});
signatures! {
    BurstOscillator::new: fn(f64, [f64; 2]) -> BurstOscillator,
    BurstOscillator::rate: fn(f64, [f64; 2]) -> f64,
}

pins!(Comparator {
    In Code: value;
    Out Bit: reached;
});
signatures! {
    Comparator::new: fn(f64) -> Comparator,
    Comparator::with_hysteresis: fn(f64, f64) -> Comparator,
}

pins!(ErrorAmp {
    In Code: target, measured;
    Out Step: step;
});
signatures!(ErrorAmp::new: fn(Gain) -> ErrorAmp);

signatures! {
    Gain::for_bandwidth: fn(f64, f64, f64) -> Gain,
    Gain::falling_faster: fn(Gain) -> Gain,
    Gain::rising_gently: fn(Gain) -> Gain,
}
implements!(Gain: Value + Copy);

pins!(Integrator {
    In Slot: slot;
    In Bit: commit, clear;
    In Step: step;
    In Level: ceiling;
    Out Level: level;
    Out Bit: saturated;
});
implements!(Integrator: Default);

pins!(Leg {
    In Bit: enable, high;
    Out Bit: high_on, low_on;
});
signatures! {
    Leg::new: fn(f64) -> Leg,
    Leg::with_dead_times: fn([f64; 2]) -> Leg,
}

pins!(Modulator {
    In Bit: cycle_start, blank;
    In Level: ramp, level;
    Out Bit: driving;
});
implements!(Modulator: Default);

pins!(Oscillator {
    In Bit: run, striking;
    Out Bit: clk, at_strike_frequency;
    Out Code: ramp;
});
signatures! {
    Oscillator::new: fn(f64, f64) -> Oscillator,
    Oscillator::with_periods: fn([u64; 2]) -> Oscillator,
    Oscillator::half_period: fn(f64) -> u64,
}

pins!(SlotRam<16> {
    In Slot: read_slot, write_slot;
    In Bit: write;
    In Bits<16>: value;
    Out Bits<16>: stored;
});
implements!(SlotRam<16>: Default);
// Any width is a block, though only that one lists its ports.
fields!(SlotRam<5> { stored: Signal<Out, Bits<5>>, value: Signal<In, Bits<5>> });
implements!(SlotRam<5>: Block + Default);

pins!(SlotSequencer {
    Out Slot: slot;
    Out Bit: commit, round;
});
signatures!(SlotSequencer::rounds: fn(f64) -> u64);
implements!(SlotSequencer: Default);

pins!(SlotTimer {
    In Slot: slot;
    In Bit: commit, run, clear;
    Out Bit: done;
});
signatures!(SlotTimer::new: fn(f64) -> SlotTimer);

pins!(SoftStart {
    In Bit: run;
    Out Level: ceiling;
    Out Bit: done;
});
signatures!(SoftStart::new: fn(u64, f64) -> SoftStart);

pins!(SpikeFilter {
    In Bit: pin;
    Out Bit: level;
});
signatures!(SpikeFilter::new: fn(f64) -> SpikeFilter);

pins!(Strobe {
    Out Bit: tick;
});
signatures! {
    Strobe::new: fn(f64) -> Strobe,
    Strobe::rate: fn(f64) -> f64,
}

pins!(Synchronizer {
    In Bit: pin;
    Out Bit: level;
});
implements!(Synchronizer: Default);

pins!(Timer {
    In Bit: run, tick;
    Out Bit: done;
});
signatures!(Timer::new: fn(u64) -> Timer);

pins!(TwoStepSoftStart {
    In Bit: run;
    Out Level: ceiling;
    Out Bit: done;
});
signatures!(TwoStepSoftStart::new: fn(u64, f64, [f64; 2]) -> TwoStepSoftStart);

#[test]
fn a_round_of_slots_keeps_its_length() {
    assert_constants!(SlotSequencer::ROUND: f64 = 1.92e-6);
}
