use super::classifier::{History, Reached, Suspicions};
use super::drive_limit::{DriveLimitFlags, DriveLimitState};
use super::drop_outs::DropOutState;
use super::stuck_sense::SenseHistory;
use super::{DriveLimit, DrivePlausibility, DropOuts, FaultClassifier};
use super::{HandoverLimit, SenseSwapCheck, StuckSense};
use crate::blocks::{Level, Turn, threshold};
use crate::bundle;
use crate::control::drive_law::{LEAST_SUPPLY, NOMINAL_SUPPLY_PIN};
use crate::control::pace::SlowRounds;
use crate::control::sense::{SOME_CURRENT, SOME_VOLTAGE};
use crate::control::signals::Samples;
use crate::control::signals::{
    Alarm, Burst, Common, DriveFlags, Flags, Losses, Regulation, Sample,
};
use crate::control::state::Cause;
use crate::control::tuning::Tuning;
use crate::design::sense::Senses;
use crate::design::units::{Code, volts};
use crate::hdl::ports::Ports;
use crate::hdl::register::Register;
use rust_hdl::prelude::*;

/// Below this part of nominal, the supply is outside its tolerance and may be to blame.
pub const LOW_SUPPLY: f64 = 0.87;
/// The parts of the voltage limit below which a sense is silent, and from which it has answered.
const SILENT: f64 = 0.025;
const ANSWERING: f64 = 0.08;
/// The part of its rated voltage below which a lamp is hardly lit.
const LAMP_VOLTAGE: f64 = 0.75;
/// The part of its strike voltage that every cold lamp must have seen.
const STRIKE_VOLTAGE: f64 = 0.85;
/// The part of the rated current that a sound inverter gives at the least, with all the drive there is.
const ENOUGH_CURRENT: f64 = 7.0 / 8.0;

bundle! {
    /// What the guard keeps of a channel.
    pub struct GuardState {
        voltage: SenseHistory,
        current: SenseHistory,
        limit: DriveLimitState,
        drop_outs: DropOutState,
        history: History,
        cause: Cause,
    }

    /// How the guard holds a drive back.
    pub struct Restraint {
        /// The channel's gates carry no power yet, though its regulator gets ready.
        uncalled: Bit,
        /// Its drive must not rise.
        hold: Bit,
        /// It would give any tank within its tolerance the rated current.
        drive_above_rated: Bit,
        /// The most that any channel's regulator may hold.
        ceiling: Level,
    }
}

/// The checks of twelve channels, in [`Control`](crate::control::Control)'s turns.
#[derive(LogicBlock, Ports)]
pub struct Guard {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) turn: Turn<In>,
    pub(crate) slow: SlowRounds<In>,
    pub(crate) common: Common<In>,
    pub(crate) samples: Samples<In>,
    pub(crate) sample: Sample<In>,
    pub(crate) flags: Flags<In>,
    pub(crate) burst: Burst<In>,
    pub(crate) drive_flags: DriveFlags<In>,
    pub(crate) loss: Losses<In>,
    pub(crate) regulation: Regulation<In>,
    pub(crate) earlier: GuardState<In>,
    pub(crate) now: GuardState<Out>,
    pub(crate) restraint: Restraint<Out>,
    pub(crate) alarm: Alarm<Out>,

    is_on: Constant<Bit>,
    is_blind: Constant<Bit>,
    has_dead_zone: Constant<Bit>,
    knows_its_tank: Constant<Bit>,
    has_neighbours: Constant<Bit>,
    /// The ripple of a lamp's rated voltage stands out of the noise.
    lamp_ripples: Constant<Bit>,
    supply_wired: Constant<Code>,
    supply_normal: Constant<Code>,
    trace_of_voltage: Constant<Code>,
    answering_voltage: Constant<Code>,
    lamp_voltage: Constant<Code>,
    strike_voltage: Constant<Code>,
    enough_current: Constant<Code>,
    audible_current: Constant<Code>,
    reached: Register<Reached>,
    history: Register<History>,
    found: Register<Suspicions>,
    voltage: StuckSense,
    current: StuckSense,
    plausibility: DrivePlausibility,
    limit: DriveLimit,
    handover: HandoverLimit,
    swap: SenseSwapCheck,
    drop_outs: DropOuts,
    classifier: FaultClassifier,
    sagging: DFF<Bit>,
    current_below_enough: DFF<Bit>,
    fell_from_strike_voltage: DFF<Bit>,
    voltage_gone: DFF<Bit>,
    /// A lamp that waits for the others may have little voltage, but not none.
    silent_but_lit: DFF<Bit>,
    is_held: DFF<Bit>,
    is_alarmed: DFF<Bit>,
    /// There is no trace of voltage, and no diode explains that.
    is_mute: Signal<Local, Bit>,
    /// The lamp has all the current that it should, and is not dimmed by that.
    undimmed: Signal<Local, Bit>,
    unloaded: Signal<Local, Bit>,
    suspect: Signal<Local, Bit>,
    is_in_trough: Signal<Local, Bit>,
}

impl Guard {
    /// For a plant that is not `guarded`, every output stays low.
    pub fn new(tuning: &Tuning) -> Self {
        let (Senses { current, voltage }, lamp) = (tuning.senses, tuning.plant.lamp);
        // Rounded to sixteen codes, a threshold takes half the logic.
        let near = |level: f64| threshold((level / volts(16)).round().max(1.0) * volts(16));
        let if_sensed = |level: f64| if tuning.is_blind { threshold(0.0) } else { near(level) };
        Guard!(
            is_on: Constant::new(tuning.plant.guarded),
            is_blind: Constant::new(tuning.is_blind),
            knows_its_tank: Constant::new(!tuning.is_biased),
            has_dead_zone: Constant::new(voltage.dead_zone() > 0.0),
            has_neighbours: Constant::new(tuning.plant.guarded && tuning.has_neighbours),
            lamp_ripples: Constant::new(tuning.lamp_volts(1.0) >= Tuning::ripple_shows_from(&voltage)),
            supply_wired: threshold(LEAST_SUPPLY * NOMINAL_SUPPLY_PIN),
            supply_normal: near(LOW_SUPPLY * NOMINAL_SUPPLY_PIN),
            trace_of_voltage: if_sensed(voltage.pin(SILENT)),
            answering_voltage: near(voltage.pin(ANSWERING)),
            lamp_voltage: if_sensed(tuning.lamp_volts(LAMP_VOLTAGE)),
            strike_voltage: if_sensed(voltage.pin(STRIKE_VOLTAGE * lamp.strike / lamp.limit)),
            enough_current: near(current.pin(ENOUGH_CURRENT)),
            audible_current: near(current.pin(1.3 * voltage.dead_zone() * lamp.limit / lamp.voltage)),
            voltage: StuckSense::new(&voltage, SOME_VOLTAGE * tuning.lamp_volts(1.0)),
            current: StuckSense::new(&current, SOME_CURRENT * current.set_point),
            plausibility: DrivePlausibility::new(tuning),
            limit: DriveLimit::new(tuning),
            handover: HandoverLimit::new(tuning),
        )
    }
}

impl Logic for Guard {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, reached, history, voltage, current, plausibility, limit, handover);
        clock!(self, clock, swap, drop_outs, classifier, sagging, found, current_below_enough);
        clock!(self, clock, fell_from_strike_voltage, voltage_gone);
        clock!(self, clock, silent_but_lit, is_held, is_alarmed);
        History::join(&mut self.history.q, &mut self.now.history);

        self.reached.d.supply_wired.next = self.reached.q.supply_wired.val()
            || (self.samples.vins.val() >= self.supply_wired.val());
        self.reached.d.supply_normal.next = self.samples.vins.val() >= self.supply_normal.val();
        self.sagging.d.next =
            self.reached.q.supply_wired.val() && !self.reached.q.supply_normal.val();
        self.reached.d.trace_of_voltage.next =
            self.sample.voltage.val() >= self.trace_of_voltage.val();
        self.reached.d.answering_voltage.next =
            self.sample.voltage.val() >= self.answering_voltage.val();
        self.reached.d.lamp_voltage.next = self.sample.voltage.val() >= self.lamp_voltage.val();
        self.reached.d.strike_voltage.next = self.sample.voltage.val() >= self.strike_voltage.val();
        self.reached.d.enough_current.next = self.sample.current.val() >= self.enough_current.val();
        self.reached.d.audible_current.next =
            self.sample.current.val() >= self.audible_current.val();
        self.is_mute.next = !self.reached.q.trace_of_voltage.val()
            && (self.reached.q.audible_current.val() || !self.has_dead_zone.val());
        self.undimmed.next =
            self.flags.regulated.val() && !self.flags.dimmed.val() && self.flags.burning.val();

        self.current.tick.next =
            self.slow.tick.val() && !(self.common.wandering.val() && self.flags.burning.val());
        self.current.value.next = self.sample.current.val();
        self.current.telling.next = self.flags.stopped.val() || !self.burst.driven.val();
        SenseHistory::join(&mut self.earlier.current, &mut self.current.earlier);
        SenseHistory::join(&mut self.current.now, &mut self.now.current);
        self.voltage.tick.next =
            self.slow.tick.val() && !(self.common.wandering.val() && self.flags.burning.val());
        self.voltage.value.next = self.sample.voltage.val();
        self.voltage.telling.next = self.flags.stopped.val()
            || !self.burst.driven.val()
            || (self.lamp_ripples.val() && self.undimmed.val());
        SenseHistory::join(&mut self.earlier.voltage, &mut self.voltage.earlier);
        SenseHistory::join(&mut self.voltage.now, &mut self.now.voltage);
        self.found.d.current_stuck.next = self.earlier.current.still.val() >= 4;
        self.found.d.voltage_stuck.next = self.earlier.voltage.still.val() >= 4;

        Sample::join(&mut self.sample, &mut self.plausibility.sample);
        DriveFlags::join(&mut self.drive_flags, &mut self.plausibility.drive_flags);
        Regulation::join(&mut self.regulation, &mut self.plausibility.regulation);
        Samples::join(&mut self.samples, &mut self.plausibility.samples);
        self.restraint.drive_above_rated.next =
            self.is_on.val() && self.plausibility.range.above_rated.val();
        // The ceiling may stop the drive before it is implausible, and a soft start's for long.
        self.current_below_enough.d.next = !self.drive_flags.striking.val()
            && self.reached.q.supply_normal.val()
            && self.sample.conducting.val()
            && (self.plausibility.range.above_rated.val()
                || (self.sample.start.done.val() && self.plausibility.range.at_rated.val()))
            && !self.reached.q.enough_current.val();
        // An open tank's voltage never falls as its drive rises, so a lamp has struck unseen.
        // Where the frequency moves, or the tank may be far off, a harmonic can make it fall.
        self.history.d.could_strike.next = !self.drive_flags.restart.val()
            && (self.earlier.history.could_strike.val() || self.reached.q.strike_voltage.val());
        self.fell_from_strike_voltage.d.next = self.knows_its_tank.val()
            && self.earlier.history.could_strike.val()
            && !self.reached.q.strike_voltage.val()
            && !self.flags.some_current.val()
            && !self.flags.burning.val()
            && self.reached.q.supply_normal.val()
            && self.plausibility.range.at_rated.val();
        // Without a voltage sense, a missing lamp explains any drive.
        self.found.d.overdriven.next = (self.plausibility.range.implausible.val()
            && (!self.is_blind.val() || self.sample.conducting.val()))
            || (self.drive_flags.capped.val() && self.current_below_enough.q.val())
            || self.fell_from_strike_voltage.q.val();

        self.unloaded.next = !self.is_blind.val() && !self.flags.some_current.val();
        self.found.d.at_drive_limit.next = self.unloaded.val()
            && self.plausibility.range.above_trusted.val()
            && self.limit.flags.reached.val();
        self.suspect.next = self.found.q.overdriven.val() || self.found.q.at_drive_limit.val();
        SlowRounds::join(&mut self.slow, &mut self.limit.slow);
        Regulation::join(&mut self.regulation, &mut self.limit.regulation);
        self.limit.band.next = self.plausibility.band.val();
        self.limit.rose.next = self.voltage.rose.val();
        self.limit.tighten.next = self.flags.some_current.val() || self.drive_flags.restart.val();
        // A supply that is too low gives less than the regulator believes.
        self.limit.doubt.next = self.drive_flags.steady.val()
            && self.suspect.val()
            && !(self.drive_flags.capped.val() && self.sagging.q.val());
        // A current that hovers at the chip's threshold is too often there to count as lost. So its
        // troughs must not clear the doubt of its crests.
        self.is_in_trough.next = self.drive_flags.capped.val()
            && self.flags.burning.val()
            && !self.sample.conducting.val();
        self.limit.cleared.next = self.flags.stopped.val()
            || (self.drive_flags.steady.val() && !self.suspect.val() && !self.is_in_trough.val());
        DriveLimitState::join(&mut self.earlier.limit, &mut self.limit.earlier);
        DriveLimitState::join(&mut self.limit.now, &mut self.now.limit);

        Turn::join(&mut self.turn, &mut self.handover.turn);
        DriveFlags::join(&mut self.drive_flags, &mut self.handover.drive_flags);
        self.restraint.ceiling.next = self.handover.ceiling.val();

        Turn::join(&mut self.turn, &mut self.swap.turn);
        Common::join(&mut self.common, &mut self.swap.common);
        // A current sense that sticks high keeps its drive down, and must not hold up the others.
        self.swap.answered.next = self.flags.stopped.val()
            || self.flags.burning.val()
            || self.reached.q.answering_voltage.val()
            || self.plausibility.range.above_trusted.val();
        self.restraint.uncalled.next = self.has_neighbours.val() && self.swap.call.uncalled.val();
        self.history.d.was_silent.next = self.swap.begun.val()
            && !self.flags.stopped.val()
            && (self.earlier.history.was_silent.val() || !self.reached.q.trace_of_voltage.val());
        self.found.d.misplaced.next = self.restraint.uncalled.val()
            && self.history.q.was_silent.val()
            && self.reached.q.answering_voltage.val();

        SlowRounds::join(&mut self.slow, &mut self.drop_outs.slow);
        Flags::join(&mut self.flags, &mut self.drop_outs.flags);
        self.drop_outs.steady.next = self.flags.burning.val()
            && self.drive_flags.steady.val()
            && !self.flags.dimmed.val()
            && !self.sagging.q.val();
        self.drop_outs.parted.next =
            !self.flags.some_current.val() && self.reached.q.lamp_voltage.val();
        DropOutState::join(&mut self.earlier.drop_outs, &mut self.drop_outs.earlier);
        DropOutState::join(&mut self.drop_outs.now, &mut self.now.drop_outs);

        if self.flags.stopped.val() {
            self.history.d.supply_too_low.next = false;
        } else if self.drive_flags.capped.val() && self.sagging.q.val() {
            self.history.d.supply_too_low.next =
                self.sample.start.done.val() || self.flags.burning.val();
        } else {
            self.history.d.supply_too_low.next = self.earlier.history.supply_too_low.val()
                && !self.flags.regulated.val()
                && (self.flags.burning.val() || !self.flags.at_limit.val());
        }
        self.history.d.surged.next = self.flags.stopped.val()
            || self.flags.excessive.val()
            || (self.earlier.history.surged.val()
                && !(self.voltage.rose.val() && self.flags.some_voltage.val()));
        // A dummy load that is dimmed by its current has little voltage too.
        self.voltage_gone.d.next = self.flags.burning.val()
            && self.drive_flags.steady.val()
            && self.plausibility.range.above_trusted.val()
            && (self.is_mute.val() || (self.undimmed.val() && !self.drive_flags.striking.val()));
        self.silent_but_lit.d.next = self.flags.quarter.val() && self.is_mute.val();

        self.is_held.d.next = self.is_on.val()
            && ((self.unloaded.val()
                && (self.plausibility.range.implausible.val()
                    || self.found.q.at_drive_limit.val()))
                || (self.has_neighbours.val()
                    && self.swap.call.waiting.val()
                    && self.plausibility.range.above_half_trusted.val()));
        self.restraint.hold.next = self.is_held.q.val();
        self.is_alarmed.d.next = self.is_on.val()
            && !self.flags.stopped.val()
            && (self.found.q.voltage_stuck.val()
                || self.found.q.current_stuck.val()
                || (self.limit.flags.expired.val() && self.suspect.val())
                || self.found.q.misplaced.val()
                || self.drop_outs.now.count.val().all()
                || (self.voltage_gone.q.val()
                    && (self.loss.voltage_lost.val() || self.silent_but_lit.q.val())));
        self.alarm.raised.next = self.is_alarmed.q.val();

        Flags::join(&mut self.flags, &mut self.classifier.flags);
        History::join(&mut self.history.q, &mut self.classifier.history);
        Reached::join(&mut self.reached.q, &mut self.classifier.reached);
        Suspicions::join(&mut self.found.q, &mut self.classifier.found);
        DriveLimitFlags::join(&mut self.limit.flags, &mut self.classifier.limit);
        self.classifier.dropping_out.next = self.drop_outs.now.count.val() >= 2;
        self.classifier.strike_voltage.next =
            self.reached.q.strike_voltage.val() && !self.is_blind.val();
        self.classifier.earlier.next = self.earlier.cause.val();
        self.now.cause.next = self.classifier.cause.val();
        self.alarm.cause.next = Cause::None;
        if self.is_on.val() {
            self.alarm.cause.next = self.classifier.cause.val();
        }
    }
}
