use super::longest_shift;
use crate::blocks::{Level, Timer};
use crate::chips::array::design::Settings;
use crate::control::CyclePart;
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// Retimes CLK and CT for the bridges, and ends a power pulse that CT has failed to end.
#[derive(LogicBlock, Ports)]
pub struct Timebase {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) clk: Signal<In, Bit>,
    pub(crate) ct: Signal<In, Code>,
    pub(crate) striking: Signal<In, Bit>,
    /// CLK rose a clock ago.
    pub(crate) cycle_start: Signal<Out, Bit>,
    /// CT, two clocks late.
    pub(crate) ramp: Signal<Out, Level>,
    /// How far the cycle has come, in step with `ramp`.
    pub(crate) position: Signal<Out, CyclePart>,
    /// CLK, three clocks late: in step with a modulator's answer to `ramp`.
    pub(crate) side: Signal<Out, Bit>,
    /// CLK, four clocks late: where the leading legs should be.
    pub(crate) lead: Signal<Out, Bit>,
    /// `side` has stood for the longest phase shift allowed.
    pub(crate) overdue: Signal<Out, Bit>,
    history: DFF<Bits<4>>,
    rose: DFF<Bit>,
    early_ramp: DFF<Level>,
    late_ramp: DFF<Level>,
    running_limit: Timer,
    striking_limit: Timer,
    steady: Signal<Local, Bit>,
    second_half: Signal<Local, Bit>,
}

impl Timebase {
    /// With the longest overlap at each of the design's two frequencies.
    pub fn new(settings: &Settings) -> Self {
        let hub = settings.design().hub;
        Self::with_limits([hub.run_frequency(), hub.strike_frequency()].map(longest_shift))
    }

    /// With the clocks of the longest phase shift, while running and while striking.
    pub(crate) fn with_limits(clocks: [u64; 2]) -> Self {
        let [running_limit, striking_limit] = clocks.map(Timer::new);
        Timebase!(running_limit, striking_limit)
    }
}

impl Logic for Timebase {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, history, rose, early_ramp, late_ramp, running_limit, striking_limit);
        self.history.d.next = (self.history.q.val() << 1).replace_bit(0, self.clk.val());
        self.rose.d.next = self.clk.val() && !self.history.q.val().get_bit(0);
        self.early_ramp.d.next = self.ct.val().get_bits::<10>(2);
        self.late_ramp.d.next = self.early_ramp.q.val();

        self.cycle_start.next = self.rose.q.val();
        self.ramp.next = self.late_ramp.q.val();
        self.second_half.next = !self.history.q.val().get_bit(1);
        self.position.next = bit_cast::<6, 5>(self.late_ramp.q.val().get_bits::<5>(5))
            .replace_bit(5, self.second_half.val());
        self.side.next = self.history.q.val().get_bit(2);
        self.lead.next = self.history.q.val().get_bit(3);
        self.steady.next = self.history.q.val().get_bit(1) == self.side.val();
        self.running_limit.tick.next = true;
        self.running_limit.run.next = self.steady.val();
        self.striking_limit.tick.next = true;
        self.striking_limit.run.next = self.steady.val();
        self.overdue.next = self.running_limit.done.val()
            || (self.striking.val() && self.striking_limit.done.val());
    }
}
