use super::{Protection, Regulator, Sense};
use crate::array::Settings;
use crate::blocks::{Level, Slot, SlotSequencer, SoftStart, Timer};
use crate::units::Code;
use crate::{ChannelState, Fault};
use crate::{assemble, ports};
use rust_hdl::prelude::*;

/// How long after soft start an output may still show neither voltage nor current.
const VOLTAGE_DEADLINE: f64 = 10e-3;

/// The slow half of up to twelve channels: it takes one channel's state and gives the next.
///
/// The inputs about a channel must be valid from the fourth clock of its turn, and are read then.
#[derive(LogicBlock)]
pub struct Control {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub hold_back: Signal<In, Bit>,
    pub slot: Signal<Out, Slot>,
    pub fb: Signal<In, Code>,
    pub ovp: Signal<In, Code>,
    pub state: Signal<In, ChannelState>,
    pub driven: Signal<In, Bit>,
    /// The channel in `slot` should take the `next_` outputs, which stand for two more clocks.
    pub commit: Signal<Out, Bit>,
    pub next_state: Signal<Out, ChannelState>,
    pub next_fault: Signal<Out, Fault>,
    pub next_level: Signal<Out, Level>,
    /// See [`Regulator::settled`].
    pub settled: Signal<Out, Bit>,
    /// The last clock of every turn, enabled or not.
    pub turn_end: Signal<Out, Bit>,
    turns: SlotSequencer,
    /// `turn_end`, travelling towards the clock on which the inputs are read.
    turn_age: DFF<Bits<4>>,
    /// `enable` has been high since before the inputs were read, so the result is not stale.
    steady: DFF<Bit>,
    held_fb: DFF<Code>,
    held_ovp: DFF<Code>,
    held_state: DFF<ChannelState>,
    held_driven: DFF<Bit>,
    held_back: DFF<Bit>,
    // All channels start together, so they can share what counts from the start.
    soft_start: SoftStart,
    voltage_deadline: Timer,
    start_deadline: Timer,
    out_of_drive: DFF<Bit>,
    sense: Sense,
    regulator: Regulator,
    protection: Protection,
}

ports!(Control: enable, hold_back, slot, fb, ovp, state, driven,
    commit, next_state, next_fault, next_level, settled, turn_end);

impl Control {
    pub fn new(settings: &Settings) -> Self {
        let parts = settings.design().channel;
        assemble!(
            soft_start: SoftStart::new(settings.highest_level(), parts.soft_start_time()),
            voltage_deadline: Timer::new(SlotSequencer::rounds(VOLTAGE_DEADLINE)),
            start_deadline: Timer::new(SlotSequencer::rounds(2.0 * parts.strike_time())),
            sense: Sense::new(settings),
            regulator: Regulator::new(settings),
            protection: Protection::new(settings);
            clock, enable, slot, fb, ovp, state, driven, commit, next_state,
            next_fault, next_level, settled, turn_end, turns, turn_age, steady,
            held_fb, held_ovp, held_state, held_driven, out_of_drive,
            hold_back, held_back
        )
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, steady, held_fb, held_ovp, held_state, held_driven, held_back);
        clock!(self, clock, turns, turn_age, soft_start, voltage_deadline, start_deadline);
        clock!(self, clock, out_of_drive, sense, regulator, protection);
        self.slot.next = self.turns.slot.val();
        self.turn_end.next = self.turns.commit.val();

        self.turn_age.d.next = (self.turn_age.q.val() << 1).replace_bit(0, self.turn_end.val());
        if self.turn_age.q.val().get_bit(3) {
            self.held_fb.d.next = self.fb.val();
            self.held_ovp.d.next = self.ovp.val();
            self.held_state.d.next = self.state.val();
            self.held_driven.d.next = self.driven.val();
            self.held_back.d.next = self.hold_back.val();
        }
        self.steady.d.next = self.enable.val() && (self.steady.q.val() || self.turn_end.val());
        self.commit.next = self.turn_end.val() && self.steady.q.val() && self.enable.val();

        self.soft_start.run.next = self.enable.val();
        self.voltage_deadline.run.next = self.soft_start.done.val();
        self.voltage_deadline.tick.next = self.turns.round.val();
        self.start_deadline.run.next = self.soft_start.done.val();
        self.start_deadline.tick.next = self.turns.round.val();

        self.sense.fb.next = self.held_fb.q.val();
        self.sense.ovp.next = self.held_ovp.q.val();

        self.regulator.slot.next = self.slot.val();
        self.regulator.commit.next = self.turn_end.val();
        self.regulator.state.next = self.held_state.q.val();
        self.regulator.driven.next = self.held_driven.q.val();
        self.regulator.hold_back.next = self.held_back.q.val();
        self.regulator.fb.next = self.held_fb.q.val();
        self.regulator.ovp.next = self.held_ovp.q.val();
        self.regulator.some_current.next = self.sense.some_current.val();
        self.regulator.far_over_limit.next = self.sense.far_over_limit.val();
        self.regulator.ceiling.next = self.soft_start.ceiling.val();
        self.next_level.next = self.regulator.level.val();
        self.settled.next = self.regulator.settled.val();
        self.out_of_drive.d.next = self.regulator.saturated.val() && self.soft_start.done.val();

        self.protection.slot.next = self.slot.val();
        self.protection.commit.next = self.turn_end.val();
        self.protection.state.next = self.held_state.q.val();
        self.protection.driven.next = self.held_driven.q.val();
        self.protection.some_current.next = self.sense.some_current.val();
        self.protection.lit.next = self.sense.lit.val();
        self.protection.regulated.next =
            !self.held_back.q.val() && (self.sense.regulated.val() || self.out_of_drive.q.val());
        self.protection.some_voltage.next = self.sense.some_voltage.val();
        self.protection.at_limit.next = self.sense.at_limit.val();
        self.protection.voltage_overdue.next = self.voltage_deadline.done.val();
        self.protection.start_overdue.next = self.start_deadline.done.val();
        self.next_state.next = self.protection.next_state.val();
        self.next_fault.next = self.protection.next_fault.val();
    }
}
