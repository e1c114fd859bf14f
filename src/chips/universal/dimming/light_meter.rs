use super::Light;
use crate::blocks::{Slot, SlotRam};
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// Takes each channel's FB off the light that it owes, from one burst to the next. Settles in three clocks.
///
/// In the dark the converter's noise would add up to as much as the weakest burst. So FB counts
/// from eight codes up, until it is below four again.
#[derive(LogicBlock, Ports, Default)]
pub struct LightMeter {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) fb: Signal<In, Code>,
    /// This channel's burst begins, and is to give `due`.
    pub(crate) begins: Signal<In, Bit>,
    pub(crate) due: Signal<In, Light>,
    /// What it owed before this turn, from the turn's second clock.
    pub(crate) lacking: Signal<Out, Light>,
    /// These two are the [`Corrector`](super::Corrector)'s, and only kept here.
    pub(crate) streak: Signal<Out, Bits<3>>,
    pub(crate) next_streak: Signal<In, Bits<3>>,
    /// The streak, above whether the lamp glows, above the light that it owes.
    memory: SlotRam<26>,
    glows: DFF<Bit>,
    counted: DFF<Code>,
    owed: DFF<Light>,
    balance: DFF<Light>,
}

impl Logic for LightMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, memory, glows, counted, owed, balance);
        self.lacking.next = self.memory.stored.val().get_bits::<22>(0);
        self.streak.next = self.memory.stored.val().get_bits::<3>(23);
        self.glows.d.next = self.fb.val().get_bits::<9>(3).any()
            || (self.memory.stored.val().get_bit(22) && self.fb.val().get_bit(2));
        self.counted.d.next = 0.into();
        if self.glows.q.val() {
            self.counted.d.next = self.fb.val();
        }
        self.owed.d.next = self.memory.stored.val().get_bits::<22>(0);
        if self.begins.val() {
            self.owed.d.next = self.due.val();
        }
        self.balance.d.next = self.owed.q.val() - bit_cast::<22, 12>(self.counted.q.val());
        self.memory.read_slot.next = self.slot.val();
        self.memory.write_slot.next = self.slot.val();
        self.memory.write.next = self.commit.val();
        self.memory.value.next = ((bit_cast::<26, 3>(self.next_streak.val()) << 23)
            | bit_cast::<26, 22>(self.balance.q.val()))
        .replace_bit(22, self.glows.q.val());
    }
}
