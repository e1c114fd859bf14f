use super::overlap::OverlapMonitor;
use super::recent::Recent;
use super::stop::StopMonitor;
use super::verdict::{Verdict, Verdicts, verdict};
use crate::chips::array::oz976::{HubState, PerChannel};
use crate::chips::description::{Description, Rule};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The properties that only a chip with a hub has.
#[derive(LogicBlock, Ports)]
pub(super) struct HubMonitor {
    pub clock: Signal<In, Clock>,
    /// The channels in which any switch conducts.
    pub conducting: Signal<In, PerChannel>,
    /// Some channel has a diagonal pair on.
    pub powering: Signal<In, Bit>,
    pub in_reset: Signal<In, Bit>,
    pub sel0: Signal<In, Bit>,
    pub sel1: Signal<In, Bit>,
    pub clk: Signal<In, Bit>,
    pub striking: Signal<In, Bit>,
    pub hub_state: Signal<In, HubState>,
    pub broken: Signal<Out, Verdicts>,
    pub witnessed: Signal<Out, Verdicts>,
    built: Constant<PerChannel>,
    group_latch: StopMonitor,
    overlap: Verdict,
    selection: Verdict,
    window: OverlapMonitor,
    selected: Recent,
}

impl HubMonitor {
    pub fn new(chip: &Description, built: PerChannel, leading_dead_clocks: u64) -> Self {
        let (overlap, percent) = verdict!(chip, Rule::Overlap(percent) => percent);
        let (selection, clocks) = verdict!(chip, Rule::Selection(clocks) => clocks);
        HubMonitor!(
            built: Constant::new(built),
            group_latch: StopMonitor::new(verdict!(chip, Rule::GroupLatch(clocks) => clocks)),
            overlap,
            selection,
            window: OverlapMonitor::new(chip.timing, leading_dead_clocks, percent),
            selected: Recent::new(clocks),
        )
    }
}

impl Logic for HubMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, group_latch, overlap, selection, window, selected);
        self.group_latch.cause.next =
            (self.hub_state.val() == HubState::Latched) && !self.in_reset.val();
        self.group_latch.released.next = self.in_reset.val();
        self.group_latch.conducting.next = self.conducting.val().any();

        self.window.clk.next = self.clk.val();
        self.window.striking.next = self.striking.val();
        self.window.powering.next = self.powering.val();
        self.overlap.breaks.next = self.window.broken.val();
        self.overlap.witnesses.next = self.powering.val();

        // Six channels, or twelve, ten or eight.
        self.selected.now.next = 0x03f.into();
        if self.sel0.val() && self.sel1.val() {
            self.selected.now.next = 0xfff.into();
        } else if self.sel0.val() {
            self.selected.now.next = 0x3ff.into();
        } else if self.sel1.val() {
            self.selected.now.next = 0x0ff.into();
        }
        self.selection.breaks.next =
            (self.conducting.val() & !(self.selected.lately.val() & self.built.val())).any();
        self.selection.witnesses.next =
            self.conducting.val().any() && !self.selected.lately.val().all();

        self.broken.next =
            self.group_latch.broken.val() | self.overlap.broken.val() | self.selection.broken.val();
        self.witnessed.next = self.group_latch.witnessed.val()
            | self.overlap.witnessed.val()
            | self.selection.witnessed.val();
    }
}
