use super::cadence::CyclePart;
use super::guard::Guard;
use super::tuning::{Steps, Tuning};
use super::{Arrival, DriveLaw, Envelope, Progress, Protection, Regulator, Sense};
use crate::blocks::{Level, Slot, SlotFlag, SlotSequencer};
use crate::control::{Cause, ChannelState};
use crate::design::units::{Code, code};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The control logic of twelve channels, which take turns of sixteen clocks.
///
/// The inputs about a channel are read on the fourth clock of its turn. The outputs about it are
/// valid from the fifteenth, until the third clock of the next turn.
///
/// | Clock, from 0 | |
/// | --- | --- |
/// | 3 | the inputs are read |
/// | 6 | the comparators have answered |
/// | 8 | the steady level is known, and the [`Envelope`]'s share goes to the [`DriveLaw`] |
/// | 13 | the next cycle's level is known, and so are the verdicts and the next state |
/// | 15 | all is stored |
#[derive(LogicBlock, Ports)]
pub struct Control {
    pub(crate) clock: Signal<In, Clock>,
    /// Some channel may run.
    pub(crate) enable: Signal<In, Bit>,
    /// The lamps are at the striking frequency.
    pub(crate) striking: Signal<In, Bit>,
    pub(crate) supply: Signal<In, Code>,
    /// The [`DriveLaw`]'s.
    pub(crate) bias: Signal<In, Steps>,
    pub(crate) ceiling: Signal<In, Level>,
    /// This lamp, if it has not struck, gets little more than a lit one's drive, for the frequency
    /// can give it the rest. It then strikes without a surge of current.
    pub(crate) sparing: Signal<In, Bit>,
    /// The [`Guard`]'s.
    pub(crate) wandering: Signal<In, Bit>,
    /// The soft start is over.
    pub(crate) started: Signal<In, Bit>,
    /// A [`Cadence`](super::Cadence)'s.
    pub(crate) parity: Signal<In, Bit>,

    pub(crate) slot: Signal<Out, Slot>,
    pub(crate) state: Signal<In, ChannelState>,
    pub(crate) current: Signal<In, Code>,
    pub(crate) target: Signal<In, Code>,
    pub(crate) voltage: Signal<In, Code>,
    pub(crate) limit: Signal<In, Code>,
    /// The chip's own sign of ignition.
    pub(crate) lit: Signal<In, Bit>,
    /// Its own sign that any current flows.
    pub(crate) conducting: Signal<In, Bit>,
    /// The channel's [`BurstMeter`](super::BurstMeter)'s.
    pub(crate) whole: Signal<In, Bit>,
    pub(crate) partial: Signal<In, Bit>,
    pub(crate) part: Signal<In, CyclePart>,

    /// The first clock of a round, and the last of every turn.
    pub(crate) round: Signal<Out, Bit>,
    pub(crate) turn_end: Signal<Out, Bit>,
    /// `turn_end`, if `enable` has been high since before the inputs were read.
    pub(crate) commit: Signal<Out, Bit>,
    /// `state` as it was read, from the fifth clock on, and whether it is lit or running.
    pub(crate) turn_state: Signal<Out, ChannelState>,
    pub(crate) burning: Signal<Out, Bit>,
    pub(crate) next_state: Signal<Out, ChannelState>,
    /// The level of the next cycle; zero if that is `dark`.
    pub(crate) level: Signal<Out, Level>,
    pub(crate) dark: Signal<Out, Bit>,
    /// The level in the middle of a long burst.
    pub(crate) steady_level: Signal<Out, Level>,
    /// See [`Progress::prolong`].
    pub(crate) prolong: Signal<Out, Bit>,
    pub(crate) out_of_drive: Signal<Out, Bit>,
    /// That or spared drive, while the voltage is under its limit and the senses vouch for it.
    pub(crate) lacks_voltage: Signal<Out, Bit>,
    /// The drive may go no higher, for whatever reason.
    pub(crate) held_back: Signal<Out, Bit>,
    /// These four are valid from the tenth clock.
    pub(crate) current_lost: Signal<Out, Bit>,
    pub(crate) voltage_lost: Signal<Out, Bit>,
    /// The voltage is too low for a lamp, though perhaps not for long yet.
    pub(crate) low_voltage: Signal<Out, Bit>,
    /// The voltage is at its limit; or a quarter above it, while a lamp comes up.
    pub(crate) over_voltage: Signal<Out, Bit>,
    /// The lamp has come up in this burst, or its time for that is over.
    pub(crate) arrived: Signal<Out, Bit>,
    /// The senses show the lamp as it is driven: it has arrived, or this is the end of a burst.
    pub(crate) settled: Signal<Out, Bit>,
    /// These two are the [`Guard`]'s, and valid from the twelfth clock.
    pub(crate) alarm: Signal<Out, Bit>,
    pub(crate) cause: Signal<Out, Cause>,

    waits: Constant<Bit>,
    waiting_target: Constant<Code>,
    /// A loop that only crept up to the limit would start the strike time late.
    beyond_limit: Constant<Code>,
    turns: SlotSequencer,
    /// Bit n is high on clock n of a turn.
    age: DFF<Bits<8>>,
    rounds: DFF<Bits<4>>,
    /// In flip-flops of their own, because the way on to the regulator's step is the longest.
    is_slow_round: DFF<Bit>,
    is_recovering: DFF<Bit>,
    second_half: DFF<Bit>,
    undisturbed: DFF<Bit>,
    held_state: DFF<ChannelState>,
    held_current: DFF<Code>,
    held_target: DFF<Code>,
    held_voltage: DFF<Code>,
    held_limit: DFF<Code>,
    held_ceiling: DFF<Level>,
    held_part: DFF<CyclePart>,
    held_striking: DFF<Bit>,
    held_started: DFF<Bit>,
    held_parity: DFF<Bit>,
    held_lit: DFF<Bit>,
    held_conducting: DFF<Bit>,
    held_whole: DFF<Bit>,
    held_partial: DFF<Bit>,
    is_stopped: DFF<Bit>,
    is_burning: DFF<Bit>,
    is_capped: DFF<Bit>,
    is_spared: DFF<Bit>,
    is_over: DFF<Bit>,
    is_ramping: DFF<Bit>,
    is_telling: DFF<Bit>,
    is_steady: DFF<Bit>,
    risen: SlotFlag,
    restarting: DFF<Bit>,
    kept_level: DFF<Level>,
    next_level: DFF<Level>,
    share: Signal<Local, Steps>,
    sense: Sense,
    envelope: Envelope,
    arrival: Arrival,
    protection: Protection,
    regulator: Regulator,
    law: DriveLaw,
    progress: Progress,
    guard: Guard,
}

impl Control {
    /// The control logic for up to twelve channels that are alike.
    pub fn new(tuning: &Tuning) -> Self {
        let waiting_target = code(tuning.senses.current.pin(tuning.striking_share));
        Control!(
            waits: Constant::new(tuning.waits),
            waiting_target: Constant::new(waiting_target.to_bits()),
            beyond_limit: Constant::new(code(1.03 * tuning.limit_volts()).to_bits()),
            sense: Sense::new(tuning),
            envelope: Envelope::new(tuning),
            arrival: Arrival::new(tuning),
            protection: Protection::new(tuning),
            regulator: Regulator::new(tuning),
            law: DriveLaw::new(tuning),
            progress: Progress::new(tuning),
            guard: Guard::new(tuning),
        )
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_state, held_current, held_target, held_voltage, held_limit);
        dff_setup!(self, clock, held_ceiling, held_part, held_striking, held_started);
        dff_setup!(self, clock, held_parity, held_lit, held_conducting, held_whole, held_partial);
        dff_setup!(self, clock, is_capped, kept_level, rounds);
        clock!(self, clock, turns, age, second_half, undisturbed, is_stopped, is_burning, is_over);
        clock!(self, clock, restarting, next_level, sense, envelope, arrival, protection);
        clock!(self, clock, regulator, law, progress, risen, is_telling, is_ramping, is_slow_round);
        clock!(self, clock, is_steady, is_spared, is_recovering, guard);

        self.slot.next = self.turns.slot.val();
        self.round.next = self.turns.round.val();
        self.turn_end.next = self.turns.commit.val();
        self.age.d.next = (self.age.q.val() << 1).replace_bit(0, self.turn_end.val());
        if self.round.val() {
            self.rounds.d.next = self.rounds.q.val() + 1;
        }
        self.second_half.d.next =
            self.age.q.val().get_bit(7) || (self.second_half.q.val() && !self.turn_end.val());
        self.undisturbed.d.next =
            self.enable.val() && (self.undisturbed.q.val() || self.turn_end.val());
        self.commit.next = self.turn_end.val() && self.undisturbed.q.val() && self.enable.val();

        // All channels share this, so it can be read early, for the law's first answer.
        if self.turn_end.val() {
            self.held_striking.d.next = self.striking.val();
        }
        if self.age.q.val().get_bit(3) {
            self.held_state.d.next = self.state.val();
            self.held_current.d.next = self.current.val();
            self.held_target.d.next = self.target.val();
            if self.waits.val() && self.held_striking.q.val() {
                self.held_target.d.next = self.waiting_target.val();
            }
            self.held_voltage.d.next = self.voltage.val();
            self.held_limit.d.next = self.limit.val();
            if self.state.val() == ChannelState::SoftStart {
                self.held_limit.d.next = self.beyond_limit.val();
            }
            self.held_ceiling.d.next = self.ceiling.val();
            self.held_part.d.next = self.part.val();
            self.held_started.d.next = self.started.val();
            self.held_parity.d.next = self.parity.val();
            self.held_lit.d.next = self.lit.val();
            self.held_conducting.d.next = self.conducting.val();
            self.held_whole.d.next = self.whole.val();
            self.held_partial.d.next = self.partial.val();
        }
        self.turn_state.next = self.held_state.q.val();
        self.is_stopped.d.next = (self.turn_state.val() == ChannelState::Off)
            || (self.turn_state.val() == ChannelState::Failed);
        self.is_burning.d.next = (self.turn_state.val() == ChannelState::Lit)
            || (self.turn_state.val() == ChannelState::Running);
        self.burning.next = self.is_burning.q.val();

        self.sense.current.next = self.held_current.q.val();
        self.sense.target.next = self.held_target.q.val();
        self.sense.voltage.next = self.held_voltage.q.val();
        self.sense.limit.next = self.held_limit.q.val();

        self.envelope.slot.next = self.slot.val();
        self.envelope.commit.next = self.turn_end.val();
        self.envelope.clear.next = self.is_stopped.q.val();
        self.envelope.striking.next = self.held_striking.q.val();
        self.envelope.parity.next = self.held_parity.q.val();
        self.envelope.whole.next = self.held_whole.q.val();
        self.envelope.partial.next = self.held_partial.q.val();
        self.envelope.part.next = self.held_part.q.val();
        self.envelope.drive.next = self.regulator.drive.val();
        self.envelope.lack.next = self.law.lack.val();
        self.envelope.loaded.next = self.arrival.loaded.val();
        self.envelope.boost.next = self.arrival.boost.val();
        self.envelope.retreat.next = self.arrival.retreat.val();
        self.envelope.hurry.next = self.sense.quarter.val();
        self.dark.next = self.envelope.dark.val();

        self.arrival.slot.next = self.slot.val();
        self.arrival.commit.next = self.turn_end.val();
        self.arrival.burning.next = self.burning.val();
        self.arrival.rising.next = self.envelope.rising.val();
        self.arrival.full.next = self.envelope.full.val();
        self.arrival.near_limit.next = self.sense.near_limit.val();
        self.arrival.slow_round.next = self.rounds.q.val().get_bits::<2>(0).all();
        self.arrival.dimmed.next = self.sense.dimmed.val() && !self.held_striking.q.val();
        self.arrival.quarter.next = self.sense.quarter.val();
        self.arrival.half.next = self.sense.half.val();
        self.arrival.regulated.next = self.sense.regulated.val();
        // A burst too short to settle tells in its partial cycle, which is long enough for the ADC
        // to see. After one that has settled, that cycle would only spoil the reading.
        self.risen.commit.next = self.turn_end.val();
        self.risen.now.next =
            self.envelope.driven.val() && (self.risen.earlier.val() || self.arrival.settled.val());
        self.is_telling.d.next = self.arrival.settled.val()
            || (self.envelope.driven.val()
                && !self.held_whole.q.val()
                && !self.risen.earlier.val());
        self.arrived.next = self.arrival.settled.val();
        self.settled.next = self.is_telling.q.val();

        self.protection.slot.next = self.slot.val();
        self.protection.commit.next = self.turn_end.val();
        self.protection.clear.next = self.is_stopped.q.val();
        self.protection.running.next = self.turn_state.val() == ChannelState::Running;
        self.protection.driven.next = self.envelope.driven.val();
        self.protection.rising.next = self.envelope.rising.val();
        self.protection.due.next = self.arrival.due.val();
        self.protection.trace.next = self.sense.trace.val();
        self.protection.conducting.next = self.held_conducting.q.val();
        self.protection.some_voltage.next = self.sense.some_voltage.val();
        self.current_lost.next = self.protection.current_lost.val();
        self.voltage_lost.next = self.protection.voltage_lost.val();
        self.low_voltage.next = !self.sense.some_voltage.val();
        self.is_over.d.next = self.sense.far_over_limit.val()
            || (self.sense.at_limit.val() && self.arrival.due.val());
        self.over_voltage.next = self.is_over.q.val();

        self.regulator.slot.next = self.slot.val();
        self.regulator.commit.next = self.turn_end.val();
        self.regulator.current.next = self.held_current.q.val();
        self.regulator.target.next = self.held_target.q.val();
        self.regulator.voltage.next = self.held_voltage.q.val();
        self.regulator.limit.next = self.held_limit.q.val();
        self.is_steady.d.next =
            self.arrival.settled.val() && (self.envelope.full.val() || self.held_striking.q.val());
        self.regulator.hold.next = !self.is_steady.q.val();
        self.regulator.too_much_current.next = self.sense.excessive.val();
        self.regulator.too_much_voltage.next = self.sense.at_limit.val();
        self.regulator.unloaded.next = self.current_lost.val() && !self.sense.trace.val();
        self.is_recovering.d.next = (self.turn_state.val() == ChannelState::Running)
            && self.sense.trace.val()
            && (!self.sense.half.val() || self.arrival.returning.val());
        self.regulator.recovering.next = self.is_recovering.q.val();
        // One round in four, and one in sixteen for a lamp that is likely to be growing already.
        self.is_slow_round.d.next = self.rounds.q.val().get_bits::<2>(0).all()
            && (self.rounds.q.val().all()
                || !self.sense.some_current.val()
                || self.sense.half.val());
        self.regulator.slow_round.next = self.is_slow_round.q.val();
        self.regulator.far_below.next = !self.sense.half.val();
        self.is_ramping.d.next =
            !self.held_started.q.val() && (self.turn_state.val() == ChannelState::Lit);
        self.regulator.ramping.next = self.is_ramping.q.val();
        self.is_spared.d.next =
            self.sparing.val() && !self.burning.val() && self.guard.generous.val();
        self.held_back.next =
            self.is_capped.q.val() || self.guard.hold.val() || self.is_spared.q.val();
        self.regulator.capped.next = self.held_back.val();
        self.regulator.ceiling.next = self.guard.ceiling.val();
        // Far over the limit, there is too much drive to wind down from.
        self.restarting.d.next = self.is_stopped.q.val()
            || self.sense.far_over_limit.val()
            || !self.held_ceiling.q.val().any();
        self.regulator.restart.next = self.restarting.q.val();

        // The law answers twice in a turn: for a steady lamp, and then for the next cycle.
        self.share.next = self.envelope.steady_share.val();
        if self.second_half.q.val() {
            self.share.next = self.envelope.share.val();
        }
        self.law.supply.next = self.supply.val();
        self.law.bias.next = self.bias.val();
        self.law.follow.next = self.turn_end.val();
        self.law.drive.next = self.regulator.drive.val();
        self.law.share.next = self.share.val();
        self.law.ceiling.next = self.held_ceiling.q.val();
        if self.age.q.val().get_bit(7) {
            self.is_capped.d.next = self.law.capped.val();
            self.kept_level.d.next = self.law.level.val();
        }
        self.steady_level.next = self.kept_level.q.val();
        self.next_level.d.next = self.law.level.val();
        if self.dark.val() || self.guard.uncalled.val() {
            self.next_level.d.next = 0.into();
        }
        self.level.next = self.next_level.q.val();

        self.progress.slot.next = self.slot.val();
        self.progress.commit.next = self.turn_end.val();
        self.progress.state.next = self.turn_state.val();
        self.progress.burning.next = self.burning.val();
        self.progress.waiting.next = self.waits.val() && self.held_striking.q.val();
        self.progress.driven.next = self.envelope.driven.val();
        self.progress.lit.next = self.held_lit.q.val();
        self.progress.regulated.next = self.sense.regulated.val();
        self.progress.at_limit.next = self.sense.at_limit.val();
        self.progress.settled.next = self.arrival.settled.val();
        self.progress.capped.next = self.is_capped.q.val();
        self.progress.started.next = self.held_started.q.val();
        self.progress.in_doubt.next = self.protection.in_doubt.val();
        self.progress.current_lost.next = self.current_lost.val();
        self.next_state.next = self.progress.next_state.val();
        self.out_of_drive.next = self.progress.out_of_drive.val();
        self.lacks_voltage.next = (self.out_of_drive.val()
            || (self.is_spared.q.val() && self.held_started.q.val()))
            && !self.sense.at_limit.val()
            && !self.guard.hold.val();
        self.prolong.next = self.progress.prolong.val();

        self.guard.slot.next = self.slot.val();
        self.guard.commit.next = self.turn_end.val();
        self.guard.round.next = self.round.val();
        self.guard.enable.next = self.enable.val();
        self.guard.supply.next = self.supply.val();
        self.guard.striking.next = self.held_striking.q.val();
        self.guard.drive.next = self.regulator.drive.val();
        self.guard.current.next = self.held_current.q.val();
        self.guard.voltage.next = self.held_voltage.q.val();
        self.guard.stopped.next = self.is_stopped.q.val();
        self.guard.burning.next = self.burning.val();
        self.guard.started.next = self.held_started.q.val();
        self.guard.wandering.next = self.wandering.val();
        self.guard.restart.next = self.restarting.q.val();
        self.guard.driven.next = self.envelope.driven.val();
        self.guard.steady.next = self.is_steady.q.val();
        self.guard.capped.next = self.is_capped.q.val();
        self.guard.conducting.next = self.held_conducting.q.val();
        self.guard.some_current.next = self.sense.some_current.val();
        self.guard.quarter.next = self.sense.quarter.val();
        self.guard.regulated.next = self.sense.regulated.val();
        self.guard.excessive.next = self.sense.excessive.val();
        self.guard.dimmed.next = self.sense.dimmed.val() && !self.held_striking.q.val();
        self.guard.some_voltage.next = self.sense.some_voltage.val();
        self.guard.at_limit.next = self.sense.at_limit.val();
        self.guard.voltage_lost.next = self.voltage_lost.val();
        self.alarm.next = self.guard.alarm.val();
        self.cause.next = self.guard.cause.val();
    }
}
