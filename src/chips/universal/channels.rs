use super::Settings;
use crate::blocks::{Level, Slot};
use crate::chips::array::oz972::Channel;
use crate::chips::array::oz976::PerChannel;
use crate::chips::description::Ramp;
use crate::control::{Cause, ChannelState, Fault};
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// What each channel remembers between its turns, and whether it may ever be tried again.
///
/// The `next_` inputs and `commit` are [`Control`](crate::control::Control)'s, for the channel in `slot`.
#[derive(LogicBlock, Ports)]
pub struct Channels {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) enable: Signal<In, Bit>,
    pub(crate) precharge: Signal<In, Bit>,
    /// Low keeps every fault, as for a [`Channel`].
    pub(crate) retry: Signal<In, Bit>,
    /// A retry is being waited for. A cause that comes to light meanwhile still bars its channel.
    pub(crate) pausing: Signal<In, Bit>,
    /// Lifts every bar.
    pub(crate) releasing: Signal<In, Bit>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) turn_end: Signal<In, Bit>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) next_state: Signal<In, ChannelState>,
    pub(crate) next_fault: Signal<In, Fault>,
    pub(crate) next_cause: Signal<In, Cause>,
    pub(crate) next_level: Signal<In, Level>,
    pub(crate) next_prolong: Signal<In, Bit>,
    pub(crate) next_dark: Signal<In, Bit>,
    /// Bars the channel, if it fails with this commit.
    pub(crate) next_doubtful: Signal<In, Bit>,

    /// These three are of the channel in `slot`, from the turn's second clock.
    pub(crate) slot_state: Signal<Out, ChannelState>,
    pub(crate) slot_fault: Signal<Out, Fault>,
    pub(crate) slot_dimmable: Signal<Out, Bit>,
    pub(crate) state: Vec<Signal<Out, ChannelState>>,
    pub(crate) fault: Vec<Signal<Out, Fault>>,
    pub(crate) cause: Vec<Signal<Out, Cause>>,
    pub(crate) level: Vec<Signal<Out, Level>>,
    pub(crate) run: Signal<Out, PerChannel>,
    pub(crate) charging: Signal<Out, PerChannel>,
    pub(crate) dark: Signal<Out, PerChannel>,
    /// Some channel is starting; has failed; has failed and is not barred; is barred.
    pub(crate) starting: Signal<Out, Bit>,
    pub(crate) failed: Signal<Out, Bit>,
    pub(crate) worth_retrying: Signal<Out, Bit>,
    pub(crate) any_barred: Signal<Out, Bit>,

    /// A switch that conducts at all does so for long enough for its driver.
    least_level: Constant<Level>,
    has_least_level: Constant<Bit>,
    bounded_level: DFF<Level>,
    channels: Vec<Channel>,
    commits: Vec<DFF<Bit>>,
    is_dark: Vec<DFF<Bit>>,
    barred: Vec<DFF<Bit>>,
    fails_in_doubt: DFF<Bit>,
    turn_state: DFF<ChannelState>,
    turn_fault: DFF<Fault>,
    turn_dimmable: DFF<Bit>,
    is_starting: DFF<Bit>,
    has_failed: DFF<Bit>,
    is_worth_retrying: DFF<Bit>,
    is_any_barred: DFF<Bit>,
    is_failed: Signal<Local, Bit>,
    is_final: Signal<Local, Bit>,
}

impl Channels {
    /// The channels of a design.
    pub fn new(settings: &Settings) -> Self {
        let count = settings.design().channels;
        let least = settings.level_after(settings.dead_clocks() + Ramp::SHORTEST_PULSE) + 1;
        Channels!(
            least_level: Constant::new(bits(least)),
            has_least_level: Constant::new(!settings.is_full_bridge()),
            state: several(count),
            fault: several(count),
            cause: several(count),
            level: several(count),
            channels: several(count),
            commits: several(count),
            is_dark: several(count),
            barred: several(count),
        )
    }
}

impl Logic for Channels {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bounded_level, turn_state, turn_fault, turn_dimmable, is_starting);
        clock!(self, clock, has_failed, is_worth_retrying, is_any_barred, fails_in_doubt);
        self.bounded_level.d.next = self.next_level.val();
        if self.has_least_level.val()
            && self.next_level.val().any()
            && (self.next_level.val() < self.least_level.val())
        {
            self.bounded_level.d.next = self.least_level.val();
        }

        self.fails_in_doubt.d.next = self.next_doubtful.val()
            && (self.next_fault.val() != Fault::None)
            && (self.turn_state.q.val() != ChannelState::Failed);
        self.turn_state.d.next = ChannelState::Off;
        self.turn_fault.d.next = Fault::None;
        self.turn_dimmable.d.next = false;
        self.is_starting.d.next = false;
        self.has_failed.d.next = false;
        self.is_worth_retrying.d.next = false;
        self.is_any_barred.d.next = false;
        self.run.next = 0.into();
        self.charging.next = 0.into();
        self.dark.next = 0.into();
        self.is_failed.next = false;
        self.is_final.next = false;
        for i in 0..self.channels.len() {
            self.channels[i].clock.next = self.clock.val();
            self.commits[i].clock.next = self.clock.val();
            self.is_dark[i].clock.next = self.clock.val();
            self.barred[i].clock.next = self.clock.val();
            self.commits[i].d.next = false;
            self.channels[i].turn_end.next = false;
            if self.slot.val().index() == i {
                self.commits[i].d.next = self.commit.val();
                self.channels[i].turn_end.next = self.turn_end.val();
                self.turn_state.d.next = self.channels[i].state.val();
                self.turn_fault.d.next = self.channels[i].fault.val();
                self.turn_dimmable.d.next = self.channels[i].dimmable.val();
            }

            self.channels[i].reset.next = self.reset.val();
            self.channels[i].enable.next = self.enable.val();
            self.channels[i].precharge.next = self.precharge.val();
            self.channels[i].selected.next = true;
            self.channels[i].ready_when_lit.next = false;
            self.channels[i].retry.next = self.retry.val() && !self.barred[i].q.val();
            self.channels[i].commit.next = self.commits[i].q.val();
            self.channels[i].next_state.next = self.next_state.val();
            self.channels[i].next_fault.next = self.next_fault.val();
            self.channels[i].next_cause.next = self.next_cause.val();
            self.channels[i].next_level.next = self.bounded_level.q.val();
            self.channels[i].next_prolong.next = self.next_prolong.val();
            self.state[i].next = self.channels[i].state.val();
            self.fault[i].next = self.channels[i].fault.val();
            self.cause[i].next = self.channels[i].cause.val();
            self.level[i].next = self.channels[i].level.val();
            self.run.next = self.run.val().replace_bit(i, self.channels[i].run.val());
            self.charging.next =
                self.charging.val().replace_bit(i, self.channels[i].charging.val());

            self.is_dark[i].d.next = self.is_dark[i].q.val() && self.enable.val();
            if self.commits[i].q.val() {
                self.is_dark[i].d.next = self.next_dark.val();
            }
            self.dark.next = self.dark.val().replace_bit(i, self.is_dark[i].q.val());

            self.is_failed.next = self.channels[i].state.val() == ChannelState::Failed;
            self.is_final.next = (self.channels[i].fault.val() == Fault::Short)
                || ((self.channels[i].cause.val() != Cause::None)
                    && (self.channels[i].cause.val() != Cause::LowSupply));
            self.barred[i].d.next = !self.releasing.val()
                && (self.barred[i].q.val()
                    || (self.commits[i].q.val() && self.fails_in_doubt.q.val())
                    || (self.is_final.val() && (self.is_failed.val() || self.pausing.val())));
            if self.channels[i].starting.val() {
                self.is_starting.d.next = true;
            }
            if self.is_failed.val() {
                self.has_failed.d.next = true;
            }
            if self.is_failed.val() && self.channels[i].retry.val() {
                self.is_worth_retrying.d.next = true;
            }
            if self.barred[i].q.val() {
                self.is_any_barred.d.next = true;
            }
        }
        self.slot_state.next = self.turn_state.q.val();
        self.slot_fault.next = self.turn_fault.q.val();
        self.slot_dimmable.next = self.turn_dimmable.q.val();
        self.starting.next = self.is_starting.q.val();
        self.failed.next = self.has_failed.q.val();
        self.worth_retrying.next = self.is_worth_retrying.q.val();
        self.any_barred.next = self.is_any_barred.q.val();
    }
}
