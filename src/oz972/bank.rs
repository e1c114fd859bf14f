use super::{Bridge, Channel, Control, Talk, Timebase};
use crate::array::Settings;
use crate::blocks::{Level, Slot};
use crate::oz976::{MAX_CHANNELS, PerChannel};
use crate::ports::several;
use crate::units::Code;
use crate::{ChannelState, Fault};
use crate::{assemble, ports};
use rust_hdl::prelude::*;

/// Up to twelve OZ972s that share their slow logic. All inputs are synchronous.
///
/// The bank asks for one channel's FB and OVP at a time: they must answer `slot` within three clocks.
#[derive(LogicBlock)]
pub struct Bank {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub ena: Signal<In, Bit>,
    pub clk: Signal<In, Bit>,
    pub ct: Signal<In, Code>,
    pub striking: Signal<In, Bit>,
    /// Lit lamps release TALK at once, and wait at [`Settings::waiting_overlap`] while `striking`.
    pub strike_gently: Signal<In, Bit>,
    pub l: Signal<In, PerChannel>,
    pub selected: Signal<In, PerChannel>,
    pub talk: Signal<In, Bit>,
    /// High lets a rising `ena` restart the channels that have failed, as on the chip.
    pub retry: Signal<In, Bit>,
    /// Turns on the low sides of the selected channels while they are not switching.
    pub precharge: Signal<In, Bit>,
    /// Turns every switch off on the next clock.
    pub kill: Signal<In, Bit>,
    pub slot: Signal<Out, Slot>,
    pub fb: Signal<In, Code>,
    pub ovp: Signal<In, Code>,
    pub talk_low: Signal<Out, Bit>,
    pub pdr_a: Signal<Out, PerChannel>,
    pub ndr_b: Signal<Out, PerChannel>,
    pub pdr_c: Signal<Out, PerChannel>,
    pub ndr_d: Signal<Out, PerChannel>,
    pub state: Vec<Signal<Out, ChannelState>>,
    pub fault: Vec<Signal<Out, Fault>>,
    /// The last clock of a turn. The `slot_` outputs then describe the channel in `slot`.
    pub turn_end: Signal<Out, Bit>,
    pub slot_state: Signal<Out, ChannelState>,
    pub slot_fault: Signal<Out, Fault>,
    pub slot_level: Signal<Out, Level>,
    /// See [`Regulator::settled`](super::Regulator::settled).
    pub slot_settled: Signal<Out, Bit>,
    timebase: Timebase,
    control: Control,
    talk_pin: Talk,
    channels: Vec<Channel>,
    bridges: Vec<Bridge>,
    enabled: DFF<Bit>,
    /// `Control`'s commit, a clock later and for one channel. Its results stand that long.
    commits: Vec<DFF<Bit>>,
    turn_state: DFF<ChannelState>,
    turn_fault: DFF<Fault>,
    turn_driven: DFF<Bit>,
    any_starting: DFF<Bit>,
    any_failed: DFF<Bit>,
    a_on: Signal<Local, PerChannel>,
    c_on: Signal<Local, PerChannel>,
}

ports!(Bank: reset, ena, clk, ct, striking, strike_gently, l, selected, talk, retry, precharge, kill,
    slot, fb, ovp, talk_low, pdr_a, ndr_b, pdr_c, ndr_d, state, fault,
    turn_end, slot_state, slot_fault, slot_level, slot_settled);

impl Bank {
    /// A bank of `count` channels. The gates of the others stay off.
    pub fn new(settings: &Settings, count: usize) -> Self {
        assert!((1..=MAX_CHANNELS).contains(&count));
        assemble!(
            timebase: Timebase::new(settings),
            control: Control::new(settings),
            state: several(count),
            fault: several(count),
            channels: several(count),
            bridges: several(count),
            commits: several(count);
            clock, reset, ena, clk, ct, l, selected, talk, retry, precharge, kill, slot, fb, ovp,
            talk_low, pdr_a, ndr_b, pdr_c, ndr_d, turn_end, slot_state, slot_fault, slot_level,
            slot_settled, talk_pin, enabled, turn_state, turn_fault, turn_driven,
            striking, strike_gently, any_starting, any_failed, a_on, c_on
        )
    }
}

impl Logic for Bank {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timebase, control, talk_pin, enabled, turn_state, turn_fault);
        clock!(self, clock, turn_driven, any_starting, any_failed);
        self.enabled.d.next = self.ena.val() && !self.reset.val();
        self.timebase.clk.next = self.clk.val();
        self.timebase.ct.next = self.ct.val();
        self.timebase.striking.next = self.striking.val();

        self.slot.next = self.control.slot.val();
        self.control.enable.next = self.enabled.q.val();
        self.control.hold_back.next = self.strike_gently.val() && self.striking.val();
        self.control.fb.next = self.fb.val();
        self.control.ovp.next = self.ovp.val();
        self.control.state.next = self.turn_state.q.val();
        self.control.driven.next = self.turn_driven.q.val();
        self.turn_end.next = self.control.turn_end.val();
        self.slot_state.next = self.turn_state.q.val();
        self.slot_fault.next = self.turn_fault.q.val();
        self.slot_level.next = self.control.next_level.val();
        self.slot_settled.next = self.control.settled.val();

        self.talk_pin.starting.next = self.any_starting.q.val();
        self.talk_pin.failed.next = self.any_failed.q.val();
        self.talk_pin.talk.next = self.talk.val();
        self.talk_low.next = self.talk_pin.pull_low.val();

        self.turn_state.d.next = ChannelState::Off;
        self.turn_fault.d.next = Fault::None;
        self.turn_driven.d.next = false;
        self.any_starting.d.next = false;
        self.any_failed.d.next = false;
        self.a_on.next = 0.into();
        self.ndr_b.next = 0.into();
        self.c_on.next = 0.into();
        self.ndr_d.next = 0.into();
        for i in 0..self.channels.len() {
            self.commits[i].clock.next = self.clock.val();
            self.commits[i].d.next = false;
            if self.slot.val().index() == i {
                self.commits[i].d.next = self.control.commit.val();
                self.turn_state.d.next = self.channels[i].state.val();
                self.turn_fault.d.next = self.channels[i].fault.val();
                self.turn_driven.d.next = self.bridges[i].driven.val();
            }

            self.channels[i].clock.next = self.clock.val();
            self.channels[i].reset.next = self.reset.val();
            self.channels[i].enable.next = self.enabled.q.val();
            self.channels[i].selected.next = self.selected.val().get_bit(i);
            self.channels[i].ready_when_lit.next = self.strike_gently.val();
            self.channels[i].precharge.next = self.precharge.val();
            self.channels[i].retry.next = self.retry.val();
            self.channels[i].commit.next = self.commits[i].q.val();
            self.channels[i].next_state.next = self.control.next_state.val();
            self.channels[i].next_fault.next = self.control.next_fault.val();
            self.channels[i].next_level.next = self.control.next_level.val();
            self.state[i].next = self.channels[i].state.val();
            self.fault[i].next = self.channels[i].fault.val();
            if self.channels[i].starting.val() {
                self.any_starting.d.next = true;
            }
            if self.channels[i].state.val() == ChannelState::Failed {
                self.any_failed.d.next = true;
            }

            self.bridges[i].clock.next = self.clock.val();
            self.bridges[i].cycle_start.next = self.timebase.cycle_start.val();
            self.bridges[i].ramp.next = self.timebase.ramp.val();
            self.bridges[i].side.next = self.timebase.side.val();
            self.bridges[i].lead.next = self.timebase.lead.val();
            self.bridges[i].overdue.next = self.timebase.overdue.val();
            self.bridges[i].run.next = self.channels[i].run.val();
            self.bridges[i].level.next = self.channels[i].level.val();
            self.bridges[i].dark.next = self.l.val().get_bit(i) && self.channels[i].dimmable.val();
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
