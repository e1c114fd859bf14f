use super::Settings;
use crate::blocks::{Level, Slot};
use crate::chips::array::oz972::Bank;
use crate::chips::array::oz976::{HubState, Oz976, PerChannel};
use crate::control::{Cause, ChannelState, Fault};
use crate::design::units::Code;
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// The one wiring of a hub to its channels. An [`Array`](super::Array) gives it a pin for each FB
/// and OVP, and the board gives it converters. The ports are those of [`Oz976`] and [`Bank`].
#[derive(LogicBlock, Ports)]
pub struct Chipset {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) ena: Signal<In, Bit>,
    pub(crate) vins: Signal<In, Code>,
    pub(crate) vdim: Signal<In, Code>,
    pub(crate) pol: Signal<In, Bit>,
    pub(crate) ind: Signal<In, Bit>,
    pub(crate) sel0: Signal<In, Bit>,
    pub(crate) sel1: Signal<In, Bit>,
    pub(crate) vsync: Signal<In, Bit>,
    pub(crate) retry: Signal<In, Bit>,
    pub(crate) precharge: Signal<In, Bit>,
    pub(crate) kill: Signal<In, Bit>,
    pub(crate) slot: Signal<Out, Slot>,
    pub(crate) fb: Signal<In, Code>,
    pub(crate) ovp: Signal<In, Code>,
    pub(crate) pdr_a: Signal<Out, PerChannel>,
    pub(crate) ndr_b: Signal<Out, PerChannel>,
    pub(crate) pdr_c: Signal<Out, PerChannel>,
    pub(crate) ndr_d: Signal<Out, PerChannel>,
    pub(crate) ref_on: Signal<Out, Bit>,
    pub(crate) ena_pp: Signal<Out, Bit>,
    pub(crate) clk: Signal<Out, Bit>,
    pub(crate) striking: Signal<Out, Bit>,
    pub(crate) talk: Signal<Out, Bit>,
    pub(crate) l: Signal<Out, PerChannel>,
    pub(crate) vsync_locked: Signal<Out, Bit>,
    pub(crate) hub_state: Signal<Out, HubState>,
    pub(crate) state: Vec<Signal<Out, ChannelState>>,
    pub(crate) fault: Vec<Signal<Out, Fault>>,
    pub(crate) cause: Vec<Signal<Out, Cause>>,
    pub(crate) selected: Signal<Out, PerChannel>,
    pub(crate) turn_end: Signal<Out, Bit>,
    pub(crate) slot_state: Signal<Out, ChannelState>,
    pub(crate) slot_fault: Signal<Out, Fault>,
    pub(crate) slot_cause: Signal<Out, Cause>,
    pub(crate) slot_level: Signal<Out, Level>,
    pub(crate) slot_settled: Signal<Out, Bit>,
    pub(crate) slot_dark: Signal<Out, Bit>,
    hub: Oz976,
    bank: Bank,
}

impl Chipset {
    /// The hub and the channels of a design.
    pub fn new(settings: &Settings) -> Self {
        let count = settings.design().channels;
        Chipset!(
            state: several(count),
            fault: several(count),
            cause: several(count),
            hub: Oz976::new(settings),
            bank: Bank::new(settings, count),
        )
    }
}

impl Logic for Chipset {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, hub, bank);
        self.talk.next = !self.bank.talk_low.val();
        self.hub.reset.next = self.reset.val();
        self.hub.ena.next = self.ena.val();
        self.hub.vins.next = self.vins.val();
        self.hub.vdim.next = self.vdim.val();
        self.hub.pol.next = self.pol.val();
        self.hub.ind.next = self.ind.val();
        self.hub.sel0.next = self.sel0.val();
        self.hub.sel1.next = self.sel1.val();
        self.hub.vsync.next = self.vsync.val();
        self.hub.talk.next = self.talk.val();
        self.ref_on.next = self.hub.ref_on.val();
        self.ena_pp.next = self.hub.ena_pp.val();
        self.clk.next = self.hub.clk.val();
        self.striking.next = self.hub.striking.val();
        self.l.next = self.hub.l.val();
        self.selected.next = self.hub.selected.val();
        self.vsync_locked.next = self.hub.vsync_locked.val();
        self.hub_state.next = self.hub.state.val();

        self.bank.reset.next = self.reset.val();
        self.bank.ena.next = self.ena_pp.val();
        self.bank.clk.next = self.clk.val();
        self.bank.ct.next = self.hub.ct.val();
        self.bank.striking.next = self.striking.val();
        self.bank.vins.next = self.vins.val();
        self.bank.l.next = self.l.val();
        self.bank.selected.next = self.hub.selected.val();
        self.bank.talk.next = self.talk.val();
        self.bank.retry.next = self.retry.val();
        self.bank.precharge.next = self.precharge.val();
        self.bank.kill.next = self.kill.val();
        self.bank.fb.next = self.fb.val();
        self.bank.ovp.next = self.ovp.val();
        for i in 0..self.state.len() {
            self.state[i].next = self.bank.state[i].val();
            self.fault[i].next = self.bank.fault[i].val();
            self.cause[i].next = self.bank.cause[i].val();
        }
        self.slot.next = self.bank.slot.val();
        self.pdr_a.next = self.bank.pdr_a.val();
        self.ndr_b.next = self.bank.ndr_b.val();
        self.pdr_c.next = self.bank.pdr_c.val();
        self.ndr_d.next = self.bank.ndr_d.val();
        self.turn_end.next = self.bank.turn_end.val();
        self.slot_state.next = self.bank.slot_state.val();
        self.slot_fault.next = self.bank.slot_fault.val();
        self.slot_cause.next = self.bank.slot_cause.val();
        self.slot_level.next = self.bank.slot_level.val();
        self.slot_settled.next = self.bank.slot_settled.val();
        self.slot_dark.next = self.bank.slot_dark.val();

        if self.hub.low_supply.val() {
            self.slot_state.next = ChannelState::Failed;
            self.slot_fault.next = Fault::Timeout;
            self.slot_cause.next = Cause::LowSupply;
            for i in 0..self.state.len() {
                self.state[i].next = ChannelState::Failed;
                self.fault[i].next = Fault::Timeout;
                self.cause[i].next = Cause::LowSupply;
            }
        }
    }
}
