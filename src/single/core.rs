use super::{Profile, Pwm, Regulator, Sensed, Supervisor};
use crate::blocks::{Comparator, Level, SlotSequencer, Strobe, Timer};
use crate::inverter::Plant;
use crate::protection::{CURRENT_LOST, FB_SETTLING, SOME_VOLTAGE, VOLTAGE_LOST};
use crate::units::{Code, FULL_SCALE_VOLTS, clocks};
use crate::{ChannelState, Fault, assemble, ports};
use rust_hdl::prelude::*;

/// From ignition to the first dark burst: long enough for the voltage sense to forget the strike.
const DIMMING_DELAY: f64 = 500e-6;

/// A single-channel controller, but for its soft start, its protection rule and its legs.
///
/// The chip says *when* to stop, with `trip`. The core knows enough to say *why*.
#[derive(LogicBlock)]
pub struct Core {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub vdd: Signal<In, Code>,
    pub current: Signal<In, Code>,
    pub target: Signal<In, Code>,
    pub voltage: Signal<In, Code>,
    pub limit: Signal<In, Code>,
    pub ceiling: Signal<In, Level>,
    /// The soft start is over, so a level at the ceiling is all that the drive can give.
    pub started: Signal<In, Bit>,
    /// The chip's own sign of ignition.
    pub lit: Signal<In, Bit>,
    /// Any current at all flows.
    pub conducting: Signal<In, Bit>,
    /// The dimming circuit asks for darkness. It is obeyed once the lamp has been lit.
    pub dim: Signal<In, Bit>,
    pub trip: Signal<In, Bit>,
    /// If the chip trips now, it is for the current in its switch.
    pub over_current: Signal<In, Bit>,
    /// If the chip trips now, it is for the lamp's voltage.
    pub over_voltage: Signal<In, Bit>,

    pub run: Signal<Out, Bit>,
    pub burning: Signal<Out, Bit>,
    pub state: Signal<Out, ChannelState>,
    pub fault: Signal<Out, Fault>,
    /// Every [`SlotSequencer::ROUND`], for the chip's long timers.
    pub tick: Signal<Out, Bit>,
    pub level: Signal<Out, Level>,
    pub out_of_drive: Signal<Out, Bit>,
    /// No current for some driven time, summed over bursts. The dark neither adds nor clears.
    pub current_lost: Signal<Out, Bit>,
    /// The sense pins show the lamp as it is driven, not the dark or the edge of a burst.
    pub settled: Signal<Out, Bit>,
    pub switching: Signal<Out, Bit>,
    pub side: Signal<Out, Bit>,
    pub pulse: Signal<Out, Bit>,
    pub dark: Signal<Out, Bit>,

    senses_voltage: Constant<Bit>,
    supervisor: Supervisor,
    pace: Strobe,
    regulator: Regulator,
    pwm: Pwm,
    voltage_low: Comparator,
    voltage_limit: Comparator,
    voltage_high: Comparator,
    burst_age: Timer,
    without_current: Timer,
    without_voltage: Timer,
    dimming_delay: Timer,
    /// Fifteen sixteenths of the target.
    near_target: DFF<Code>,
    at_target: DFF<Bit>,
    active: DFF<Bit>,
    ignited: DFF<Bit>,
    cause: DFF<Fault>,
}

ports!(Core: reset, enable, vdd, current, target, voltage, limit, ceiling, started, lit, conducting,
    dim, trip, over_current, over_voltage, run, burning, state, fault, tick, level, out_of_drive,
    current_lost, settled, switching, side, pulse, dark);

impl Core {
    pub fn new(profile: &Profile, plant: &Plant) -> Self {
        let scale = |what| profile.sensing(what).map(|(_, volts)| volts);
        let rated = scale(Sensed::Current).expect("every chip senses its lamp's current");
        let voltage_gain = |volts| plant.voltage_gain(profile.timing.strike_frequency, volts);
        let limit = scale(Sensed::Voltage).unwrap_or(FULL_SCALE_VOLTS);
        assemble!(
            senses_voltage: Constant::new(scale(Sensed::Voltage).is_some()),
            supervisor: Supervisor::new(profile.under_voltage, profile.enable_releases),
            pace: Strobe::new(1.0 / SlotSequencer::ROUND),
            regulator: Regulator::new(
                plant.current_gain(profile.timing.run_frequency, rated),
                scale(Sensed::Voltage).map(voltage_gain),
            ),
            pwm: Pwm::new(&profile.ramp),
            voltage_low: Comparator::new(SOME_VOLTAGE * limit * plant.lamp.voltage / plant.lamp.limit),
            voltage_limit: Comparator::new(limit),
            voltage_high: Comparator::new(1.25 * limit),
            burst_age: Timer::new(clocks(FB_SETTLING)),
            without_current: Timer::new(clocks(CURRENT_LOST)),
            without_voltage: Timer::new(clocks(VOLTAGE_LOST)),
            dimming_delay: Timer::new(SlotSequencer::rounds(DIMMING_DELAY));
            clock, reset, enable, vdd, current, target, voltage, limit, ceiling, started, lit,
            conducting, dim, trip, over_current, over_voltage, run, burning, state, fault, tick,
            level, out_of_drive, current_lost, settled, switching, side, pulse, dark,
            near_target, at_target, active, ignited, cause
        )
    }
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, supervisor, pace, regulator, pwm, voltage_low, voltage_limit);
        clock!(self, clock, voltage_high, burst_age, without_current, without_voltage);
        clock!(self, clock, dimming_delay, near_target, at_target, active, ignited, cause);

        self.voltage_low.value.next = self.voltage.val();
        self.voltage_limit.value.next = self.voltage.val();
        self.voltage_high.value.next = self.voltage.val();
        self.near_target.d.next = self.target.val() - (self.target.val() >> 4);
        self.at_target.d.next = self.current.val() >= self.near_target.q.val();
        self.out_of_drive.next = self.regulator.saturated.val() && self.started.val();

        self.supervisor.reset.next = self.reset.val();
        self.supervisor.enable.next = self.enable.val();
        self.supervisor.vdd.next = self.vdd.val();
        self.supervisor.at_limit.next = self.voltage_limit.reached.val();
        self.supervisor.lit.next = self.lit.val();
        self.supervisor.regulated.next = self.at_target.q.val() || self.out_of_drive.val();
        self.supervisor.cause.next = self.cause.q.val();
        self.active.d.next = self.supervisor.run.val();
        self.ignited.d.next = self.supervisor.burning.val();
        self.run.next = self.active.q.val();
        self.burning.next = self.ignited.q.val();
        self.state.next = self.supervisor.state.val();
        self.fault.next = self.supervisor.fault.val();
        self.tick.next = self.pace.tick.val();

        self.dimming_delay.run.next = self.burning.val();
        self.dimming_delay.tick.next = self.tick.val();
        self.pwm.run.next = self.run.val();
        self.pwm.striking.next = !self.burning.val();
        self.pwm.level.next = self.regulator.level.val();
        self.pwm.blank.next = self.dim.val() && self.dimming_delay.done.val();
        self.switching.next = self.pwm.switching.val();
        self.side.next = self.pwm.side.val();
        self.pulse.next = self.pwm.pulse.val();
        self.dark.next = self.pwm.dark.val();

        self.burst_age.run.next = self.run.val() && !self.dark.val();
        self.burst_age.tick.next = true;
        self.settled.next = self.burst_age.done.val();
        self.without_current.run.next = self.run.val() && !self.conducting.val();
        self.without_current.tick.next = !self.dark.val();
        self.current_lost.next = self.without_current.done.val();
        self.without_voltage.run.next =
            self.senses_voltage.val() && !self.voltage_low.reached.val();
        self.without_voltage.tick.next = !self.dark.val();

        // Far over the limit, there is too much drive to wind down from: start again from zero.
        self.regulator.run.next = self.run.val() && !self.voltage_high.reached.val();
        self.regulator.tick.next = self.tick.val();
        self.regulator.current.next = self.current.val();
        self.regulator.target.next = self.target.val();
        self.regulator.voltage.next = self.voltage.val();
        self.regulator.limit.next = self.limit.val();
        self.regulator.hold.next =
            self.dark.val() || !(self.settled.val() || self.current_lost.val());
        self.regulator.ceiling.next = self.ceiling.val();
        self.level.next = self.regulator.level.val();

        if !self.trip.val() {
            self.cause.d.next = Fault::None;
        } else if self.over_current.val() || self.without_voltage.done.val() {
            self.cause.d.next = Fault::Short;
        } else if self.burning.val() && self.current_lost.val() {
            self.cause.d.next = Fault::BrokenLamp;
        } else if self.burning.val() && self.over_voltage.val() {
            self.cause.d.next = Fault::OverVoltage;
        } else {
            self.cause.d.next = Fault::OpenLamp;
        }
    }
}
