use crate::blocks::{Deadline, Slot, Turn};
use crate::bundle;
use crate::control::signals::Common;
use crate::hdl::ports::Ports;
use crate::hdl::register::Register;
use rust_hdl::prelude::*;

/// What charge the last run has left in a series capacitor rings its tank as the bridge begins to
/// switch. This long after that, the ring shows on the sense.
const RING_TIME: f64 = 120e-6;

bundle! {
    /// Where a channel is in the order of their start.
    pub struct RollCall {
        /// It must not be driven yet.
        uncalled: Bit,
        /// Another channel is being called. This one stays low, so as not to couple into its sense.
        waiting: Bit,
    }
}

/// Starts the channels one after another, and so finds a voltage sense that is on the wrong
/// channel: it answers before its own is called.
///
/// Equal channels that start together look alike, and two with their senses swapped would each
/// regulate the other's lamp.
#[derive(LogicBlock, Ports)]
pub struct SenseSwapCheck {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) turn: Turn<In>,
    pub(crate) common: Common<In>,
    /// The channel's sense shows voltage, or it has had its chance to.
    pub(crate) answered: Signal<In, Bit>,
    pub(crate) call: RollCall<Out>,
    /// The first call has been made. A channel that is off by now will stay off.
    pub(crate) begun: Signal<Out, Bit>,
    rung: Deadline,
    calling: DFF<Slot>,
    is_calling: DFF<Bit>,
    found: Register<RollCall>,
}

impl Default for SenseSwapCheck {
    fn default() -> Self {
        SenseSwapCheck!(rung: Deadline::new(RING_TIME))
    }
}

impl Logic for SenseSwapCheck {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, calling);
        clock!(self, clock, rung, is_calling, found);
        self.rung.run.next = self.common.enable.val();
        Turn::join(&mut self.turn, &mut self.rung.turn);
        self.begun.next = self.rung.done.val();
        self.is_calling.d.next = (self.turn.slot.val() == self.calling.q.val())
            && self.answered.val()
            && self.rung.done.val();
        if !self.common.enable.val() {
            self.calling.d.next = 0.into();
        } else if self.turn.ends.val() && self.is_calling.q.val() {
            self.calling.d.next = self.calling.q.val() + 1;
        }
        self.found.d.uncalled.next =
            !self.rung.done.val() || (self.turn.slot.val() > self.calling.q.val());
        self.found.d.waiting.next =
            (self.calling.q.val() != 12) && (self.turn.slot.val() != self.calling.q.val());
        RollCall::join(&mut self.found.q, &mut self.call);
    }
}
