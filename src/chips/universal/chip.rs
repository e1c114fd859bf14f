use super::{Channels, Dimmer, Overdrive, Protection, Settings, Stages, Supervisor, Tuner};
use crate::blocks::{AnySlot, Comparator, Level, Slot, SoftStart};
use crate::chips::array::oz976::{HubState, PerChannel};
use crate::control::{Cause, ChannelState, Control, Fault};
use crate::design::units::{Code, code};
use crate::hdl::ports::{Ports, several};
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// The universal controller as the board holds it. A port that the array's
/// [`Chipset`](crate::chips::array::Chipset) has too means the same here.
#[derive(LogicBlock, Ports)]
pub struct Universal {
    clock: Signal<In, Clock>,
    reset: Signal<In, Bit>,
    ena: Signal<In, Bit>,
    vins: Signal<In, Code>,
    vdim: Signal<In, Code>,
    pwm: Signal<In, Bit>,
    vsync: Signal<In, Bit>,
    /// The brightness is `host_brightness`, in 4095ths.
    host_dimming: Signal<In, Bit>,
    host_brightness: Signal<In, Code>,
    /// See [`Allowance`](super::Allowance).
    trim_channel: Signal<In, Slot>,
    trim: Signal<In, Bits<8>>,
    retry: Signal<In, Bit>,
    precharge: Signal<In, Bit>,
    kill: Signal<In, Bit>,
    slot: Signal<Out, Slot>,
    fb: Signal<In, Code>,
    ovp: Signal<In, Code>,
    pdr_a: Signal<Out, PerChannel>,
    ndr_b: Signal<Out, PerChannel>,
    pdr_c: Signal<Out, PerChannel>,
    ndr_d: Signal<Out, PerChannel>,
    ref_on: Signal<Out, Bit>,
    ena_pp: Signal<Out, Bit>,
    /// The first beat, and each of them.
    clk: Signal<Out, Bit>,
    beat: Vec<Signal<Out, Bit>>,
    l: Signal<Out, PerChannel>,
    vsync_locked: Signal<Out, Bit>,
    hub_state: Signal<Out, HubState>,
    state: Vec<Signal<Out, ChannelState>>,
    fault: Vec<Signal<Out, Fault>>,
    cause: Vec<Signal<Out, Cause>>,
    selected: Signal<Out, PerChannel>,
    turn_end: Signal<Out, Bit>,
    slot_state: Signal<Out, ChannelState>,
    slot_fault: Signal<Out, Fault>,
    slot_cause: Signal<Out, Cause>,
    slot_level: Signal<Out, Level>,
    slot_settled: Signal<Out, Bit>,
    slot_dark: Signal<Out, Bit>,

    built: Constant<PerChannel>,
    limit: Constant<Code>,
    /// A host takes the default dead time off the level, so the level is reported with that one.
    extra_dead_time: Constant<Level>,
    /// Two's complement.
    reported: DFF<Bits<11>>,
    supervisor: Supervisor,
    soft_start: SoftStart,
    ceiling: DFF<Level>,
    overdrive: Overdrive,
    some_current: Comparator,
    struck: Comparator,
    at_limit: Comparator,
    should_strike: Comparator,
    control: Control,
    protection: Protection,
    is_unlit: DFF<Bit>,
    unlit: AnySlot,
    lacking: AnySlot,
    tuner: Tuner,
    dimmer: Dimmer,
    channels: Channels,
    stages: Stages,
}

impl Universal {
    /// The controller of a design.
    pub fn new(settings: &Settings) -> Self {
        let (tuning, count) = (settings.tuning(), settings.design().channels);
        let highest = settings.level_after(settings.longest_shift());
        let lamp = tuning.plant.lamp;
        // More drive would go through the lit lamps of the same channel, whose current no sense shows.
        let spared = if lamp.per_channel > 1 { lamp.limit } else { lamp.strike };
        Universal!(
            beat: several(settings.beats()),
            state: several(count),
            fault: several(count),
            cause: several(count),
            built: Constant::new(bits((1 << count) - 1)),
            limit: Constant::new(code(tuning.limit_volts()).to_bits()),
            extra_dead_time: Constant::new(bits(settings.extra_dead_levels())),
            supervisor: Supervisor::new(settings),
            soft_start: SoftStart::new(highest, tuning.timing.soft_start),
            overdrive: Overdrive::new(settings),
            some_current: Comparator::new(tuning.conducting_volts()),
            struck: Comparator::new(settings.lit_volts()),
            should_strike: Comparator::new(tuning.lamp_volts(spared / lamp.voltage)),
            at_limit: Comparator::new(tuning.limit_volts()),
            control: Control::new(&tuning),
            protection: Protection::new(settings),
            tuner: Tuner::new(settings),
            dimmer: Dimmer::new(settings),
            channels: Channels::new(settings),
            stages: Stages::new(settings),
        )
    }
}

impl Logic for Universal {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, supervisor, soft_start, ceiling, overdrive, some_current, struck);
        clock!(self, clock, at_limit, control, protection, is_unlit, unlit, lacking, tuner);
        clock!(self, clock, dimmer, channels, stages, reported, should_strike);
        self.supervisor.reset.next = self.reset.val();
        self.supervisor.ena.next = self.ena.val();
        self.supervisor.retry.next = self.retry.val();
        self.supervisor.vins.next = self.vins.val();
        self.supervisor.round.next = self.control.round.val();
        self.supervisor.starting.next = self.channels.starting.val();
        self.supervisor.failed.next = self.channels.failed.val();
        self.supervisor.worth_retrying.next = self.channels.worth_retrying.val();
        self.supervisor.any_barred.next = self.channels.any_barred.val();
        self.supervisor.at_rest.next = self.tuner.at_rest.val();
        self.hub_state.next = self.supervisor.state.val();
        self.ref_on.next = self.supervisor.awake.val();
        self.ena_pp.next = self.supervisor.enabled.val();

        self.soft_start.run.next = self.supervisor.enabled.val();
        self.ceiling.d.next = self.soft_start.ceiling.val();
        if self.soft_start.done.val() {
            self.ceiling.d.next = self.tuner.ceiling.val();
        }
        self.overdrive.run.next = self.supervisor.running.val();
        self.overdrive.tick.next = self.stages.decide.val();
        self.overdrive.plain.next = self.tuner.set_point.val();
        self.some_current.value.next = self.fb.val();
        self.struck.value.next = self.fb.val();
        self.at_limit.value.next = self.ovp.val();
        self.should_strike.value.next = self.ovp.val();

        self.slot.next = self.control.slot.val();
        self.control.enable.next = self.supervisor.enabled.val();
        self.control.striking.next = !self.supervisor.running.val();
        self.control.supply.next = self.vins.val();
        self.control.bias.next = self.tuner.bias.val();
        // Nearer the resonance a lit lamp that breaks rings higher, so the rest is left to the drive.
        self.control.sparing.next = !self.tuner.at_end.val() && !self.should_strike.reached.val();
        self.control.wandering.next = !self.tuner.at_rest.val();
        self.control.ceiling.next = self.ceiling.q.val();
        self.control.started.next = self.soft_start.done.val();
        self.control.parity.next = self.dimmer.parity.val();
        self.control.state.next = self.channels.slot_state.val();
        self.control.current.next = self.fb.val();
        self.control.target.next = self.dimmer.target.val();
        self.control.voltage.next = self.ovp.val();
        self.control.limit.next = self.limit.val();
        // A lit lamp stops for over-voltage, so OVP must first have forgotten the strike.
        self.control.lit.next = self.struck.reached.val() && !self.at_limit.reached.val();
        self.control.conducting.next = self.some_current.reached.val();
        self.control.whole.next = self.dimmer.whole.val();
        self.control.partial.next = self.dimmer.partial.val();
        self.control.part.next = self.dimmer.part.val();

        self.protection.commit.next = self.control.turn_end.val();
        self.protection.round.next = self.control.round.val();
        self.protection.started.next = self.soft_start.done.val();
        self.protection.state.next = self.control.turn_state.val();
        self.protection.burning.next = self.control.burning.val();
        self.protection.voltage.next = self.ovp.val();
        self.protection.lit.next = self.struck.reached.val();
        self.protection.current_lost.next = self.control.current_lost.val();
        self.protection.voltage_lost.next = self.control.voltage_lost.val();
        self.protection.over_voltage.next = self.control.over_voltage.val();
        self.protection.low_voltage.next = self.control.low_voltage.val();
        self.protection.held_back.next = self.control.held_back.val();
        self.protection.alarm.next = self.control.alarm.val();
        self.protection.cause.next = self.control.cause.val();

        self.is_unlit.d.next = (self.control.turn_state.val() == ChannelState::SoftStart)
            || (self.control.turn_state.val() == ChannelState::Striking);
        self.unlit.commit.next = self.control.turn_end.val();
        self.unlit.round.next = self.control.round.val();
        self.unlit.now.next = self.is_unlit.q.val();
        self.lacking.commit.next = self.control.turn_end.val();
        self.lacking.round.next = self.control.round.val();
        self.lacking.now.next = self.is_unlit.q.val() && self.control.lacks_voltage.val();
        self.tuner.run.next = self.supervisor.enabled.val();
        self.tuner.tick.next = self.stages.decide.val();
        self.tuner.unlit.next = self.unlit.any.val();
        self.tuner.lacking.next = self.lacking.any.val();
        self.tuner.running.next = self.supervisor.running.val();
        self.tuner.frame_start.next = self.dimmer.frame_start.val();

        self.dimmer.reset.next = self.reset.val();
        self.dimmer.run.next = self.supervisor.running.val();
        self.dimmer.decide.next = self.stages.decide.val();
        self.dimmer.slot.next = self.control.slot.val();
        self.dimmer.commit.next = self.control.turn_end.val();
        self.dimmer.round.next = self.control.round.val();
        self.dimmer.vdim.next = self.vdim.val();
        self.dimmer.pwm.next = self.pwm.val();
        self.dimmer.vsync.next = self.vsync.val();
        self.dimmer.host_dimming.next = self.host_dimming.val();
        self.dimmer.host_brightness.next = self.host_brightness.val();
        self.dimmer.trim_channel.next = self.trim_channel.val();
        self.dimmer.trim.next = self.trim.val();
        self.dimmer.overdriven.next = self.overdrive.is_on.val();
        self.dimmer.full.next = self.overdrive.target.val();
        self.dimmer.state.next = self.channels.slot_state.val();
        self.dimmer.dimmable.next = self.channels.slot_dimmable.val();
        self.dimmer.fb.next = self.fb.val();
        self.vsync_locked.next = self.dimmer.vsync_locked.val();

        self.channels.reset.next = self.reset.val();
        self.channels.enable.next = self.supervisor.enabled.val();
        self.channels.precharge.next = self.precharge.val();
        self.channels.retry.next = self.retry.val();
        self.channels.pausing.next = self.supervisor.pausing.val();
        self.channels.releasing.next = self.supervisor.releasing.val();
        self.channels.slot.next = self.control.slot.val();
        self.channels.turn_end.next = self.control.turn_end.val();
        self.channels.commit.next = self.control.commit.val();
        self.channels.next_state.next = self.control.next_state.val();
        self.channels.next_fault.next = self.protection.next_fault.val();
        self.channels.next_cause.next = self.control.cause.val();
        self.channels.next_level.next = self.control.level.val();
        // Through a shutdown delay a lost lamp is driven without gaps, so its senses can name the cause.
        self.channels.next_prolong.next =
            self.control.prolong.val() || self.protection.is_missed.val();
        self.channels.next_dark.next = self.control.dark.val();
        self.channels.next_doubtful.next = self.protection.is_doubtful.val();
        self.l.next = self.channels.dark.val();
        self.selected.next = self.built.val();
        for i in 0..self.state.len() {
            self.state[i].next = self.channels.state[i].val();
            self.fault[i].next = self.channels.fault[i].val();
            self.cause[i].next = self.channels.cause[i].val();
            self.stages.level[i].next = self.channels.level[i].val();
        }

        self.stages.enable.next = self.supervisor.enabled.val();
        self.stages.length.next = self.tuner.length.val();
        self.stages.run.next = self.channels.run.val();
        self.stages.precharge.next = self.channels.charging.val();
        self.stages.kill.next = self.kill.val();
        self.pdr_a.next = !self.stages.a_on.val();
        self.ndr_b.next = self.stages.b_on.val();
        self.pdr_c.next = !self.stages.c_on.val();
        self.ndr_d.next = self.stages.d_on.val();
        self.clk.next = self.stages.clk[0].val();
        for n in 0..self.beat.len() {
            self.beat[n].next = self.stages.clk[n].val();
        }

        self.turn_end.next = self.control.turn_end.val();
        self.slot_state.next = self.channels.slot_state.val();
        self.slot_fault.next = self.channels.slot_fault.val();
        self.slot_cause.next = self.control.cause.val();
        if self.supervisor.locked_out.val() {
            self.slot_state.next = ChannelState::Failed;
            for i in 0..self.state.len() {
                self.state[i].next = ChannelState::Failed;
            }
        }
        if self.supervisor.low_supply.val() {
            self.slot_fault.next = Fault::Timeout;
            self.slot_cause.next = Cause::LowSupply;
            for i in 0..self.state.len() {
                self.fault[i].next = Fault::Timeout;
                self.cause[i].next = Cause::LowSupply;
            }
        }
        self.slot_settled.next = self.control.settled.val();
        self.slot_dark.next = self.control.dark.val();
        self.slot_level.next = self.control.steady_level.val();
        self.reported.d.next = bit_cast::<11, 10>(self.control.steady_level.val())
            - bit_cast::<11, 10>(self.extra_dead_time.val());
        if self.extra_dead_time.val().any() {
            self.slot_level.next = self.reported.q.val().get_bits::<10>(0);
            if self.reported.q.val().get_bit(10) {
                self.slot_level.next = 0.into();
            }
        }
    }
}
