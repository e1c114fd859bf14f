use crate::design::units::CLOCK_HZ;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The number of the channel whose turn it is.
pub type Slot = Bits<4>;

/// Deals out turns of 16 clocks to twelve slots, for ever.
///
/// There are always twelve, so that a channel behaves the same alone as in a full array.
#[derive(LogicBlock, Ports, Default)]
pub struct SlotSequencer {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Whose turn it is.
    pub slot: Signal<Out, Slot>,
    /// The last clock of a turn.
    pub commit: Signal<Out, Bit>,
    /// The first clock of a round of twelve turns.
    pub round: Signal<Out, Bit>,
    step: DFF<Bits<4>>,
    turn: DFF<Slot>,
    ending: DFF<Bit>,
    wrapped: DFF<Bit>,
}

impl SlotSequencer {
    /// How long a round takes, in seconds.
    pub const ROUND: f64 = 12.0 * 16.0 / CLOCK_HZ;

    /// The nearest whole number of rounds, and at least one.
    pub fn rounds(seconds: f64) -> u64 {
        (seconds / Self::ROUND).round().max(1.0) as u64
    }
}

impl Logic for SlotSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, turn, ending, wrapped);
        self.step.d.next = self.step.q.val() + 1;
        self.ending.d.next = self.step.q.val() == 14;
        self.wrapped.d.next = false;
        if self.ending.q.val() {
            self.turn.d.next = self.turn.q.val() + 1;
            if self.turn.q.val() == 11 {
                self.turn.d.next = 0.into();
                self.wrapped.d.next = true;
            }
        }
        self.slot.next = self.turn.q.val();
        self.commit.next = self.ending.q.val();
        self.round.next = self.wrapped.q.val();
    }
}
