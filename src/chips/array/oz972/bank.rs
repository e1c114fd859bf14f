use super::{Bridge, Channel, FB_TARGET, OVP_THRESHOLD, Protection, Talk, Timebase};
use crate::blocks::{Comparator, Level, Slot, SoftStart};
use crate::chips::array::design::Settings;
use crate::chips::array::oz976::{MAX_CHANNELS, PerChannel};
use crate::control::{BurstMeter, Cadence, Cause, ChannelState, Control, CyclePart, Fault};
use crate::design::units::{Code, code};
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// Up to twelve OZ972s that share their slow logic. All inputs are synchronous.
///
/// The bank asks for one channel's FB and OVP at a time: they must answer `slot` within two clocks.
#[derive(LogicBlock, Ports)]
pub struct Bank {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) ena: Signal<In, Bit>,
    pub(crate) clk: Signal<In, Bit>,
    pub(crate) ct: Signal<In, Code>,
    /// CLK is at the striking frequency, where lit lamps wait at [`Settings::waiting_current`].
    pub(crate) striking: Signal<In, Bit>,
    /// The hub's VINS, for the feed-forward.
    pub(crate) vins: Signal<In, Code>,
    pub(crate) l: Signal<In, PerChannel>,
    pub(crate) selected: Signal<In, PerChannel>,
    pub(crate) talk: Signal<In, Bit>,
    /// High lets a rising `ena` restart the channels that have failed, as on the chip.
    pub(crate) retry: Signal<In, Bit>,
    /// Turns on the low sides of the selected channels while they are not switching.
    pub(crate) precharge: Signal<In, Bit>,
    /// Turns every switch off on the next clock.
    pub(crate) kill: Signal<In, Bit>,
    pub(crate) slot: Signal<Out, Slot>,
    pub(crate) fb: Signal<In, Code>,
    pub(crate) ovp: Signal<In, Code>,
    pub(crate) talk_low: Signal<Out, Bit>,
    pub(crate) pdr_a: Signal<Out, PerChannel>,
    pub(crate) ndr_b: Signal<Out, PerChannel>,
    pub(crate) pdr_c: Signal<Out, PerChannel>,
    pub(crate) ndr_d: Signal<Out, PerChannel>,
    pub(crate) state: Vec<Signal<Out, ChannelState>>,
    pub(crate) fault: Vec<Signal<Out, Fault>>,
    pub(crate) cause: Vec<Signal<Out, Cause>>,
    /// The last clock of a turn. The `slot_` outputs then describe the channel in `slot`.
    pub(crate) turn_end: Signal<Out, Bit>,
    pub(crate) slot_state: Signal<Out, ChannelState>,
    pub(crate) slot_fault: Signal<Out, Fault>,
    /// Means nothing without a `slot_fault`.
    pub(crate) slot_cause: Signal<Out, Cause>,
    pub(crate) slot_level: Signal<Out, Level>,
    /// See [`Control::settled`].
    pub(crate) slot_settled: Signal<Out, Bit>,
    pub(crate) slot_dark: Signal<Out, Bit>,
    fb_target: Constant<Code>,
    ovp_limit: Constant<Code>,
    timebase: Timebase,
    cadence: Cadence,
    soft_start: SoftStart,
    fb_low: Comparator,
    fb_lit: Comparator,
    ovp_high: Comparator,
    control: Control,
    protection: Protection,
    talk_pin: Talk,
    channels: Vec<Channel>,
    meters: Vec<BurstMeter>,
    bridges: Vec<Bridge>,
    enabled: DFF<Bit>,
    /// `Control`'s commit, a clock later and for one channel. Its results stand that long.
    commits: Vec<DFF<Bit>>,
    turn_state: DFF<ChannelState>,
    turn_fault: DFF<Fault>,
    turn_whole: DFF<Bit>,
    turn_partial: DFF<Bit>,
    turn_part: DFF<CyclePart>,
    /// A lit lamp waits for TALK to go further, and so must not hold it low.
    ready_when_lit: DFF<Bit>,
    waits: Constant<Bit>,
    any_starting: DFF<Bit>,
    any_failed: DFF<Bit>,
    a_on: Signal<Local, PerChannel>,
    c_on: Signal<Local, PerChannel>,
}

impl Bank {
    /// A bank of `count` channels. The gates of the others stay off.
    pub fn new(settings: &Settings, count: usize) -> Self {
        assert!((1..=MAX_CHANNELS).contains(&count));
        let tuning = settings.tuning();
        Bank!(
            timebase: Timebase::new(settings),
            fb_target: Constant::new(code(FB_TARGET).to_bits()),
            ovp_limit: Constant::new(code(OVP_THRESHOLD).to_bits()),
            waits: Constant::new(tuning.waits),
            cadence: Cadence::new(tuning.timing.strike_frequency),
            soft_start: SoftStart::new(settings.highest_level(), tuning.timing.soft_start),
            fb_low: Comparator::new(tuning.conducting_volts()),
            fb_lit: Comparator::new(settings.lit_volts()),
            ovp_high: Comparator::new(OVP_THRESHOLD),
            control: Control::new(&tuning),
            protection: Protection::new(settings),
            meters: several(count),
            state: several(count),
            fault: several(count),
            cause: several(count),
            channels: several(count),
            bridges: several(count),
            commits: several(count),
        )
    }
}

impl Logic for Bank {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timebase, control, talk_pin, enabled, turn_state, turn_fault);
        clock!(self, clock, turn_whole, turn_partial, turn_part, any_starting, any_failed);
        clock!(
            self,
            clock,
            cadence,
            soft_start,
            fb_low,
            fb_lit,
            ovp_high,
            protection,
            ready_when_lit
        );
        self.enabled.d.next = self.ena.val() && !self.reset.val();
        self.timebase.clk.next = self.clk.val();
        self.timebase.ct.next = self.ct.val();
        self.timebase.striking.next = self.striking.val();
        self.cadence.position.next = self.timebase.position.val();
        self.soft_start.run.next = self.enabled.q.val();
        // Once raised it stays, or TALK would fall again as the frequency changes.
        self.ready_when_lit.d.next = self.enabled.q.val()
            && (self.ready_when_lit.q.val() || (self.waits.val() && self.striking.val()));
        self.fb_low.value.next = self.fb.val();
        self.fb_lit.value.next = self.fb.val();
        self.ovp_high.value.next = self.ovp.val();

        self.slot.next = self.control.slot.val();
        self.control.enable.next = self.enabled.q.val();
        self.control.striking.next = self.striking.val();
        self.control.supply.next = self.vins.val();
        self.control.bias.next = 0.into();
        self.control.sparing.next = false;
        self.control.wandering.next = false;
        self.control.ceiling.next = self.soft_start.ceiling.val();
        self.control.started.next = self.soft_start.done.val();
        self.control.parity.next = self.cadence.parity.val();
        self.control.state.next = self.turn_state.q.val();
        self.control.current.next = self.fb.val();
        self.control.target.next = self.fb_target.val();
        self.control.voltage.next = self.ovp.val();
        self.control.limit.next = self.ovp_limit.val();
        // A lit lamp stops for over-voltage, so OVP must first have forgotten the strike.
        self.control.lit.next = self.fb_lit.reached.val() && !self.ovp_high.reached.val();
        self.control.conducting.next = self.fb_low.reached.val();
        self.control.whole.next = self.turn_whole.q.val();
        self.control.partial.next = self.turn_partial.q.val();
        self.control.part.next = self.turn_part.q.val();

        self.protection.slot.next = self.slot.val();
        self.protection.commit.next = self.control.turn_end.val();
        self.protection.round.next = self.control.round.val();
        self.protection.started.next = self.soft_start.done.val();
        self.protection.state.next = self.control.turn_state.val();
        self.protection.burning.next = self.control.burning.val();
        self.protection.current_lost.next = self.control.current_lost.val();
        self.protection.voltage_lost.next = self.control.voltage_lost.val();
        self.protection.over_voltage.next = self.control.over_voltage.val();
        self.protection.low_voltage.next = self.control.low_voltage.val();
        self.protection.alarm.next = self.control.alarm.val();
        self.protection.cause.next = self.control.cause.val();

        self.turn_end.next = self.control.turn_end.val();
        self.slot_state.next = self.turn_state.q.val();
        self.slot_fault.next = self.turn_fault.q.val();
        self.slot_cause.next = self.control.cause.val();
        self.slot_level.next = self.control.steady_level.val();
        self.slot_settled.next = self.control.settled.val();
        self.slot_dark.next = self.control.dark.val();

        self.talk_pin.starting.next = self.any_starting.q.val();
        self.talk_pin.failed.next = self.any_failed.q.val();
        self.talk_pin.talk.next = self.talk.val();
        self.talk_low.next = self.talk_pin.pull_low.val();

        self.turn_state.d.next = ChannelState::Off;
        self.turn_fault.d.next = Fault::None;
        self.turn_whole.d.next = false;
        self.turn_partial.d.next = false;
        self.turn_part.d.next = 0.into();
        self.any_starting.d.next = false;
        self.any_failed.d.next = false;
        self.a_on.next = 0.into();
        self.ndr_b.next = 0.into();
        self.c_on.next = 0.into();
        self.ndr_d.next = 0.into();
        for i in 0..self.channels.len() {
            self.commits[i].clock.next = self.clock.val();
            self.commits[i].d.next = false;
            self.channels[i].turn_end.next = false;
            if self.slot.val().index() == i {
                self.commits[i].d.next = self.control.commit.val();
                self.channels[i].turn_end.next = self.turn_end.val();
                self.turn_state.d.next = self.channels[i].state.val();
                self.turn_fault.d.next = self.channels[i].fault.val();
                self.turn_whole.d.next = self.meters[i].whole.val();
                self.turn_partial.d.next = self.meters[i].partial.val();
                self.turn_part.d.next = self.meters[i].part.val();
            }

            self.channels[i].clock.next = self.clock.val();
            self.channels[i].reset.next = self.reset.val();
            self.channels[i].enable.next = self.enabled.q.val();
            self.channels[i].selected.next = self.selected.val().get_bit(i);
            self.channels[i].ready_when_lit.next = self.ready_when_lit.q.val();
            self.channels[i].precharge.next = self.precharge.val();
            self.channels[i].retry.next = self.retry.val();
            self.channels[i].commit.next = self.commits[i].q.val();
            self.channels[i].next_state.next = self.control.next_state.val();
            self.channels[i].next_fault.next = self.protection.next_fault.val();
            self.channels[i].next_level.next = self.control.level.val();
            self.channels[i].next_prolong.next = self.control.prolong.val();
            self.channels[i].next_cause.next = self.slot_cause.val();
            self.cause[i].next = self.channels[i].cause.val();
            self.state[i].next = self.channels[i].state.val();
            self.fault[i].next = self.channels[i].fault.val();
            if self.channels[i].starting.val() {
                self.any_starting.d.next = true;
            }
            if self.channels[i].state.val() == ChannelState::Failed {
                self.any_failed.d.next = true;
            }

            self.meters[i].clock.next = self.clock.val();
            self.meters[i].run.next = self.channels[i].run.val();
            self.meters[i].wanted.next =
                !self.l.val().get_bit(i) || !self.channels[i].dimmable.val();
            self.meters[i].tick.next = self.cadence.tick.val();
            self.meters[i].decide.next = self.cadence.decide.val();
            self.meters[i].cycle_start.next = self.timebase.cycle_start.val();

            self.bridges[i].clock.next = self.clock.val();
            self.bridges[i].cycle_start.next = self.timebase.cycle_start.val();
            self.bridges[i].ramp.next = self.timebase.ramp.val();
            self.bridges[i].side.next = self.timebase.side.val();
            self.bridges[i].lead.next = self.timebase.lead.val();
            self.bridges[i].overdue.next = self.timebase.overdue.val();
            self.bridges[i].run.next = self.channels[i].run.val();
            self.bridges[i].level.next = self.channels[i].level.val();
            self.bridges[i].precharge.next = self.channels[i].charging.val();
            self.bridges[i].kill.next = self.kill.val();
            self.a_on.next = self.a_on.val().replace_bit(i, self.bridges[i].a_on.val());
            self.ndr_b.next = self.ndr_b.val().replace_bit(i, self.bridges[i].b_on.val());
            self.c_on.next = self.c_on.val().replace_bit(i, self.bridges[i].c_on.val());
            self.ndr_d.next = self.ndr_d.val().replace_bit(i, self.bridges[i].d_on.val());
        }
        self.pdr_a.next = !self.a_on.val();
        self.pdr_c.next = !self.c_on.val();
    }
}
