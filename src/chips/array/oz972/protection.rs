use crate::blocks::{Slot, SlotSequencer, SlotTimer, Timer};
use crate::chips::array::design::Settings;
use crate::control::{Cause, ChannelState, Diagnosis, Fault};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// How long after soft start an output may still show neither voltage nor current.
pub(crate) const VOLTAGE_DEADLINE: f64 = 10e-3;

/// The protection block: CTIMR, the deadlines that back it up, and when a channel stops.
/// Settles in two clocks, and its inputs are [`Control`](crate::control::Control)'s outputs.
#[derive(LogicBlock, Ports)]
pub struct Protection {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) round: Signal<In, Bit>,
    /// The soft start is over. All channels start together, so they share what counts from then.
    pub(crate) started: Signal<In, Bit>,
    pub(crate) state: Signal<In, ChannelState>,
    pub(crate) burning: Signal<In, Bit>,
    pub(crate) current_lost: Signal<In, Bit>,
    pub(crate) voltage_lost: Signal<In, Bit>,
    pub(crate) over_voltage: Signal<In, Bit>,
    /// OVP is too low for a lamp, though perhaps not for long yet.
    pub(crate) low_voltage: Signal<In, Bit>,
    pub(crate) alarm: Signal<In, Bit>,
    pub(crate) cause: Signal<In, Cause>,
    /// Anything but `None` stops the channel.
    pub(crate) next_fault: Signal<Out, Fault>,
    ctimr: SlotTimer,
    voltage_deadline: Timer,
    start_deadline: Timer,
    voltage_overdue: DFF<Bit>,
    start_overdue: DFF<Bit>,
    tripping: DFF<Bit>,
    diagnosis: Diagnosis,
}

impl Protection {
    /// With the times of the design's CTIMR.
    pub fn new(settings: &Settings) -> Self {
        let parts = settings.design().channel;
        Protection!(
            ctimr: SlotTimer::new(parts.strike_time()),
            voltage_deadline: Timer::new(SlotSequencer::rounds(VOLTAGE_DEADLINE)),
            start_deadline: Timer::new(SlotSequencer::rounds(parts.start_deadline())),
        )
    }
}

impl Logic for Protection {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, voltage_overdue, start_overdue);
        clock!(self, clock, ctimr, voltage_deadline, start_deadline, tripping, diagnosis);
        self.ctimr.slot.next = self.slot.val();
        self.ctimr.commit.next = self.commit.val();
        self.ctimr.run.next = true;
        self.ctimr.clear.next = self.state.val() != ChannelState::Striking;
        self.voltage_deadline.run.next = self.started.val();
        self.voltage_deadline.tick.next = self.round.val();
        self.start_deadline.run.next = self.started.val();
        self.start_deadline.tick.next = self.round.val();
        if self.commit.val() {
            self.voltage_overdue.d.next = self.voltage_deadline.done.val();
            self.start_overdue.d.next = self.start_deadline.done.val();
        }

        if self.burning.val() {
            // With no voltage either, it will soon be lost too, which names the cause better.
            self.tripping.d.next = self.over_voltage.val()
                || self.voltage_lost.val()
                || (self.current_lost.val() && !self.low_voltage.val());
        } else {
            // While the channel is off, the timers still hold the end of its last run.
            self.tripping.d.next = (self.state.val() != ChannelState::Off)
                && (self.ctimr.done.val()
                    || self.start_overdue.q.val()
                    || (self.voltage_overdue.q.val() && self.voltage_lost.val()));
        }

        self.diagnosis.trip.next = self.tripping.q.val();
        self.diagnosis.shorted.next = self.voltage_lost.val();
        self.diagnosis.burning.next = self.burning.val();
        self.diagnosis.current_lost.next = self.current_lost.val();
        self.diagnosis.over_voltage.next = self.over_voltage.val();
        self.diagnosis.timed_out.next = !self.ctimr.done.val();
        self.diagnosis.alarm.next = self.alarm.val();
        self.diagnosis.cause.next = self.cause.val();
        self.next_fault.next = self.diagnosis.fault.val();
    }
}
