use super::tuning;
use super::{Pwm, Supervisor};
use crate::blocks::{Comparator, Level, SlotSequencer, Timer};
use crate::chips::description::Description;
use crate::control::{BurstMeter, Cadence, Cause, ChannelState, Control, Diagnosis, Fault};
use crate::design::inverter::Plant;
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// From ignition to the first dark burst: long enough for the voltage sense to forget the strike.
const DIMMING_DELAY: f64 = 500e-6;
/// After a stop, the current sense shows the lamp of the last run for less than so many time constants.
const SENSE_MEMORY: f64 = 20.0 / 3.0;

/// A single-channel controller, but for its soft start, its protection rule and its legs.
///
/// The chip says *when* to stop, with `trip`. The core knows enough to say *why*.
#[derive(LogicBlock, Ports)]
pub struct Core {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) enable: Signal<In, Bit>,
    pub(crate) vdd: Signal<In, Code>,
    /// The switches' supply, for the feed-forward; 0 V if it is not sensed.
    pub(crate) supply: Signal<In, Code>,
    pub(crate) current: Signal<In, Code>,
    pub(crate) target: Signal<In, Code>,
    pub(crate) voltage: Signal<In, Code>,
    pub(crate) limit: Signal<In, Code>,
    pub(crate) ceiling: Signal<In, Level>,
    /// The soft start is over, so a level at the ceiling is all that the drive can give.
    pub(crate) started: Signal<In, Bit>,
    /// The chip's own sign of ignition.
    pub(crate) lit: Signal<In, Bit>,
    /// Any current at all flows.
    pub(crate) conducting: Signal<In, Bit>,
    /// The dimming circuit asks for darkness. It is obeyed once the lamp has been lit.
    pub(crate) dim: Signal<In, Bit>,
    pub(crate) trip: Signal<In, Bit>,
    /// If the chip trips now, it is for the current in its switch.
    pub(crate) over_current: Signal<In, Bit>,
    /// If the chip trips now, it is for the lamp's voltage.
    pub(crate) over_voltage: Signal<In, Bit>,

    pub(crate) run: Signal<Out, Bit>,
    pub(crate) burning: Signal<Out, Bit>,
    pub(crate) state: Signal<Out, ChannelState>,
    pub(crate) fault: Signal<Out, Fault>,
    pub(crate) cause: Signal<Out, Cause>,
    /// Every [`SlotSequencer::ROUND`], for the chip's long timers.
    pub(crate) tick: Signal<Out, Bit>,
    pub(crate) level: Signal<Out, Level>,
    pub(crate) out_of_drive: Signal<Out, Bit>,
    /// These two are [`Control`]'s.
    pub(crate) current_lost: Signal<Out, Bit>,
    pub(crate) arrived: Signal<Out, Bit>,
    pub(crate) settled: Signal<Out, Bit>,
    pub(crate) switching: Signal<Out, Bit>,
    pub(crate) side: Signal<Out, Bit>,
    pub(crate) pulse: Signal<Out, Bit>,
    pub(crate) dark: Signal<Out, Bit>,

    supervisor: Supervisor,
    control: Control,
    diagnosis: Diagnosis,
    pwm: Pwm,
    cadence: Cadence,
    meter: BurstMeter,
    dimming_delay: Timer,
    forgotten: Timer,
    /// The lamp has gone out too recently for `lit` to be believed.
    remembered: DFF<Bit>,
    /// The end of this chip's turn, a clock late. The results stand that long.
    taking: DFF<Bit>,
    committing: DFF<Bit>,
    next_level: DFF<Level>,
    steady_level: DFF<Level>,
    is_dark: DFF<Bit>,
    is_prolonged: DFF<Bit>,
    is_exhausted: DFF<Bit>,
    has_arrived: DFF<Bit>,
    is_settled: DFF<Bit>,
    has_lost_current: DFF<Bit>,
    has_lost_voltage: DFF<Bit>,
    /// The tank has rung up since the lamp last had half its current, so the restart is why its voltage is low.
    has_rung: DFF<Bit>,
    half_current: Comparator,
    is_alarmed: DFF<Bit>,
    found: DFF<Cause>,
    active: DFF<Bit>,
    ignited: DFF<Bit>,
}

impl Core {
    /// The core of a chip, with its loops sized for a plant.
    pub fn new(description: &Description, plant: &Plant) -> Self {
        let burst_lag = 2.0 / description.timing.run_frequency;
        let tuning = tuning(description, plant);
        Core!(
            supervisor: Supervisor::new(description, plant),
            control: Control::new(&tuning),
            half_current: Comparator::new(tuning.current_volts() / 2.0),
            pwm: Pwm::new(&description.ramp),
            cadence: Cadence::new(description.timing.strike_frequency),
            forgotten: Timer::new(SlotSequencer::rounds(SENSE_MEMORY * tuning.senses.current.decay)),
            dimming_delay: Timer::new(SlotSequencer::rounds(DIMMING_DELAY - burst_lag)),
        )
    }
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, next_level, steady_level, is_dark, is_prolonged, is_exhausted);
        dff_setup!(self, clock, has_arrived, is_settled, has_lost_current, has_lost_voltage);
        dff_setup!(self, clock, has_rung, is_alarmed, found);
        clock!(self, clock, supervisor, control, diagnosis, pwm, cadence, meter, dimming_delay);
        clock!(self, clock, taking, committing, active, ignited, half_current);
        clock!(self, clock, forgotten, remembered);
        self.half_current.value.next = self.current.val();

        self.supervisor.reset.next = self.reset.val();
        self.supervisor.enable.next = self.enable.val();
        self.supervisor.vdd.next = self.vdd.val();
        self.supervisor.commit.next = self.committing.q.val();
        self.supervisor.next_state.next = self.control.next_state.val();
        self.supervisor.trip.next = self.diagnosis.fault.val();
        self.active.d.next = self.supervisor.run.val();
        self.ignited.d.next = self.supervisor.burning.val();
        self.run.next = self.active.q.val();
        self.burning.next = self.ignited.q.val();
        self.state.next = self.supervisor.state.val();
        self.fault.next = self.supervisor.fault.val();

        self.control.enable.next = self.supervisor.permitted.val();
        self.control.striking.next = !self.burning.val();
        self.control.supply.next = self.supply.val();
        self.control.bias.next = 0.into();
        self.control.sparing.next = false;
        self.control.wandering.next = false;
        self.control.ceiling.next = self.ceiling.val();
        self.control.started.next = self.started.val();
        self.control.parity.next = self.cadence.parity.val();
        self.control.state.next = self.state.val();
        self.control.current.next = self.current.val();
        self.control.target.next = self.target.val();
        self.control.voltage.next = self.voltage.val();
        self.control.limit.next = self.limit.val();
        self.forgotten.run.next = !self.burning.val();
        self.forgotten.tick.next = self.control.round.val();
        self.remembered.d.next =
            self.burning.val() || (self.remembered.q.val() && !self.forgotten.done.val());
        self.control.lit.next = self.lit.val() && !self.remembered.q.val();
        self.control.conducting.next = self.conducting.val();
        self.control.whole.next = self.meter.whole.val();
        self.control.partial.next = self.meter.partial.val();
        self.control.part.next = self.meter.part.val();
        self.tick.next = self.control.round.val();

        self.taking.d.next = self.control.turn_end.val() && !self.control.slot.val().any();
        self.committing.d.next = self.control.commit.val() && !self.control.slot.val().any();
        if self.taking.q.val() {
            self.next_level.d.next = self.control.level.val();
            self.steady_level.d.next = self.control.steady_level.val();
            self.is_dark.d.next = self.control.dark.val();
            self.is_prolonged.d.next = self.control.prolong.val();
            self.is_exhausted.d.next = self.control.out_of_drive.val();
            self.has_arrived.d.next = self.control.arrived.val();
            self.is_settled.d.next = self.control.settled.val() && self.run.val();
            self.has_lost_current.d.next = self.control.current_lost.val();
            self.has_lost_voltage.d.next = self.control.voltage_lost.val();
            self.has_rung.d.next = self.burning.val()
                && (self.control.over_voltage.val()
                    || (self.has_rung.q.val() && !self.half_current.reached.val()));
            self.is_alarmed.d.next = self.control.alarm.val();
            self.found.d.next = self.control.cause.val();
        }
        self.cause.next = Cause::None;
        if self.supervisor.low_supply.val() {
            self.cause.next = Cause::LowSupply;
        } else if self.fault.val() != Fault::None {
            self.cause.next = self.found.q.val();
        }
        self.level.next = self.steady_level.q.val();
        self.out_of_drive.next = self.is_exhausted.q.val();
        self.arrived.next = self.has_arrived.q.val();
        self.settled.next = self.is_settled.q.val();
        self.current_lost.next = self.has_lost_current.q.val();

        self.dimming_delay.run.next = self.burning.val();
        self.dimming_delay.tick.next = self.tick.val();
        self.cadence.position.next = self.pwm.position.val();
        self.meter.run.next = self.run.val();
        self.meter.wanted.next =
            !self.dim.val() || !self.dimming_delay.done.val() || self.is_prolonged.q.val();
        self.meter.tick.next = self.cadence.tick.val();
        self.meter.decide.next = self.cadence.decide.val();
        self.meter.cycle_start.next = self.pwm.cycle_start.val();

        self.pwm.run.next = self.run.val();
        self.pwm.striking.next = !self.burning.val();
        self.pwm.level.next = self.next_level.q.val();
        self.pwm.blank.next = self.is_dark.q.val();
        self.switching.next = self.pwm.switching.val();
        self.side.next = self.pwm.side.val();
        self.pulse.next = self.pwm.pulse.val();
        self.dark.next = self.pwm.dark.val();

        self.diagnosis.trip.next = self.trip.val();
        self.diagnosis.shorted.next =
            self.over_current.val() || (self.has_lost_voltage.q.val() && !self.has_rung.q.val());
        self.diagnosis.burning.next = self.burning.val();
        self.diagnosis.current_lost.next = self.current_lost.val();
        self.diagnosis.over_voltage.next = self.over_voltage.val();
        self.diagnosis.timed_out.next = false;
        self.diagnosis.alarm.next = self.is_alarmed.q.val();
        self.diagnosis.cause.next = self.found.q.val();
    }
}
