use super::{CLAMP_LAW, DEAD_TIMES, DutyClamp, OPS_THRESHOLD, Parts, SST_KNEE};
use crate::blocks::{Comparator, Leg, Level, SlotSequencer, Timer, TwoStepSoftStart};
use crate::chips::single;
use crate::chips::single::active_clamp::SCP_THRESHOLD;
use crate::chips::single::{Chip, Core, Datasheet, active_clamp};
use crate::control::{Cause, ChannelState, DIMMED, Fault, PATIENCE, SOME_CURRENT};
use crate::design::inverter::Plant;
use crate::design::range::RangeError;
use crate::design::units::{Code, code};
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// An OZ965. `ena` may be asynchronous; the other inputs may not.
#[derive(LogicBlock, Ports)]
pub struct Oz965 {
    /// 100 MHz.
    pub clock: Signal<In, Clock>,
    /// Stands for cycling VDD.
    pub reset: Signal<In, Bit>,
    /// High runs the inverter. It does not clear a fault.
    pub ena: Signal<In, Bit>,
    /// The supply: on at 3.9 V, and off below 3.4 V, which also clears a fault.
    pub vdd: Signal<In, Code>,
    /// The lamp current; regulated to `adj`.
    pub fb: Signal<In, Code>,
    /// The set point. Below a sixteenth of the design's, the duty is at its least.
    pub adj: Signal<In, Code>,
    /// Above 0.6 V the lamp is there.
    pub ops: Signal<In, Code>,
    /// Limits the duty while the lamp is there.
    pub hclmp: Signal<In, Code>,
    /// Limits the duty while it is not.
    pub lclmp: Signal<In, Code>,
    /// 0.6 V after the soft start is a short.
    pub scp: Signal<In, Code>,
    /// The N switch; conducts when high.
    pub ndr: Signal<Out, Bit>,
    /// The P switch; conducts when low.
    pub pdr: Signal<Out, Bit>,
    /// REF would be at 2.5 V.
    pub ref_on: Signal<Out, Bit>,
    /// Where the chip is in its life.
    pub state: Signal<Out, ChannelState>,
    /// Why it last stopped.
    pub fault: Signal<Out, Fault>,
    /// CMP: the duty asked for, in 1024ths.
    pub level: Signal<Out, Level>,
    /// High in the first half of each cycle.
    pub clk: Signal<Out, Bit>,
    /// Always low: this chip has no burst dimming.
    pub dark: Signal<Out, Bit>,
    /// The sense pins have settled since the start.
    pub settled: Signal<Out, Bit>,
    /// What is behind `fault`, if the plant is guarded.
    pub cause: Signal<Out, Cause>,
    /// The peak lamp voltage, unless [`Parts::ovp`] is `None`; the chip has no such pin.
    pub ovp: Vec<Signal<In, Code>>,
    /// An input only on the board; the chip has no such pin.
    supply: Vec<Signal<In, Code>>,
    core: Core,
    voltage_limit: Constant<Code>,
    soft_start: TwoStepSoftStart,
    lamp_present: Comparator,
    some_current: Comparator,
    shorted: Comparator,
    at_limit: Comparator,
    bright_wanted: Comparator,
    bright: Comparator,
    was_bright: DFF<Bit>,
    unloaded: Comparator,
    exhausted: Signal<Local, Bit>,
    light_wanted: Comparator,
    /// ADJ has put the lamp out, and it has not yet had the time to strike again.
    relighting: DFF<Bit>,
    relit: Timer,
    clamp_pin: DFF<Code>,
    clamp: DutyClamp,
    clamped: DFF<Level>,
    ceiling: DFF<Level>,
    leg: Leg,
}

impl Oz965 {
    /// The chip with these parts, sized for a plant: start from [`reference_plant`](super::reference_plant).
    pub fn new(parts: &Parts, plant: &Plant) -> Result<Self, RangeError> {
        single::check(parts, plant).map(|()| Self::assemble(parts, plant, false))
    }

    fn assemble(parts: &Parts, plant: &Plant, senses_supply: bool) -> Self {
        let description = parts.description();
        let largest = active_clamp::largest_duty(&description.ramp, DEAD_TIMES).min(CLAMP_LAW[0]);
        let (highest, times) = (description.ramp.level_of(largest), parts.soft_start_times());
        let some_current = SOME_CURRENT * parts.adj;
        let tuning = single::tuning(&description, plant);
        let relighting = tuning.rise_time(largest, largest) + 4.0 * PATIENCE;
        Oz965!(
            ovp: several(parts.ovp.is_some().into()),
            supply: several(senses_supply.into()),
            core: Core::new(&description, plant),
            voltage_limit: Constant::new(code(tuning.limit_volts()).to_bits()),
            soft_start: TwoStepSoftStart::new(highest, SST_KNEE, times),
            lamp_present: Comparator::new(OPS_THRESHOLD),
            some_current: Comparator::new(some_current),
            shorted: Comparator::new(SCP_THRESHOLD),
            at_limit: Comparator::new(tuning.limit_volts()),
            unloaded: Comparator::new(tuning.unloaded_volts()),
            bright_wanted: Comparator::new(DIMMED * parts.adj),
            bright: Comparator::new(DIMMED * parts.adj),
            light_wanted: Comparator::with_hysteresis(some_current, 0.75 * some_current),
            relit: Timer::new(SlotSequencer::rounds(relighting)),
            clamp: DutyClamp::new(&description.ramp),
            leg: Leg::with_dead_times(DEAD_TIMES),
        )
    }
}

impl Chip for Parts {
    fn build(&self, plant: &Plant, senses_supply: bool) -> Box<dyn Ports> {
        Box::new(Oz965::assemble(self, plant, senses_supply))
    }
}

impl Logic for Oz965 {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, core, soft_start, lamp_present, some_current, shorted, clamp_pin);
        clock!(self, clock, clamp, clamped, ceiling, light_wanted, relighting, relit, at_limit);
        clock!(self, clock, bright_wanted, bright, was_bright, unloaded, leg);

        self.lamp_present.value.next = self.ops.val();
        self.some_current.value.next = self.fb.val();
        self.shorted.value.next = self.scp.val();

        self.soft_start.run.next = self.core.run.val();
        self.clamp_pin.d.next = self.lclmp.val();
        if self.lamp_present.reached.val() {
            self.clamp_pin.d.next = self.hclmp.val();
        }
        self.clamp.pin.next = self.clamp_pin.q.val();
        self.clamped.d.next = self.clamp.ceiling.val();
        self.ceiling.d.next = self.soft_start.ceiling.val();
        if self.clamped.q.val() < self.soft_start.ceiling.val() {
            self.ceiling.d.next = self.clamped.q.val();
        }

        // With no current wanted and none flowing, the loop would rest at any duty, a striking one too.
        self.light_wanted.value.next = self.adj.val();
        if !self.light_wanted.reached.val() {
            self.ceiling.d.next = 0.into();
        }
        self.relit.run.next = self.light_wanted.reached.val();
        self.relit.tick.next = self.core.tick.val();
        self.relighting.d.next = self.core.run.val()
            && !self.relit.done.val()
            && (self.relighting.q.val() || !self.light_wanted.reached.val());

        self.core.reset.next = self.reset.val();
        self.core.enable.next = self.ena.val();
        self.core.vdd.next = self.vdd.val();
        self.core.supply.next = 0.into();
        for i in 0..self.supply.len() {
            self.core.supply.next = self.supply[i].val();
        }
        self.core.current.next = self.fb.val();
        self.core.target.next = self.adj.val();
        self.core.voltage.next = 0.into();
        for i in 0..self.ovp.len() {
            self.core.voltage.next = self.ovp[i].val();
        }
        self.core.limit.next = self.voltage_limit.val();
        self.core.ceiling.next = self.ceiling.q.val();
        self.core.started.next = self.soft_start.done.val() && !self.relighting.q.val();
        self.core.lit.next = self.lamp_present.reached.val() || self.some_current.reached.val();
        self.core.conducting.next = self.lamp_present.reached.val();
        self.core.dim.next = false;
        // With a voltage sense, the loop holds a missing lamp at the limit and never gets to the clamp.
        self.at_limit.value.next = self.core.voltage.val();
        // That takes a millisecond. A lamp that was not dimmed is gone as soon as its tank is unloaded.
        self.unloaded.value.next = self.core.voltage.val();
        self.exhausted.next = self.core.out_of_drive.val()
            || (self.core.started.val() && self.at_limit.reached.val())
            || (self.was_bright.q.val() && self.unloaded.reached.val());
        self.bright_wanted.value.next = self.adj.val();
        self.bright.value.next = self.fb.val();
        self.was_bright.d.next = self.core.started.val()
            && self.bright_wanted.reached.val()
            && (self.bright.reached.val() || self.was_bright.q.val());
        // A lamp that is dimmed below the OPS threshold is still regulated, so CMP tells them apart.
        self.core.trip.next = (self.soft_start.done.val() && self.shorted.reached.val())
            || (self.exhausted.val() && self.core.current_lost.val());
        self.core.over_current.next = self.shorted.reached.val() && !self.at_limit.reached.val();
        self.core.over_voltage.next = false;

        self.leg.enable.next = self.core.switching.val();
        self.leg.high.next = !self.core.pulse.val();
        self.ndr.next = self.leg.low_on.val();
        self.pdr.next = !self.leg.high_on.val();

        self.ref_on.next = self.core.run.val();
        self.state.next = self.core.state.val();
        self.fault.next = self.core.fault.val();
        self.cause.next = self.core.cause.val();
        self.level.next = self.core.level.val();
        self.clk.next = self.core.side.val();
        self.dark.next = self.core.dark.val();
        self.settled.next = self.core.settled.val();
    }
}
