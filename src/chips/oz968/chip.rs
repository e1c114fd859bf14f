use super::smbus::TIMEOUT;
use super::{
    ADDRESS, ADJ_FLOATING, ADJ_RANGE, DEAD_TIMES, OVP_THRESHOLD, Parts, Registers, SST_KNEE,
    SmbusTarget,
};
use crate::blocks::{Comparator, Leg, Level, Synchronizer, TwoStepSoftStart};
use crate::chips::single;
use crate::chips::single::active_clamp::SCP_THRESHOLD;
use crate::chips::single::{Chip, Core, Datasheet};
use crate::control::{Cause, ChannelState, Fault, SOME_CURRENT};
use crate::design::inverter::Plant;
use crate::design::range::RangeError;
use crate::design::units::{Code, code};
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// An OZ968. `vseq`, `smbc` and `smbd` may be asynchronous; the other inputs may not.
#[derive(LogicBlock, Ports)]
pub struct Oz968 {
    /// 100 MHz.
    pub clock: Signal<In, Clock>,
    /// Stands for cycling VDD.
    pub reset: Signal<In, Bit>,
    /// Low is standby: no drive and no CNT, but the bus works. It does not clear a fault.
    pub vseq: Signal<In, Bit>,
    /// The supply: on at 4 V, and off below 3.7 V, which also clears a fault and the registers.
    pub vdd: Signal<In, Code>,
    /// The lamp current; regulated to `adj`.
    pub fb: Signal<In, Code>,
    /// The peak lamp voltage; limited to 2 V in the soft start, and a fault there after it.
    pub ovp: Signal<In, Code>,
    /// 0.6 V after the soft start is a short.
    pub scp: Signal<In, Code>,
    /// A voltage forced on ADJ from outside. Below 0.25 V the pin floats.
    pub adj_in: Signal<In, Code>,
    /// The level of the SMBus clock.
    pub smbc: Signal<In, Bit>,
    /// The level of the SMBus data line.
    pub smbd: Signal<In, Bit>,
    /// The chip pulls that line low.
    pub smbd_low: Signal<Out, Bit>,
    /// The set point of `fb`.
    pub adj: Signal<Out, Code>,
    /// Pulses whose mean, on a 3.3 V pin, is the contrast voltage.
    pub cnt: Signal<Out, Bit>,
    /// The N switch; conducts when high.
    pub ndr: Signal<Out, Bit>,
    /// The P switch; conducts when low.
    pub pdr: Signal<Out, Bit>,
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
    ovp_limit: Constant<Code>,
    /// An input only on the board; the chip has no such pin.
    supply: Vec<Signal<In, Code>>,
    core: Core,
    soft_start: TwoStepSoftStart,
    bus: SmbusTarget,
    registers: Registers,
    supply_good: Comparator,
    unpowered: DFF<Bit>,
    vseq_sync: Synchronizer,
    forced: Comparator,
    target: DFF<Code>,
    some_current: Comparator,
    over_voltage: Comparator,
    shorted: Comparator,
    leg: Leg,
}

impl Oz968 {
    /// The chip with these parts, sized for a plant: start from [`reference_plant`](super::reference_plant).
    pub fn new(parts: &Parts, plant: &Plant) -> Result<Self, RangeError> {
        single::check(parts, plant).map(|()| Self::assemble(parts, plant, false))
    }

    fn assemble(parts: &Parts, plant: &Plant, senses_supply: bool) -> Self {
        let description = parts.description();
        let [starts, stops] = description.under_voltage;
        let (highest, times) =
            (description.ramp.level_of(parts.max_duty), parts.soft_start_times());
        Oz968!(
            ovp_limit: Constant::new(code(OVP_THRESHOLD).to_bits()),
            supply: several(senses_supply.into()),
            core: Core::new(&description, plant),
            soft_start: TwoStepSoftStart::new(highest, SST_KNEE, times),
            bus: SmbusTarget::new(ADDRESS, TIMEOUT),
            supply_good: Comparator::with_hysteresis(starts, stops),
            forced: Comparator::new(ADJ_FLOATING),
            some_current: Comparator::new(SOME_CURRENT * ADJ_RANGE[0]),
            over_voltage: Comparator::new(OVP_THRESHOLD),
            shorted: Comparator::new(SCP_THRESHOLD),
            leg: Leg::with_dead_times(DEAD_TIMES),
        )
    }
}

impl Chip for Parts {
    fn build(&self, plant: &Plant, senses_supply: bool) -> Box<dyn Ports> {
        Box::new(Oz968::assemble(self, plant, senses_supply))
    }
}

impl Logic for Oz968 {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, core, soft_start, bus, registers, supply_good, unpowered, vseq_sync);
        clock!(self, clock, forced, target, some_current, over_voltage, shorted, leg);

        self.supply_good.value.next = self.vdd.val();
        self.unpowered.d.next = self.reset.val() || !self.supply_good.reached.val();
        self.vseq_sync.pin.next = self.vseq.val();
        self.bus.reset.next = self.unpowered.q.val();
        self.bus.scl.next = self.smbc.val();
        self.bus.sda.next = self.smbd.val();
        self.bus.known.next = self.registers.known.val();
        self.bus.value.next = self.registers.value.val();
        self.smbd_low.next = self.bus.sda_low.val();
        self.registers.reset.next = self.unpowered.q.val();
        self.registers.received.next = self.bus.received.val();
        self.registers.select.next = self.bus.select.val();
        self.registers.write.next = self.bus.write.val();
        self.registers.bias_on.next = self.vseq_sync.level.val() && !self.unpowered.q.val();
        self.cnt.next = self.registers.cnt.val();

        self.forced.value.next = self.adj_in.val();
        self.target.d.next = self.registers.adj.val();
        if self.forced.reached.val() {
            self.target.d.next = self.adj_in.val();
        }
        self.adj.next = self.target.q.val();

        self.some_current.value.next = self.fb.val();
        self.over_voltage.value.next = self.ovp.val();
        self.shorted.value.next = self.scp.val();
        self.soft_start.run.next = self.core.run.val();

        self.core.reset.next = self.reset.val();
        self.core.enable.next = self.vseq.val();
        self.core.vdd.next = self.vdd.val();
        self.core.supply.next = 0.into();
        for i in 0..self.supply.len() {
            self.core.supply.next = self.supply[i].val();
        }
        self.core.current.next = self.fb.val();
        self.core.target.next = self.adj.val();
        self.core.voltage.next = self.ovp.val();
        self.core.limit.next = self.ovp_limit.val();
        self.core.ceiling.next = self.soft_start.ceiling.val();
        self.core.started.next = self.soft_start.done.val();
        self.core.lit.next = self.some_current.reached.val();
        self.core.conducting.next = self.some_current.reached.val();
        self.core.dim.next = false;
        self.core.trip.next = self.soft_start.done.val()
            && (self.over_voltage.reached.val()
                || self.shorted.reached.val()
                || self.core.current_lost.val());
        // An open tank at its voltage limit draws much current too.
        self.core.over_current.next = self.shorted.reached.val() && !self.core.current_lost.val();
        self.core.over_voltage.next = self.over_voltage.reached.val();

        self.leg.enable.next = self.core.switching.val();
        self.leg.high.next = !self.core.pulse.val();
        self.ndr.next = self.leg.low_on.val();
        self.pdr.next = !self.leg.high_on.val();

        self.state.next = self.core.state.val();
        self.fault.next = self.core.fault.val();
        self.cause.next = self.core.cause.val();
        self.level.next = self.core.level.val();
        self.clk.next = self.core.side.val();
        self.dark.next = self.core.dark.val();
        self.settled.next = self.core.settled.val();
    }
}
