//! The stages of a turn: the clock, from 0, from which each result stands.
//!
//! Every output stands until clock 0 of the next turn, so that it can be taken a clock late.

use super::{DriveLaw, Restrike, Sense};

/// The regulator's drive, from its block RAM.
pub const DRIVE: u32 = 1;
/// The chip's inputs are read on this clock.
pub const READ: u32 = 3;
/// What was read.
pub const SAMPLE: u32 = READ + 1;
/// The comparators' answers.
pub const FLAGS: u32 = SAMPLE + Sense::LATENCY;
/// The drive law's first answer, for a steady lamp. It is then asked for the next cycle.
pub const STEADY_LEVEL: u32 = DRIVE + DriveLaw::LATENCY + 1;
/// What is wrong with the lamp's current or voltage.
pub const LOSSES: u32 = FLAGS + 1;
/// How far it has come up, and what holds its drive back.
pub const RISE: u32 = FLAGS + Restrike::LATENCY;
/// The next state, and the guard's verdict.
pub const PROGRESS: u32 = RISE + 2;
/// The level of the next cycle, which is the law's second answer.
pub const NEXT_LEVEL: u32 = STEADY_LEVEL + DriveLaw::LATENCY;

/// The stage of each part of a [`Verdict`](super::Verdict), by the start of its ports' names.
pub const OUTPUTS: [(&str, u32); 16] = [
    ("verdict_state", SAMPLE),
    ("verdict_burning", SAMPLE + 1),
    ("verdict_dark", SAMPLE + 2),
    ("verdict_is_new", SAMPLE + 1),
    ("verdict_held_off", DRIVE),
    ("verdict_recharging", DRIVE),
    ("verdict_half", SAMPLE + 1),
    ("verdict_loss", LOSSES),
    ("verdict_level_steady", STEADY_LEVEL),
    ("verdict_arrived", RISE),
    ("verdict_held_back", RISE),
    ("verdict_settled", RISE + 1),
    ("verdict_lacks_voltage", RISE + 1),
    ("verdict_progress", PROGRESS),
    ("verdict_alarm", PROGRESS),
    ("verdict_level_next_cycle", NEXT_LEVEL),
];
