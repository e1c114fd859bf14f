use super::beat::Length;
use super::{Beat, Settings};
use crate::blocks::Level;
use crate::chips::array::oz972::{Bridge, Timebase};
use crate::chips::array::oz976::PerChannel;
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// Every channel's drive circuit, each on one of the beats.
///
/// The beats have the same cycles, one after another: each takes its length from the one before.
#[derive(LogicBlock, Ports)]
pub struct Stages {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) enable: Signal<In, Bit>,
    pub(crate) length: Signal<In, Length>,
    /// These four are each [`Bridge`]'s.
    pub(crate) run: Signal<In, PerChannel>,
    pub(crate) precharge: Signal<In, PerChannel>,
    pub(crate) level: Vec<Signal<In, Level>>,
    pub(crate) kill: Signal<In, Bit>,
    pub(crate) clk: Vec<Signal<Out, Bit>>,
    /// The middle of the first beat's cycle. By then every beat has taken its level for that cycle.
    pub(crate) decide: Signal<Out, Bit>,
    pub(crate) a_on: Signal<Out, PerChannel>,
    pub(crate) b_on: Signal<Out, PerChannel>,
    pub(crate) c_on: Signal<Out, PerChannel>,
    pub(crate) d_on: Signal<Out, PerChannel>,
    beat_of: Vec<Constant<Bits<2>>>,
    beats: Vec<Beat>,
    timebases: Vec<Timebase>,
    bridges: Vec<Bridge>,
    deciding: DFF<Bit>,
}

impl Stages {
    /// With the design's stage, dead time and stagger.
    pub fn new(settings: &Settings) -> Self {
        let (channels, beats) = (settings.design().channels, settings.beats());
        let bridge = |_| Bridge::new([settings.parts().dead_time; 2], settings.is_full_bridge());
        Stages!(
            level: several(channels),
            clk: several(beats),
            beat_of: (0..channels).map(|channel| Constant::new((channel % beats).to_bits())).collect(),
            beats: (0..beats).map(|_| Beat::new(settings.half_period(), beats)).collect(),
            timebases: (0..beats).map(|_| Timebase::with_limits([settings.longest_shift(); 2])).collect(),
            bridges: (0..channels).map(bridge).collect(),
        )
    }
}

impl Logic for Stages {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, deciding);
        self.beats[0].run.next = self.enable.val();
        self.beats[0].length.next = self.length.val();
        for n in 1..self.beats.len() {
            self.beats[n].run.next = self.beats[n - 1].is_ahead.val();
            self.beats[n].length.next = self.beats[n - 1].in_force.val();
        }
        for n in 0..self.beats.len() {
            self.beats[n].clock.next = self.clock.val();
            self.timebases[n].clock.next = self.clock.val();
            self.timebases[n].clk.next = self.beats[n].clk.val();
            self.timebases[n].ct.next = self.beats[n].ct.val();
            self.timebases[n].striking.next = false;
            self.clk[n].next = self.beats[n].clk.val();
        }
        self.deciding.d.next = self.timebases[0].lead.val() && !self.timebases[0].side.val();
        self.decide.next = self.deciding.q.val();

        self.a_on.next = 0.into();
        self.b_on.next = 0.into();
        self.c_on.next = 0.into();
        self.d_on.next = 0.into();
        for i in 0..self.bridges.len() {
            self.bridges[i].clock.next = self.clock.val();
            self.bridges[i].cycle_start.next = false;
            self.bridges[i].ramp.next = 0.into();
            self.bridges[i].side.next = false;
            self.bridges[i].lead.next = false;
            self.bridges[i].overdue.next = false;
            for n in 0..self.beats.len() {
                if self.beat_of[i].val().index() == n {
                    self.bridges[i].cycle_start.next = self.timebases[n].cycle_start.val();
                    self.bridges[i].ramp.next = self.timebases[n].ramp.val();
                    self.bridges[i].side.next = self.timebases[n].side.val();
                    self.bridges[i].lead.next = self.timebases[n].lead.val();
                    self.bridges[i].overdue.next = self.timebases[n].overdue.val();
                }
            }
            self.bridges[i].run.next = self.run.val().get_bit(i);
            self.bridges[i].precharge.next = self.precharge.val().get_bit(i);
            self.bridges[i].level.next = self.level[i].val();
            self.bridges[i].kill.next = self.kill.val();
            self.a_on.next = self.a_on.val().replace_bit(i, self.bridges[i].a_on.val());
            self.b_on.next = self.b_on.val().replace_bit(i, self.bridges[i].b_on.val());
            self.c_on.next = self.c_on.val().replace_bit(i, self.bridges[i].c_on.val());
            self.d_on.next = self.d_on.val().replace_bit(i, self.bridges[i].d_on.val());
        }
    }
}
