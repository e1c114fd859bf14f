use crate::blocks::Slot;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Starts the channels one after another, and so finds a voltage sense that is on the wrong
/// channel: it answers before its own is called. Settles in two clocks.
///
/// Equal channels that start together look alike, and two with their senses swapped would each
/// regulate the other's lamp.
#[derive(LogicBlock, Ports, Default)]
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
    /// The rounds since `enable`, as ones. A channel that is off after those will stay off.
    begun: DFF<Bits<3>>,
    calling: DFF<Slot>,
    is_calling: DFF<Bit>,
    is_uncalled: DFF<Bit>,
    is_waiting: DFF<Bit>,
}

impl Logic for RollCall {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, begun, calling);
        clock!(self, clock, is_calling, is_uncalled, is_waiting);
        self.is_calling.d.next = (self.slot.val() == self.calling.q.val())
            && self.answered.val()
            && self.begun.q.val().get_bit(2);
        if !self.enable.val() {
            self.begun.d.next = 0.into();
            self.calling.d.next = 0.into();
        } else if self.round.val() {
            self.begun.d.next = (self.begun.q.val() << 1) | 1;
        } else if self.commit.val() && self.is_calling.q.val() {
            self.calling.d.next = self.calling.q.val() + 1;
        }
        self.is_uncalled.d.next = self.slot.val() > self.calling.q.val();
        self.is_waiting.d.next =
            (self.calling.q.val() != 12) && (self.slot.val() != self.calling.q.val());
        self.uncalled.next = self.is_uncalled.q.val();
        self.waiting.next = self.is_waiting.q.val();
    }
}
