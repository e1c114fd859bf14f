use crate::blocks::Timer;
use crate::design::timing::Timing;
use crate::design::units::CLOCK_HZ;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Watches that power flows only in one window per half period of CLK.
///
/// The window opens `dead_clocks` after the gates answer an edge of CLK, and is as long as the
/// maximum overlap. One window for all channels keeps the proof to one counter, not twelve.
#[derive(LogicBlock, Ports)]
pub(super) struct OverlapMonitor {
    pub clock: Signal<In, Clock>,
    pub clk: Signal<In, Bit>,
    pub striking: Signal<In, Bit>,
    /// Some channel has a diagonal pair on.
    pub powering: Signal<In, Bit>,
    pub broken: Signal<Out, Bit>,
    history: DFF<Bits<5>>,
    opened: Timer,
    running_limit: Timer,
    striking_limit: Timer,
    closing: DFF<Bit>,
    closed: DFF<Bit>,
}

impl OverlapMonitor {
    pub fn new(timing: Timing, dead_clocks: u64, percent: u64) -> Self {
        let limit = |hertz: f64| {
            let half_period = (CLOCK_HZ / hertz / 2.0).round() as u64;
            Timer::new(dead_clocks + half_period * percent / 100)
        };
        OverlapMonitor!(
            opened: Timer::new(dead_clocks),
            running_limit: limit(timing.run_frequency),
            striking_limit: limit(timing.strike_frequency),
        )
    }
}

impl Logic for OverlapMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, history, opened, running_limit, striking_limit, closing, closed);
        self.history.d.next = (self.history.q.val() << 1).replace_bit(0, self.clk.val());
        self.opened.tick.next = true;
        self.opened.run.next = self.history.q.val().get_bit(3) == self.history.q.val().get_bit(4);

        // The limits start two clocks before `opened`, and `closed` is two clocks behind them.
        self.running_limit.tick.next = true;
        self.running_limit.run.next =
            self.history.q.val().get_bit(1) == self.history.q.val().get_bit(2);
        self.striking_limit.tick.next = true;
        self.striking_limit.run.next =
            self.history.q.val().get_bit(1) == self.history.q.val().get_bit(2);
        self.closing.d.next = self.running_limit.done.val()
            || (self.striking.val() && self.striking_limit.done.val());
        self.closed.d.next = self.closing.q.val();
        self.broken.next = self.powering.val() && (self.closed.q.val() || !self.opened.done.val());
    }
}
