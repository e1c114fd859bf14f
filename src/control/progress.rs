use super::tuning::Tuning;
use crate::blocks::{Slot, SlotFlag, SlotTimer};
use crate::control::ChannelState;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// A channel's next state, and whether its burst may end. Settles in three clocks.
///
/// A short burst says too little to set the drive by. So until the current has been regulated for
/// long enough to settle, a burst that has begun goes on. The light is then the same whether the
/// brightness was set before the start or after it.
///
/// The drive runs ahead of a slow lamp as it first comes up. A gap just then would keep that excess
/// for the next burst, so with [`Tuning::settles_first`] the start itself goes on in the same way.
#[derive(LogicBlock, Ports)]
pub struct Progress {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) state: Signal<In, ChannelState>,
    /// That state is lit or running.
    pub(crate) burning: Signal<In, Bit>,
    /// The lamp is held below its rated current.
    pub(crate) waiting: Signal<In, Bit>,
    pub(crate) driven: Signal<In, Bit>,
    pub(crate) lit: Signal<In, Bit>,
    pub(crate) regulated: Signal<In, Bit>,
    pub(crate) at_limit: Signal<In, Bit>,
    /// See [`Arrival::settled`](super::Arrival::settled).
    pub(crate) settled: Signal<In, Bit>,
    /// The level is at its ceiling.
    pub(crate) capped: Signal<In, Bit>,
    /// The soft start is over, so that ceiling is all that the drive can give.
    pub(crate) started: Signal<In, Bit>,
    /// These two are [`Protection`](super::Protection)'s.
    pub(crate) in_doubt: Signal<In, Bit>,
    pub(crate) current_lost: Signal<In, Bit>,
    pub(crate) next_state: Signal<Out, ChannelState>,
    /// The loop asks for more than there is. Stays as it is through the dark.
    pub(crate) out_of_drive: Signal<Out, Bit>,
    /// The lamp must be driven, although it is asked to be dark.
    pub(crate) prolong: Signal<Out, Bit>,
    settles_first: Constant<Bit>,
    settling: SlotTimer,
    exhausted: SlotFlag,
    interrupted: SlotFlag,
    prolonged: SlotFlag,
    is_exhausted: DFF<Bit>,
    is_unfinished: DFF<Bit>,
    is_prolonged: DFF<Bit>,
    new_state: DFF<ChannelState>,
    running: Signal<Local, Bit>,
}

impl Progress {
    /// With the time in which the tuned loop settles.
    pub fn new(tuning: &Tuning) -> Self {
        Progress!(
            settles_first: Constant::new(tuning.settles_first),
            settling: SlotTimer::new(tuning.settling_time()),
        )
    }
}

impl Logic for Progress {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settling, exhausted, interrupted, prolonged, is_exhausted);
        clock!(self, clock, is_unfinished, is_prolonged, new_state);
        self.running.next = self.state.val() == ChannelState::Running;

        self.is_exhausted.d.next = self.exhausted.earlier.val();
        if self.settled.val() {
            self.is_exhausted.d.next = self.capped.val() && self.started.val();
        }
        self.exhausted.commit.next = self.commit.val();
        self.exhausted.now.next = self.is_exhausted.q.val();
        self.out_of_drive.next = self.is_exhausted.q.val();

        self.new_state.d.next = ChannelState::SoftStart;
        if self.burning.val() {
            self.new_state.d.next = ChannelState::Lit;
            if self.running.val()
                || (!self.waiting.val() && (self.regulated.val() || self.out_of_drive.val()))
            {
                self.new_state.d.next = ChannelState::Running;
            }
        } else if self.state.val() != ChannelState::Off {
            if self.lit.val() {
                self.new_state.d.next = ChannelState::Lit;
            } else if self.at_limit.val() || (self.state.val() == ChannelState::Striking) {
                self.new_state.d.next = ChannelState::Striking;
            }
        }
        self.next_state.next = self.new_state.q.val();

        self.settling.slot.next = self.slot.val();
        self.settling.commit.next = self.commit.val();
        self.settling.clear.next = !self.burning.val();
        // A lamp that the voltage limit holds back has all the current that it will get.
        self.settling.run.next = self.settled.val()
            && (self.running.val() || self.at_limit.val())
            && (self.started.val() || !self.capped.val());
        self.interrupted.commit.next = self.commit.val();
        self.interrupted.now.next =
            self.burning.val() && (self.interrupted.earlier.val() || !self.driven.val());

        self.is_unfinished.d.next = self.burning.val()
            && !self.current_lost.val()
            && (self.in_doubt.val()
                || ((self.settles_first.val() || self.interrupted.earlier.val())
                    && !self.settling.done.val()));
        self.is_prolonged.d.next =
            self.is_unfinished.q.val() && (self.driven.val() || self.prolonged.earlier.val());
        self.prolonged.commit.next = self.commit.val();
        self.prolonged.now.next = self.is_prolonged.q.val();
        self.prolong.next = self.is_prolonged.q.val();
    }
}
