use crate::blocks::{Slot, SlotSequencer, Timer};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// What charge the last run has left in a series capacitor rings its tank as the bridge begins to
/// switch. This long after that, the ring shows on the sense.
const HUSH: f64 = 120e-6;

/// Starts the channels one after another, and so finds a voltage sense that is on the wrong
/// channel: it answers before its own is called. Settles in two clocks.
///
/// Equal channels that start together look alike, and two with their senses swapped would each
/// regulate the other's lamp.
#[derive(LogicBlock, Ports)]
pub struct RollCall {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) round: Signal<In, Bit>,
    pub(crate) enable: Signal<In, Bit>,
    /// The channel's sense shows voltage, or it has had its chance to.
    pub(crate) answered: Signal<In, Bit>,
    /// The channel must not be driven yet.
    pub(crate) uncalled: Signal<Out, Bit>,
    /// Another channel is being called. This one stays low, so as not to couple into its sense.
    pub(crate) waiting: Signal<Out, Bit>,
    /// The first call has been made. A channel that is off by now will stay off.
    pub(crate) begun: Signal<Out, Bit>,
    hush: Timer,
    calling: DFF<Slot>,
    is_calling: DFF<Bit>,
    is_uncalled: DFF<Bit>,
    is_waiting: DFF<Bit>,
}

impl Default for RollCall {
    fn default() -> Self {
        RollCall!(hush: Timer::new(SlotSequencer::rounds(HUSH)))
    }
}

impl Logic for RollCall {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, calling);
        clock!(self, clock, hush, is_calling, is_uncalled, is_waiting);
        self.hush.run.next = self.enable.val();
        self.hush.tick.next = self.round.val();
        self.begun.next = self.hush.done.val();
        self.is_calling.d.next = (self.slot.val() == self.calling.q.val())
            && self.answered.val()
            && self.hush.done.val();
        if !self.enable.val() {
            self.calling.d.next = 0.into();
        } else if self.commit.val() && self.is_calling.q.val() {
            self.calling.d.next = self.calling.q.val() + 1;
        }
        self.is_uncalled.d.next = !self.hush.done.val() || (self.slot.val() > self.calling.q.val());
        self.is_waiting.d.next =
            (self.calling.q.val() != 12) && (self.slot.val() != self.calling.q.val());
        self.uncalled.next = self.is_uncalled.q.val();
        self.waiting.next = self.is_waiting.q.val();
    }
}
