use crate::bundle;
use crate::control::pace::SlowRounds;
use crate::control::signals::Flags;
use crate::hdl::ports::Ports;
use crate::hdl::register::Register;
use rust_hdl::prelude::*;

bundle! {
    /// What is kept of a lamp's drop-outs.
    pub struct DropOutState {
        /// It stops at three.
        count: Bits<2>,
        /// The lamp has its current.
        up: Bit,
        /// There has been one in this second.
        fresh: Bit,
    }
}

/// Counts the times that a lit lamp's current breaks off.
///
/// The count is forgotten after one whole second without any.
#[derive(LogicBlock, Ports, Default)]
pub struct DropOuts {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slow: SlowRounds<In>,
    pub(crate) flags: Flags<In>,
    /// The lamp has the drive for its current, and no reason to go out.
    pub(crate) steady: Signal<In, Bit>,
    /// It has lost its current, and not its voltage.
    pub(crate) parted: Signal<In, Bit>,
    pub(crate) earlier: DropOutState<In>,
    pub(crate) now: DropOutState<Out>,
    kept: Register<DropOutState>,
    dropped: Signal<Local, Bit>,
}

impl DropOuts {
    /// The clocks until its outputs follow its inputs.
    pub const LATENCY: u32 = 1;
}

impl Logic for DropOuts {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, kept);
        DropOutState::join(&mut self.kept.q, &mut self.now);
        self.dropped.next = self.earlier.up.val() && self.steady.val() && self.parted.val();
        self.kept.d.up.next = self.steady.val()
            && !self.parted.val()
            && (self.earlier.up.val() || self.flags.quarter.val());
        self.kept.d.fresh.next =
            self.dropped.val() || (self.earlier.fresh.val() && !self.slow.second.val());
        self.kept.d.count.next = self.earlier.count.val();
        if self.flags.stopped.val() || (self.slow.second.val() && !self.earlier.fresh.val()) {
            self.kept.d.count.next = 0.into();
        } else if self.dropped.val() && !self.earlier.count.val().all() {
            self.kept.d.count.next = self.earlier.count.val() + 1;
        }
    }
}
