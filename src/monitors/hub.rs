use super::channel_latch::RELEASE_CLOCKS;
use super::overlap::OverlapMonitor;
use super::selection::SelectionMonitor;
use super::stop::StopMonitor;
use super::verdict::{Verdict, Verdicts, verdict};
use crate::blocks::Timer;
use crate::chips::array::oz976::{HubState, MAX_CHANNELS, PerChannel};
use crate::chips::description::{Description, Rule};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The properties that only a chip with a hub has.
#[derive(LogicBlock, Ports)]
pub(super) struct HubMonitor {
    pub clock: Signal<In, Clock>,
    /// The channels in which any switch conducts; and in which the supply is across the primary.
    pub conducting: Signal<In, PerChannel>,
    pub powering: Signal<In, PerChannel>,
    pub in_reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub sel0: Signal<In, Bit>,
    pub sel1: Signal<In, Bit>,
    /// The clock of each beat.
    pub clk: Signal<In, Bits<4>>,
    pub striking: Signal<In, Bit>,
    pub hub_state: Signal<In, HubState>,
    pub broken: Signal<Out, Verdicts>,
    pub witnessed: Signal<Out, Verdicts>,
    /// Each of these two has a member if the chip has the property.
    group_latch: Vec<StopMonitor>,
    selection: Vec<SelectionMonitor>,
    enable_releases: Constant<Bit>,
    undisturbed: Timer,
    released: Signal<Local, Bit>,
    overlap: Verdict,
    /// For each beat, its channels and their window.
    on_beat: Vec<Constant<PerChannel>>,
    windows: Vec<OverlapMonitor>,
}

impl HubMonitor {
    pub fn new(chip: &Description, built: PerChannel) -> Self {
        let (overlap, percent) = verdict!(chip, Rule::Overlap(percent) => percent);
        let (beats, states) = (Self::beats(chip), |wanted: fn(Rule) -> bool| {
            chip.properties.iter().any(|it| wanted(it.rule))
        });
        let group_latch = || StopMonitor::new(verdict!(chip, Rule::GroupLatch(clocks) => clocks));
        let on_beat = |beat| (beat..MAX_CHANNELS).step_by(beats).map(|n| 1 << n).sum::<u64>();
        HubMonitor!(
            group_latch: Vec::from_iter(states(|rule| matches!(rule, Rule::GroupLatch(_))).then(group_latch)),
            selection: Vec::from_iter(chip.has_talk().then(|| SelectionMonitor::new(chip, built))),
            enable_releases: Constant::new(!chip.has_talk()),
            undisturbed: Timer::new(RELEASE_CLOCKS),
            overlap,
            on_beat: (0..beats).map(|beat| Constant::new(bits(on_beat(beat)))).collect(),
            windows: (0..beats).map(|_| OverlapMonitor::new(chip.timing, chip.ramp.delay, percent)).collect(),
        )
    }

    pub fn beats(chip: &Description) -> usize {
        chip.extras.beats.max(1)
    }
}

impl Logic for HubMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, overlap, undisturbed);
        self.overlap.breaks.next = false;
        self.overlap.witnesses.next = self.powering.val().any();
        for i in 0..self.windows.len() {
            self.windows[i].clock.next = self.clock.val();
            self.windows[i].clk.next = self.clk.val().get_bit(i);
            self.windows[i].striking.next = self.striking.val();
            self.windows[i].powering.next = (self.powering.val() & self.on_beat[i].val()).any();
            if self.windows[i].broken.val() {
                self.overlap.breaks.next = true;
            }
        }
        self.broken.next = self.overlap.broken.val();
        self.witnessed.next = self.overlap.witnessed.val();

        self.undisturbed.run.next = self.enable.val();
        self.undisturbed.tick.next = true;
        self.released.next =
            self.in_reset.val() || (self.enable_releases.val() && !self.undisturbed.done.val());
        for i in 0..self.group_latch.len() {
            self.group_latch[i].clock.next = self.clock.val();
            self.group_latch[i].cause.next =
                (self.hub_state.val() == HubState::Latched) && !self.released.val();
            self.group_latch[i].released.next = self.released.val();
            self.group_latch[i].conducting.next = self.conducting.val().any();
            self.broken.next = self.broken.val() | self.group_latch[i].broken.val();
            self.witnessed.next = self.witnessed.val() | self.group_latch[i].witnessed.val();
        }
        for i in 0..self.selection.len() {
            self.selection[i].clock.next = self.clock.val();
            self.selection[i].conducting.next = self.conducting.val();
            self.selection[i].sel0.next = self.sel0.val();
            self.selection[i].sel1.next = self.sel1.val();
            self.broken.next = self.broken.val() | self.selection[i].broken.val();
            self.witnessed.next = self.witnessed.val() | self.selection[i].witnessed.val();
        }
    }
}
