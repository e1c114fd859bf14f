use crate::array::Settings;
use crate::blocks::{Slot, SlotTimer};
use crate::protection::{CURRENT_LOST, VOLTAGE_LOST};
use crate::{ChannelState, Fault};
use crate::{assemble, ports};
use rust_hdl::prelude::*;

/// The protection block: decides a channel's next state. Settles in five clocks.
///
/// Time without current or voltage adds up over bursts, and only a sign of life clears it. So the
/// dark is no fault, and bursts too short to trip alone cannot hide one.
#[derive(LogicBlock)]
pub struct Protection {
    pub clock: Signal<In, Clock>,
    pub slot: Signal<In, Slot>,
    pub commit: Signal<In, Bit>,
    pub state: Signal<In, ChannelState>,
    pub driven: Signal<In, Bit>,
    pub some_current: Signal<In, Bit>,
    pub lit: Signal<In, Bit>,
    /// The current is at its set point, or the drive can give no more.
    pub regulated: Signal<In, Bit>,
    pub some_voltage: Signal<In, Bit>,
    pub at_limit: Signal<In, Bit>,
    /// By now a healthy output shows voltage.
    pub voltage_overdue: Signal<In, Bit>,
    /// By now every lamp that will ever strike has struck.
    pub start_overdue: Signal<In, Bit>,
    pub next_state: Signal<Out, ChannelState>,
    /// Anything but `None` stops the channel, whatever `next_state` says.
    pub next_fault: Signal<Out, Fault>,
    ctimr: SlotTimer,
    without_current: SlotTimer,
    without_voltage: SlotTimer,
    burning: DFF<Bit>,
    cause: DFF<Fault>,
    new_state: DFF<ChannelState>,
}

ports!(Protection: slot, commit, state, driven, some_current, lit, regulated,
    some_voltage, at_limit, voltage_overdue, start_overdue, next_state, next_fault);

impl Protection {
    pub fn new(settings: &Settings) -> Self {
        assemble!(
            ctimr: SlotTimer::new(settings.design().channel.strike_time()),
            without_current: SlotTimer::new(CURRENT_LOST),
            without_voltage: SlotTimer::new(VOLTAGE_LOST);
            clock, slot, commit, state, driven, some_current, lit, regulated,
            some_voltage, at_limit, voltage_overdue, start_overdue, next_state, next_fault,
            burning, cause, new_state
        )
    }
}

impl Logic for Protection {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ctimr, without_current, without_voltage);
        clock!(self, clock, burning, cause, new_state);
        self.burning.d.next =
            (self.state.val() == ChannelState::Lit) || (self.state.val() == ChannelState::Running);

        self.ctimr.slot.next = self.slot.val();
        self.ctimr.commit.next = self.commit.val();
        self.ctimr.run.next = true;
        self.ctimr.clear.next = self.state.val() != ChannelState::Striking;
        self.without_current.slot.next = self.slot.val();
        self.without_current.commit.next = self.commit.val();
        self.without_current.run.next = self.driven.val();
        self.without_current.clear.next = self.some_current.val() || !self.burning.q.val();
        self.without_voltage.slot.next = self.slot.val();
        self.without_voltage.commit.next = self.commit.val();
        self.without_voltage.run.next = self.driven.val();
        // Below its rated current, a healthy lamp's voltage may be low too.
        self.without_voltage.clear.next = self.some_voltage.val()
            || !self.burning.q.val()
            || (self.some_current.val() && (self.state.val() == ChannelState::Lit));

        self.cause.d.next = Fault::None;
        if self.burning.q.val() {
            if self.at_limit.val() {
                self.cause.d.next = Fault::OverVoltage;
            } else if self.without_voltage.done.val() {
                self.cause.d.next = Fault::Short;
            } else if self.without_current.done.val() && self.some_voltage.val() {
                // With no voltage either, the other timer is running and names the cause better.
                self.cause.d.next = Fault::BrokenLamp;
            }
        } else if self.ctimr.done.val() || self.start_overdue.val() || self.voltage_overdue.val() {
            if !self.some_voltage.val() && !self.some_current.val() {
                self.cause.d.next = Fault::Short;
            } else if self.ctimr.done.val() {
                self.cause.d.next = Fault::OpenLamp;
            } else if self.start_overdue.val() {
                self.cause.d.next = Fault::Timeout;
            }
        }

        self.new_state.d.next = ChannelState::SoftStart;
        if self.state.val() == ChannelState::Off {
            // The timers still hold the end of its last run.
            self.cause.d.next = Fault::None;
        } else if self.burning.q.val() {
            self.new_state.d.next = ChannelState::Lit;
            if self.regulated.val() || (self.state.val() == ChannelState::Running) {
                self.new_state.d.next = ChannelState::Running;
            }
        } else if self.at_limit.val() {
            self.new_state.d.next = ChannelState::Striking;
        } else if self.lit.val() {
            self.new_state.d.next = ChannelState::Lit;
        } else if self.state.val() == ChannelState::Striking {
            self.new_state.d.next = ChannelState::Striking;
        }
        self.next_state.next = self.new_state.q.val();
        self.next_fault.next = self.cause.q.val();
    }
}
