use super::{Chipset, Settings};
use crate::chips::array::oz976::{HubState, PerChannel};
use crate::control::{ChannelState, Fault};
use crate::design::units::Code;
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// A hub and its channels, wired together. The pins are those of
/// [`Oz976`](crate::chips::array::oz976::Oz976) and
/// [`Oz972`](crate::chips::array::oz972::Oz972), with one bit or one list entry per channel.
#[derive(LogicBlock, Ports)]
#[allow(missing_docs)]
pub struct Array {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub ena: Signal<In, Bit>,
    pub vins: Signal<In, Code>,
    pub vdim: Signal<In, Code>,
    pub pol: Signal<In, Bit>,
    pub ind: Signal<In, Bit>,
    pub sel0: Signal<In, Bit>,
    pub sel1: Signal<In, Bit>,
    pub vsync: Signal<In, Bit>,
    pub fb: Vec<Signal<In, Code>>,
    pub ovp: Vec<Signal<In, Code>>,
    pub pdr_a: Signal<Out, PerChannel>,
    pub ndr_b: Signal<Out, PerChannel>,
    pub pdr_c: Signal<Out, PerChannel>,
    pub ndr_d: Signal<Out, PerChannel>,
    pub ref_on: Signal<Out, Bit>,
    pub ena_pp: Signal<Out, Bit>,
    pub clk: Signal<Out, Bit>,
    pub striking: Signal<Out, Bit>,
    pub talk: Signal<Out, Bit>,
    pub l: Signal<Out, PerChannel>,
    pub vsync_locked: Signal<Out, Bit>,
    pub hub_state: Signal<Out, HubState>,
    pub state: Vec<Signal<Out, ChannelState>>,
    pub fault: Vec<Signal<Out, Fault>>,
    chipset: Chipset,
}

impl Array {
    /// The array of a design.
    pub fn new(settings: &Settings) -> Self {
        let count = settings.design().channels;
        Array!(
            fb: several(count),
            ovp: several(count),
            state: several(count),
            fault: several(count),
            chipset: Chipset::new(settings),
        )
    }
}

impl Logic for Array {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, chipset);
        self.chipset.reset.next = self.reset.val();
        self.chipset.ena.next = self.ena.val();
        self.chipset.vins.next = self.vins.val();
        self.chipset.vdim.next = self.vdim.val();
        self.chipset.pol.next = self.pol.val();
        self.chipset.ind.next = self.ind.val();
        self.chipset.sel0.next = self.sel0.val();
        self.chipset.sel1.next = self.sel1.val();
        self.chipset.vsync.next = self.vsync.val();
        self.chipset.retry.next = true;
        self.chipset.precharge.next = false;
        self.chipset.kill.next = self.reset.val();
        self.chipset.fb.next = 0.into();
        self.chipset.ovp.next = 0.into();
        for i in 0..self.fb.len() {
            if self.chipset.slot.val().index() == i {
                self.chipset.fb.next = self.fb[i].val();
                self.chipset.ovp.next = self.ovp[i].val();
            }
            self.state[i].next = self.chipset.state[i].val();
            self.fault[i].next = self.chipset.fault[i].val();
        }
        self.pdr_a.next = self.chipset.pdr_a.val();
        self.ndr_b.next = self.chipset.ndr_b.val();
        self.pdr_c.next = self.chipset.pdr_c.val();
        self.ndr_d.next = self.chipset.ndr_d.val();
        self.ref_on.next = self.chipset.ref_on.val();
        self.ena_pp.next = self.chipset.ena_pp.val();
        self.clk.next = self.chipset.clk.val();
        self.striking.next = self.chipset.striking.val();
        self.talk.next = self.chipset.talk.val();
        self.l.next = self.chipset.l.val();
        self.vsync_locked.next = self.chipset.vsync_locked.val();
        self.hub_state.next = self.chipset.hub_state.val();
    }
}
