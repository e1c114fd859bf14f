use super::{Slot, SlotRam, SlotSequencer, mask_for};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// One stopwatch per slot, counting rounds. It stops at its end. Settles in three clocks.
#[derive(LogicBlock, Ports)]
pub struct SlotTimer {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Whose turn it is.
    pub slot: Signal<In, Slot>,
    /// The last clock of the turn.
    pub commit: Signal<In, Bit>,
    /// This round counts.
    pub run: Signal<In, Bit>,
    /// Back to zero; wins over `run`.
    pub clear: Signal<In, Bit>,
    /// This slot's time was up before this turn.
    pub done: Signal<Out, Bit>,
    rounds: Constant<Bits<24>>,
    mask: Constant<Bits<24>>,
    counts: SlotRam<24>,
    count: Signal<Local, Bits<24>>,
    successor: DFF<Bits<24>>,
    expired: DFF<Bit>,
    store: DFF<Bit>,
}

impl SlotTimer {
    /// A stopwatch of up to 32 seconds.
    pub fn new(seconds: f64) -> Self {
        let rounds = SlotSequencer::rounds(seconds);
        SlotTimer!(
            rounds: Constant::new(bits(rounds)),
            mask: Constant::new(bits(mask_for(rounds))),
        )
    }
}

impl Logic for SlotTimer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counts, successor, expired, store);
        self.count.next = self.counts.stored.val() & self.mask.val();
        self.expired.d.next = (self.count.val() & self.rounds.val()) == self.rounds.val();
        self.successor.d.next = (self.count.val() + 1) & self.mask.val();
        if self.clear.val() {
            self.successor.d.next = 0.into();
        }
        self.store.d.next = self.clear.val() || (self.run.val() && !self.expired.q.val());

        self.counts.read_slot.next = self.slot.val();
        self.counts.write_slot.next = self.slot.val();
        self.counts.write.next = self.commit.val() && self.store.q.val();
        self.counts.value.next = self.successor.q.val();
        self.done.next = self.expired.q.val();
    }
}
