//! The parts that chips are composed of.
//!
//! Every block has a `clock` input and registered outputs, unless its comment says otherwise.
//! Constructors take counts that a checked design has produced, and panic on others.
//!
//! # Turns
//!
//! What is slow is built once and shared. A [`SlotSequencer`] gives each channel a [`Turn`] of 16
//! clocks. During a turn a pipeline's inputs stand still while it settles, and on the last clock a
//! [`ChannelMemory`] stores the result for that channel's next turn.
//!
//! A block that is only a pipeline has a `LATENCY`: the clocks until its outputs follow its inputs.

mod any_slot;
mod burst_oscillator;
mod channel_memory;
mod comparator;
mod deadline;
mod error_amp;
mod integrator;
mod leg;
mod mirror;
mod modulator;
mod multiplier;
mod oscillator;
mod phase_delay;
mod ram;
mod rom;
mod slot_flag;
mod slot_sequencer;
mod soft_start;
mod spike_filter;
mod stopwatch;
mod strobe;
mod synchronizer;
mod timer;
mod two_step_soft_start;
mod vsync;

pub use burst_oscillator::BurstOscillator;
pub use channel_memory::{ChannelMemory, SharedChannelMemory};
pub use comparator::{Comparator, threshold};
pub use deadline::Deadline;
pub use error_amp::{ErrorAmp, Gain, Step};
pub use integrator::Integrator;
pub use leg::{Leg, Pair};
pub use modulator::Modulator;
pub use oscillator::{Oscillator, PhaseClock};
pub use slot_sequencer::{MAX_CHANNELS, PerChannel, Slot, SlotSequencer, Turn};
pub use soft_start::{SoftStart, StartRamp};
pub use spike_filter::SpikeFilter;
pub use stopwatch::Stopwatch;
pub use strobe::Strobe;
pub use synchronizer::Synchronizer;
pub use timer::Timer;
pub use two_step_soft_start::TwoStepSoftStart;
#[doc(hidden)]
pub use {
    any_slot::AnySlot,
    mirror::Mirror,
    multiplier::Multiplier,
    phase_delay::{PhaseDelay, PhaseStart},
    ram::Ram,
    rom::Rom,
    slot_flag::SlotFlag,
    vsync::{Period, VsyncDetector},
};

use rust_hdl::prelude::*;

/// A drive level: the fraction of the CT ramp, in 1024ths, during which power flows.
pub type Level = Bits<10>;

/// Ones in as many bits as `largest` needs.
///
/// Counters are declared wide and masked with this, and synthesis drops the bits that stay zero.
/// So a design's values set the widths, and no type needs a width parameter.
fn mask_for(largest: u64) -> u64 {
    (largest + 1).next_power_of_two() - 1
}
