use super::{Balance, DropOuts, Handover, Inquest, Leash, Liveness, RollCall};
use crate::blocks::{Comparator, Level, Slot, SlotRam};
use crate::control::drive_law::{LEAST_SUPPLY, NOMINAL_SUPPLY_PIN};
use crate::control::sense::{SOME_CURRENT, SOME_VOLTAGE};
use crate::control::{Cause, Tuning};
use crate::design::sense::Senses;
use crate::design::units::{Code, volts};
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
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

/// The checks of twelve channels, in [`Control`](crate::control::Control)'s turns.
///
/// `current` and `voltage` come on the turn's fifth clock, and the flags up to four clocks later.
#[derive(LogicBlock, Ports)]
pub struct Guard {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) round: Signal<In, Bit>,
    pub(crate) enable: Signal<In, Bit>,
    pub(crate) supply: Signal<In, Code>,
    pub(crate) striking: Signal<In, Bit>,
    pub(crate) drive: Signal<In, Bits<12>>,
    pub(crate) current: Signal<In, Code>,
    pub(crate) voltage: Signal<In, Code>,
    /// The channel is off or has failed.
    pub(crate) stopped: Signal<In, Bit>,
    pub(crate) burning: Signal<In, Bit>,
    /// The soft start is over.
    pub(crate) started: Signal<In, Bit>,
    /// The frequency may be one at which the ADC's scan hides a lit lamp's ripple.
    pub(crate) wandering: Signal<In, Bit>,
    /// The drive goes back to its least.
    pub(crate) restart: Signal<In, Bit>,
    /// The cycle is not a dark one.
    pub(crate) driven: Signal<In, Bit>,
    /// The senses show the steady drive, and not the edge of a burst.
    pub(crate) steady: Signal<In, Bit>,
    /// The level is at its ceiling.
    pub(crate) capped: Signal<In, Bit>,
    /// The chip's own sign that any current flows.
    pub(crate) conducting: Signal<In, Bit>,
    /// These are [`Sense`](crate::control::Sense)'s.
    pub(crate) some_current: Signal<In, Bit>,
    pub(crate) quarter: Signal<In, Bit>,
    pub(crate) regulated: Signal<In, Bit>,
    pub(crate) excessive: Signal<In, Bit>,
    pub(crate) dimmed: Signal<In, Bit>,
    pub(crate) some_voltage: Signal<In, Bit>,
    pub(crate) at_limit: Signal<In, Bit>,
    /// [`Protection`](crate::control::Protection)'s.
    pub(crate) voltage_lost: Signal<In, Bit>,

    /// The channel's gates carry no power yet, though its regulator gets ready. Valid from the third clock.
    pub(crate) uncalled: Signal<Out, Bit>,
    /// Its drive must not rise. Valid from the ninth.
    pub(crate) hold: Signal<Out, Bit>,
    /// It would give any tank within its tolerance the rated current. Valid from the fifth.
    pub(crate) generous: Signal<Out, Bit>,
    /// The most that any channel's regulator may hold, from the third.
    pub(crate) ceiling: Signal<Out, Level>,
    /// It must stop. These two are valid from the twelfth.
    pub(crate) alarm: Signal<Out, Bit>,
    /// What is to blame, if it stops or has stopped for any reason.
    pub(crate) cause: Signal<Out, Cause>,

    is_on: Constant<Bit>,
    has_voltage_sense: Constant<Bit>,
    has_dead_zone: Constant<Bit>,
    knows_its_tank: Constant<Bit>,
    has_neighbours: Constant<Bit>,
    /// The ripple of a lamp's rated voltage stands out of the noise.
    lamp_ripples: Constant<Bit>,
    /// A tick is 128 rounds, or 246 µs, and a period is a second.
    rounds: DFF<Bits<19>>,
    tick: DFF<Bit>,
    period: DFF<Bit>,
    supply_wired: Comparator,
    supply_normal: Comparator,
    trace_of_voltage: Comparator,
    answering: Comparator,
    lamp_voltage: Comparator,
    strike_voltage: Comparator,
    enough_current: Comparator,
    /// At this current, even a dummy load's voltage gets past the sense's diodes.
    audible_current: Comparator,
    voltage_life: Liveness,
    current_life: Liveness,
    balance: Balance,
    leash: Leash,
    handover: Handover,
    roll_call: RollCall,
    drop_outs: DropOuts,
    inquest: Inquest,
    /// The cause, the drop-outs, and then the four flags below.
    memory: SlotRam<12>,
    /// The supply has been too low for the drive, and the lamp has not been regulated since.
    starved: DFF<Bit>,
    /// The current has leapt since the voltage last rose, as it does into a bridged lamp.
    surged: DFF<Bit>,
    /// The voltage of an earlier run has died away.
    was_silent: DFF<Bit>,
    /// The voltage has been high enough to strike a cold lamp.
    could_strike: DFF<Bit>,
    /// The supply has been sensed, so a reading of nothing is a low one.
    was_wired: DFF<Bit>,
    sagging: DFF<Bit>,
    misplaced: DFF<Bit>,
    falls_short: DFF<Bit>,
    has_collapsed: DFF<Bit>,
    overdriven: DFF<Bit>,
    leashed: DFF<Bit>,
    voltage_gone: DFF<Bit>,
    /// A lamp that waits for the others may have little voltage, but not none.
    silent_but_lit: DFF<Bit>,
    is_held: DFF<Bit>,
    is_alarmed: DFF<Bit>,
    /// The four flags, as the last turn left them.
    was_starved: Signal<Local, Bit>,
    had_surged: Signal<Local, Bit>,
    had_been_silent: Signal<Local, Bit>,
    had_strike_voltage: Signal<Local, Bit>,
    /// Without a voltage sense, these three are taken to be true.
    has_trace: Signal<Local, Bit>,
    has_lamp_voltage: Signal<Local, Bit>,
    has_strike_voltage: Signal<Local, Bit>,
    /// There is no trace of voltage, and no diode explains that.
    is_mute: Signal<Local, Bit>,
    idle: Signal<Local, Bit>,
    counts_stillness: Signal<Local, Bit>,
    /// The lamp has all the current that it should, and is not dimmed by that.
    undimmed: Signal<Local, Bit>,
    unloaded: Signal<Local, Bit>,
    suspect: Signal<Local, Bit>,
    is_in_trough: Signal<Local, Bit>,
    cause_bits: Signal<Local, Bits<4>>,
}

impl Guard {
    /// For a plant that is not `guarded`, every output stays low.
    pub fn new(tuning: &Tuning) -> Self {
        let (Senses { current, voltage }, lamp) = (tuning.senses, tuning.plant.lamp);
        // Rounded to sixteen codes, a threshold takes half the logic.
        let near = |level: f64| Comparator::new((level / volts(16)).round().max(1.0) * volts(16));
        Guard!(
            is_on: Constant::new(tuning.plant.guarded),
            has_voltage_sense: Constant::new(!tuning.is_blind),
            knows_its_tank: Constant::new(!tuning.is_biased),
            has_dead_zone: Constant::new(voltage.dead_zone() > 0.0),
            has_neighbours: Constant::new(tuning.plant.guarded && tuning.has_neighbours),
            lamp_ripples: Constant::new(tuning.lamp_volts(1.0) >= Tuning::ripple_shows_from(&voltage)),
            supply_wired: Comparator::new(LEAST_SUPPLY * NOMINAL_SUPPLY_PIN),
            supply_normal: near(LOW_SUPPLY * NOMINAL_SUPPLY_PIN),
            trace_of_voltage: near(voltage.pin(SILENT)),
            answering: near(voltage.pin(ANSWERING)),
            lamp_voltage: near(tuning.lamp_volts(LAMP_VOLTAGE)),
            strike_voltage: near(voltage.pin(STRIKE_VOLTAGE * lamp.strike / lamp.limit)),
            enough_current: near(current.pin(ENOUGH_CURRENT)),
            audible_current: near(current.pin(1.3 * voltage.dead_zone() * lamp.limit / lamp.voltage)),
            voltage_life: Liveness::new(&voltage, SOME_VOLTAGE * tuning.lamp_volts(1.0)),
            current_life: Liveness::new(&current, SOME_CURRENT * current.set_point),
            balance: Balance::new(tuning),
            leash: Leash::new(tuning),
            handover: Handover::new(tuning),
        )
    }
}

impl Logic for Guard {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, rounds);
        clock!(self, clock, tick, period, supply_wired, supply_normal, sagging, memory, inquest);
        clock!(self, clock, trace_of_voltage, answering, lamp_voltage, strike_voltage);
        clock!(self, clock, enough_current, voltage_life, current_life, balance, falls_short);
        clock!(self, clock, could_strike, has_collapsed, overdriven, leash, leashed, roll_call);
        clock!(self, clock, was_silent, misplaced, drop_outs, starved, surged, voltage_gone);
        clock!(self, clock, silent_but_lit, was_wired, is_held, is_alarmed, handover);
        clock!(self, clock, audible_current);
        self.was_starved.next = self.memory.stored.val().get_bit(8);
        self.had_surged.next = self.memory.stored.val().get_bit(9);
        self.had_been_silent.next = self.memory.stored.val().get_bit(10);
        self.had_strike_voltage.next = self.memory.stored.val().get_bit(11);

        if self.round.val() {
            self.rounds.d.next = self.rounds.q.val() + 1;
        }
        self.tick.d.next = self.rounds.q.val().get_bits::<7>(0).all();
        self.period.d.next = self.tick.q.val() && self.rounds.q.val().get_bits::<12>(7).all();
        self.supply_wired.value.next = self.supply.val();
        self.supply_normal.value.next = self.supply.val();
        self.was_wired.d.next = self.was_wired.q.val() || self.supply_wired.reached.val();
        self.sagging.d.next = self.was_wired.q.val() && !self.supply_normal.reached.val();
        self.trace_of_voltage.value.next = self.voltage.val();
        self.answering.value.next = self.voltage.val();
        self.lamp_voltage.value.next = self.voltage.val();
        self.strike_voltage.value.next = self.voltage.val();
        self.enough_current.value.next = self.current.val();
        self.audible_current.value.next = self.current.val();
        self.has_trace.next = self.trace_of_voltage.reached.val() || !self.has_voltage_sense.val();
        self.is_mute.next = !self.has_trace.val()
            && (self.audible_current.reached.val() || !self.has_dead_zone.val());
        self.has_lamp_voltage.next =
            self.lamp_voltage.reached.val() || !self.has_voltage_sense.val();
        self.has_strike_voltage.next =
            self.strike_voltage.reached.val() || !self.has_voltage_sense.val();

        self.idle.next = self.stopped.val() || !self.driven.val();
        self.undimmed.next = self.regulated.val() && !self.dimmed.val() && self.burning.val();
        self.counts_stillness.next =
            self.tick.q.val() && !(self.wandering.val() && self.burning.val());
        self.voltage_life.slot.next = self.slot.val();
        self.voltage_life.commit.next = self.commit.val();
        self.voltage_life.tick.next = self.counts_stillness.val();
        self.voltage_life.value.next = self.voltage.val();
        self.voltage_life.telling.next =
            self.idle.val() || (self.lamp_ripples.val() && self.undimmed.val());
        self.current_life.slot.next = self.slot.val();
        self.current_life.commit.next = self.commit.val();
        self.current_life.tick.next = self.counts_stillness.val();
        self.current_life.value.next = self.current.val();
        self.current_life.telling.next = self.idle.val();

        self.balance.current.next = self.current.val();
        self.balance.voltage.next = self.voltage.val();
        self.balance.striking.next = self.striking.val();
        self.balance.drive.next = self.drive.val();
        self.balance.supply.next = self.supply.val();
        self.generous.next = self.is_on.val() && self.balance.generous.val();
        // The ceiling may stop the drive before the balance tips, and a soft start's for long.
        self.falls_short.d.next = !self.striking.val()
            && self.supply_normal.reached.val()
            && self.conducting.val()
            && (self.balance.generous.val() || (self.started.val() && self.balance.ample.val()))
            && !self.enough_current.reached.val();
        // An open tank's voltage never falls as its drive rises, so a lamp has struck unseen.
        // Where the frequency moves, or the tank may be far off, a harmonic can make it fall.
        self.could_strike.d.next =
            !self.restart.val() && (self.had_strike_voltage.val() || self.has_strike_voltage.val());
        self.has_collapsed.d.next = self.knows_its_tank.val()
            && self.had_strike_voltage.val()
            && !self.has_strike_voltage.val()
            && !self.some_current.val()
            && !self.burning.val()
            && self.supply_normal.reached.val()
            && self.balance.ample.val();
        // Without a voltage sense, a missing lamp explains any drive.
        self.overdriven.d.next = (self.balance.overdriven.val()
            && (self.has_voltage_sense.val() || self.conducting.val()))
            || (self.capped.val() && self.falls_short.q.val())
            || self.has_collapsed.q.val();

        self.unloaded.next = self.has_voltage_sense.val() && !self.some_current.val();
        self.leashed.d.next =
            self.unloaded.val() && self.balance.untrusted.val() && self.leash.taut.val();
        self.suspect.next = self.overdriven.q.val() || self.leashed.q.val();
        self.leash.slot.next = self.slot.val();
        self.leash.commit.next = self.commit.val();
        self.leash.tick.next = self.tick.q.val();
        self.leash.drive.next = self.drive.val();
        self.leash.band.next = self.balance.band.val();
        self.leash.rose.next = self.voltage_life.rose.val();
        self.leash.gather.next = self.some_current.val() || self.restart.val();
        // A supply that is too low gives less than the regulator believes.
        self.leash.doubt.next =
            self.steady.val() && self.suspect.val() && !(self.capped.val() && self.sagging.q.val());
        // A current that hovers at the chip's threshold is too often there to count as lost. So its
        // troughs must not clear the doubt of its crests.
        self.is_in_trough.next = self.capped.val() && self.burning.val() && !self.conducting.val();
        self.leash.acquit.next = self.stopped.val()
            || (self.steady.val() && !self.suspect.val() && !self.is_in_trough.val());

        self.handover.round.next = self.round.val();
        self.handover.striking.next = self.striking.val();
        self.ceiling.next = self.handover.ceiling.val();

        self.roll_call.slot.next = self.slot.val();
        self.roll_call.commit.next = self.commit.val();
        self.roll_call.round.next = self.round.val();
        self.roll_call.enable.next = self.enable.val();
        // A current sense that sticks high keeps its drive down, and must not hold up the others.
        self.roll_call.answered.next = self.stopped.val()
            || self.burning.val()
            || self.answering.reached.val()
            || self.balance.untrusted.val();
        self.uncalled.next = self.has_neighbours.val() && self.roll_call.uncalled.val();
        self.was_silent.d.next = self.roll_call.begun.val()
            && !self.stopped.val()
            && (self.had_been_silent.val() || !self.has_trace.val());
        self.misplaced.d.next =
            self.uncalled.val() && self.was_silent.q.val() && self.answering.reached.val();

        self.drop_outs.earlier.next = self.memory.stored.val().get_bits::<4>(4);
        self.drop_outs.period.next = self.period.q.val();
        self.drop_outs.clear.next = self.stopped.val();
        self.drop_outs.steady.next =
            self.burning.val() && self.steady.val() && !self.dimmed.val() && !self.sagging.q.val();
        self.drop_outs.up.next = self.quarter.val();
        self.drop_outs.parted.next = !self.some_current.val() && self.has_lamp_voltage.val();

        self.starved.d.next = self.was_starved.val();
        if self.stopped.val() {
            self.starved.d.next = false;
        } else if self.capped.val() && self.sagging.q.val() {
            self.starved.d.next = self.started.val() || self.burning.val();
        } else if self.regulated.val() || (self.at_limit.val() && !self.burning.val()) {
            self.starved.d.next = false;
        }
        self.surged.d.next = self.stopped.val()
            || self.excessive.val()
            || (self.had_surged.val()
                && !(self.voltage_life.rose.val() && self.some_voltage.val()));
        // A dummy load that is dimmed by its current has little voltage too.
        self.voltage_gone.d.next = self.burning.val()
            && self.steady.val()
            && self.balance.untrusted.val()
            && (self.is_mute.val() || (self.undimmed.val() && !self.striking.val()));
        self.silent_but_lit.d.next = self.quarter.val() && self.is_mute.val();

        self.is_held.d.next = self.is_on.val()
            && ((self.unloaded.val() && (self.balance.overdriven.val() || self.leashed.q.val()))
                || (self.has_neighbours.val()
                    && self.roll_call.waiting.val()
                    && self.balance.audible.val()));
        self.hold.next = self.is_held.q.val();
        self.is_alarmed.d.next = self.is_on.val()
            && !self.stopped.val()
            && (self.voltage_life.stuck.val()
                || self.current_life.stuck.val()
                || (self.leash.convicted.val() && self.suspect.val())
                || self.misplaced.q.val()
                || self.drop_outs.too_many.val()
                || (self.voltage_gone.q.val()
                    && (self.voltage_lost.val() || self.silent_but_lit.q.val())));
        self.alarm.next = self.is_alarmed.q.val();

        self.inquest.earlier.next = self.memory.stored.val().get_bits::<4>(0);
        self.inquest.stopped.next = self.stopped.val();
        self.inquest.burning.next = self.burning.val();
        self.inquest.misplaced.next = self.misplaced.q.val();
        self.inquest.voltage_stuck.next = self.voltage_life.stuck.val();
        self.inquest.current_stuck.next = self.current_life.stuck.val();
        self.inquest.dropping_out.next = self.drop_outs.repeated.val();
        self.inquest.starved.next = self.starved.q.val();
        self.inquest.trace_of_voltage.next = self.has_trace.val();
        self.inquest.some_voltage.next = self.some_voltage.val();
        self.inquest.may_be_lit.next =
            self.has_lamp_voltage.val() && (self.burning.val() || self.could_strike.q.val());
        self.inquest.strike_voltage.next =
            self.has_strike_voltage.val() && self.has_voltage_sense.val();
        self.inquest.some_current.next = self.some_current.val();
        self.inquest.surged.next = self.surged.q.val();
        self.inquest.overdriven.next = self.overdriven.q.val();
        self.inquest.lingering.next = self.leash.lingering.val();
        self.inquest.leashed.next = self.leashed.q.val();
        self.cause.next = Cause::None;
        if self.is_on.val() {
            self.cause.next = self.inquest.cause.val();
        }

        self.cause_bits.next = self.inquest.cause.val().into();
        self.memory.read_slot.next = self.slot.val();
        self.memory.write_slot.next = self.slot.val();
        self.memory.write.next = self.commit.val();
        self.memory.value.next = ((bit_cast::<12, 4>(self.drop_outs.now.val()) << 4)
            | bit_cast::<12, 4>(self.cause_bits.val()))
        .replace_bit(8, self.starved.q.val())
        .replace_bit(9, self.surged.q.val())
        .replace_bit(10, self.was_silent.q.val())
        .replace_bit(11, self.could_strike.q.val());
    }
}
