//! The parts that chips are composed of.
//!
//! Every block has a `clock` input and registered outputs, unless its comment says otherwise.
//! Constructors take counts that a checked design has produced, and panic on others.
//!
//! # Slots
//!
//! What is slow is built once and shared. A [`SlotSequencer`] gives each channel a turn of 16
//! clocks. During a turn the inputs of [`Integrator`] and [`SlotTimer`] stand still while their
//! pipelines settle, and `commit`, on the last clock, stores the result in that slot's memory.

mod any_slot;
mod burst_oscillator;
mod comparator;
mod error_amp;
mod integrator;
mod leg;
mod mirror;
mod modulator;
mod multiplier;
mod oscillator;
mod ram;
mod rom;
mod slot_flag;
mod slot_ram;
mod slot_sequencer;
mod slot_timer;
mod soft_start;
mod spike_filter;
mod strobe;
mod synchronizer;
mod timer;
mod two_step_soft_start;

#[doc(hidden)]
pub use any_slot::AnySlot;
pub use burst_oscillator::BurstOscillator;
pub use comparator::Comparator;
pub use error_amp::{ErrorAmp, Gain};
pub use integrator::{Integrator, Step};
pub use leg::Leg;
#[doc(hidden)]
pub use mirror::Mirror;
pub use modulator::Modulator;
#[doc(hidden)]
pub use multiplier::Multiplier;
pub use oscillator::Oscillator;
#[doc(hidden)]
pub use ram::Ram;
#[doc(hidden)]
pub use rom::Rom;
#[doc(hidden)]
pub use slot_flag::SlotFlag;
pub use slot_ram::SlotRam;
pub use slot_sequencer::{Slot, SlotSequencer};
pub use slot_timer::SlotTimer;
pub use soft_start::SoftStart;
pub use spike_filter::SpikeFilter;
pub use strobe::Strobe;
pub use synchronizer::Synchronizer;
pub use timer::Timer;
pub use two_step_soft_start::TwoStepSoftStart;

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
