use super::recent::Recent;
use crate::blocks::Timer;
use crate::chips::array::oz976::PerChannel;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// A release is on its way through the logic for fewer clocks than this.
const RELEASE_CLOCKS: u64 = 12;

/// Watches that a failed channel's high sides stay off until the channel is released.
#[derive(LogicBlock, Ports)]
pub(super) struct ChannelLatchMonitor {
    pub clock: Signal<In, Clock>,
    pub failed: Signal<In, PerChannel>,
    pub released: Signal<In, Bit>,
    pub high_sides: Signal<In, PerChannel>,
    pub broken: Signal<Out, Bit>,
    pub witnessed: Signal<Out, Bit>,
    undisturbed: Timer,
    latched: DFF<PerChannel>,
    free: Recent,
}

impl ChannelLatchMonitor {
    /// The gates follow the state one clock more than `lag` later.
    pub fn new(lag: u64) -> Self {
        ChannelLatchMonitor!(
            undisturbed: Timer::new(RELEASE_CLOCKS),
            free: Recent::new(lag),
        )
    }
}

impl Logic for ChannelLatchMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, undisturbed, latched, free);
        self.undisturbed.run.next = !self.released.val();
        self.undisturbed.tick.next = true;
        self.latched.d.next = 0.into();
        if self.undisturbed.done.val() {
            self.latched.d.next = self.latched.q.val() | self.failed.val();
        }

        self.free.now.next = !self.latched.q.val();
        self.broken.next = (self.high_sides.val() & !self.free.lately.val()).any();
        self.witnessed.next = self.latched.q.val().any();
    }
}
