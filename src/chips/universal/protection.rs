use super::Settings;
use crate::blocks::{AnySlot, Comparator, SlotFlag, SlotSequencer, Timer};
use crate::chips::array::oz972::VOLTAGE_DEADLINE;
use crate::control::{Cause, ChannelState, Diagnosis, Fault};
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// When a channel stops: the strike time and the shutdown delay. Settles in two clocks, and its
/// inputs are [`Control`](crate::control::Control)'s.
///
/// All channels start together, and share both timers. So a second lamp that is lost during the
/// first one's delay has only what is left of that.
#[derive(LogicBlock, Ports)]
pub struct Protection {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) round: Signal<In, Bit>,
    /// The soft start is over.
    pub(crate) started: Signal<In, Bit>,
    pub(crate) state: Signal<In, ChannelState>,
    pub(crate) burning: Signal<In, Bit>,
    pub(crate) voltage: Signal<In, Code>,
    /// The current is that of a lamp which has struck.
    pub(crate) lit: Signal<In, Bit>,
    pub(crate) current_lost: Signal<In, Bit>,
    pub(crate) voltage_lost: Signal<In, Bit>,
    pub(crate) over_voltage: Signal<In, Bit>,
    pub(crate) low_voltage: Signal<In, Bit>,
    pub(crate) held_back: Signal<In, Bit>,
    pub(crate) alarm: Signal<In, Bit>,
    pub(crate) cause: Signal<In, Cause>,
    /// Anything but `None` stops the channel.
    pub(crate) next_fault: Signal<Out, Fault>,
    /// A stop now may be for a dead sense: the voltage is not that of a tank without a lamp.
    pub(crate) is_doubtful: Signal<Out, Bit>,
    /// The lamp has lost its current, and has not been lit since. A glimmer must not renew its delay.
    pub(crate) is_missed: Signal<Out, Bit>,
    missed: SlotFlag,
    still_missed: DFF<Bit>,
    unloaded: Comparator,
    doubting: DFF<Bit>,
    has_delay: Constant<Bit>,
    strike_time: Timer,
    voltage_deadline: Timer,
    in_trouble: AnySlot,
    shutdown_delay: Timer,
    /// The drive starts again from its least here, and that would pass for a short.
    far_over_limit: Comparator,
    strike_overdue: DFF<Bit>,
    voltage_overdue: DFF<Bit>,
    has_waited: DFF<Bit>,
    tripping: DFF<Bit>,
    diagnosis: Diagnosis,
}

impl Protection {
    /// With the design's times.
    pub fn new(settings: &Settings) -> Self {
        let (parts, timer) = (settings.parts(), |time| Timer::new(SlotSequencer::rounds(time)));
        Protection!(
            unloaded: Comparator::new(settings.tuning().unloaded_volts()),
            has_delay: Constant::new(parts.shutdown_delay > 0.0),
            strike_time: timer(parts.strike_time),
            voltage_deadline: timer(VOLTAGE_DEADLINE),
            shutdown_delay: timer(parts.shutdown_delay),
            far_over_limit: Comparator::new(settings.tuning().far_over_volts()),
        )
    }
}

impl Logic for Protection {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, strike_overdue, voltage_overdue);
        clock!(self, clock, strike_time, voltage_deadline, in_trouble, shutdown_delay);
        clock!(self, clock, far_over_limit, has_waited, tripping, diagnosis, unloaded, doubting);
        clock!(self, clock, missed, still_missed);
        self.strike_time.run.next = self.started.val();
        self.strike_time.tick.next = self.round.val();
        self.voltage_deadline.run.next = self.started.val();
        self.voltage_deadline.tick.next = self.round.val();
        if self.commit.val() {
            self.strike_overdue.d.next = self.strike_time.done.val();
            self.voltage_overdue.d.next = self.voltage_deadline.done.val();
        }

        self.still_missed.d.next = self.missed.earlier.val() && !self.lit.val();
        self.is_missed.next = self.current_lost.val() || self.still_missed.q.val();
        self.missed.commit.next = self.commit.val();
        self.missed.now.next = self.has_delay.val() && self.burning.val() && self.is_missed.val();
        self.in_trouble.commit.next = self.commit.val();
        self.in_trouble.round.next = self.round.val();
        self.in_trouble.now.next =
            self.burning.val() && (self.over_voltage.val() || self.is_missed.val());
        self.shutdown_delay.run.next = self.in_trouble.any.val();
        self.shutdown_delay.tick.next = self.round.val();
        self.far_over_limit.value.next = self.voltage.val();
        self.has_waited.d.next =
            self.shutdown_delay.done.val() || self.far_over_limit.reached.val();

        if self.burning.val() {
            // With no voltage either, it will soon be lost too, which names the cause better.
            self.tripping.d.next = self.voltage_lost.val()
                || ((self.has_waited.q.val() || !self.has_delay.val())
                    && (self.over_voltage.val()
                        || (self.current_lost.val() && !self.low_voltage.val())));
        } else {
            // While the channel is off, the timers still hold the end of its last run. A drive
            // that starts afresh after a ring gives little voltage too, but it is not held back.
            self.tripping.d.next = (self.state.val() != ChannelState::Off)
                && (self.strike_overdue.q.val()
                    || (self.voltage_overdue.q.val()
                        && self.voltage_lost.val()
                        && self.held_back.val()));
        }

        self.unloaded.value.next = self.voltage.val();
        self.doubting.d.next =
            !self.unloaded.reached.val() && (self.cause.val() != Cause::LowSupply);
        self.is_doubtful.next = self.doubting.q.val();

        self.diagnosis.trip.next = self.tripping.q.val();
        self.diagnosis.shorted.next = self.voltage_lost.val();
        self.diagnosis.burning.next = self.burning.val();
        self.diagnosis.current_lost.next = self.current_lost.val();
        self.diagnosis.over_voltage.next = self.over_voltage.val();
        self.diagnosis.timed_out.next = self.state.val() == ChannelState::SoftStart;
        self.diagnosis.alarm.next = self.alarm.val();
        self.diagnosis.cause.next = self.cause.val();
        self.next_fault.next = self.diagnosis.fault.val();
    }
}
