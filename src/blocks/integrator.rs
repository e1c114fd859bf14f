use super::{Level, Slot, SlotRam};
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// A change of the drive level, in two's complement. A full level is 2²⁶.
pub type Step = Bits<28>;

/// The compensation capacitor, one per slot: it sums steps into a drive level.
///
/// The sum has 16 bits below the level's ten, so the smallest error still moves it. It stops at
/// zero and at the ceiling, so it cannot wind up. Steps must be smaller than a full level.
/// Settles in four clocks.
#[derive(LogicBlock, Ports, Default)]
pub struct Integrator {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Whose turn it is.
    pub slot: Signal<In, Slot>,
    /// The last clock of the turn.
    pub commit: Signal<In, Bit>,
    /// What to add in this turn.
    pub step: Signal<In, Step>,
    /// The highest level.
    pub ceiling: Signal<In, Level>,
    /// Back to zero.
    pub clear: Signal<In, Bit>,
    /// The level after this turn.
    pub level: Signal<Out, Level>,
    /// The level is held at the ceiling.
    pub saturated: Signal<Out, Bit>,
    /// The level before this turn, with two more bits below it. Valid from the turn's second clock.
    #[doc(hidden)]
    pub earlier: Signal<Out, Bits<12>>,
    sums: SlotRam<26>,
    sum: DFF<Step>,
    too_high: DFF<Bit>,
    too_low: DFF<Bit>,
    after: DFF<Bits<26>>,
}

impl Logic for Integrator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sums, sum, too_high, too_low, after);
        self.sum.d.next = bit_cast::<28, 26>(self.sums.stored.val()) + self.step.val();
        self.too_low.d.next = self.sum.q.val().get_bit(27) || self.clear.val();
        self.too_high.d.next =
            self.sum.q.val().get_bits::<11>(16) >= bit_cast::<11, 10>(self.ceiling.val());

        self.after.d.next = self.sum.q.val().get_bits::<26>(0);
        if self.too_low.q.val() {
            self.after.d.next = 0.into();
        } else if self.too_high.q.val() {
            self.after.d.next = bit_cast::<26, 10>(self.ceiling.val()) << 16;
        }

        self.sums.read_slot.next = self.slot.val();
        self.sums.write_slot.next = self.slot.val();
        self.sums.write.next = self.commit.val();
        self.sums.value.next = self.after.q.val();
        self.level.next = self.after.q.val().get_bits::<10>(16);
        self.earlier.next = self.sums.stored.val().get_bits::<12>(14);
        self.saturated.next = self.too_high.q.val() && !self.too_low.q.val();
    }
}
