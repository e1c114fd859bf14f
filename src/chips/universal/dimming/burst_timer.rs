use super::{Correction, Cut, Span};
use crate::blocks::{Slot, SlotRam};
use crate::control::CyclePart;
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// In 64ths of a cycle.
type Lead = Bits<13>;

/// A lead begins as long as the edge of a burst, and grows by two cycles after one that had to go on.
const FIRST_LEAD: u64 = 4 * 64;
const AFTER_A_DOUBT: u64 = 2 * 64;

/// Counts each channel's burst down, as whole cycles and a last, weaker one, and keeps its lead.
///
/// Where the switches let go, a weak cycle cuts the tank's ring short, and so gives less light than
/// none. The light would fall at every whole number of cycles. So there every burst ends with one
/// more, the weakest: the *brake*.
///
/// The outputs are those of a [`BurstMeter`](crate::control::BurstMeter), from the turn's third clock.
#[derive(LogicBlock, Ports)]
pub struct BurstTimer {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    /// In this round, the next cycle is decided.
    pub(crate) deciding: Signal<In, Bit>,
    /// The channel is running; and need not be driven against the setting.
    pub(crate) running: Signal<In, Bit>,
    pub(crate) dimmable: Signal<In, Bit>,
    /// Its burst begins after that cycle, with the four inputs below.
    pub(crate) begins: Signal<In, Bit>,
    pub(crate) length: Signal<In, Span>,
    pub(crate) correction: Signal<In, Correction>,
    /// These four are [`Amplitude`](super::Amplitude)'s. A frame without a gap has nothing to count, and
    /// keeps its cut in that place.
    pub(crate) next_is_gapless: Signal<In, Bit>,
    pub(crate) next_cut: Signal<In, Cut>,
    pub(crate) is_gapless: Signal<Out, Bit>,
    pub(crate) cut: Signal<Out, Cut>,
    pub(crate) whole: Signal<Out, Bit>,
    pub(crate) partial: Signal<Out, Bit>,
    pub(crate) part: Signal<Out, CyclePart>,
    brakes: Constant<Bit>,
    first_lead: Constant<Lead>,
    after_a_doubt: Constant<Bits<15>>,
    /// Whether the frame has no gap and whether its burst was made longer, above the lead, above
    /// what is left of the burst.
    memory: SlotRam<32>,
    left: Signal<Local, Span>,
    /// This cycle is the last before the brake, unless there are whole ones.
    is_before_brake: Signal<Local, Bit>,
    counts: Signal<Local, Bit>,
    has_cycle: DFF<Bit>,
    has_part: DFF<Bit>,
    /// The whole cycles that are left after this one.
    later_cycles: DFF<Bits<11>>,
    /// These two are in two's complement.
    change: DFF<Bits<15>>,
    sum: DFF<Bits<15>>,
    lead: DFF<Lead>,
    burst: DFF<Bits<18>>,
    next_left: DFF<Span>,
    is_prolonged: DFF<Bit>,
    gapless: DFF<Bit>,
}

impl BurstTimer {
    /// With the brake, or without.
    pub fn new(brakes: bool) -> Self {
        BurstTimer!(
            brakes: Constant::new(brakes),
            first_lead: Constant::new(bits(FIRST_LEAD + 64 * u64::from(brakes))),
            after_a_doubt: Constant::new(bits(AFTER_A_DOUBT)),
        )
    }
}

impl Logic for BurstTimer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, memory, has_cycle, has_part, change, sum, lead, burst, next_left);
        clock!(self, clock, is_prolonged, gapless, later_cycles);
        self.left.next = self.memory.stored.val().get_bits::<17>(0);
        self.is_gapless.next = self.memory.stored.val().get_bit(31);
        self.cut.next = self.left.val().get_bits::<12>(0);
        self.part.next = self.left.val().get_bits::<6>(0);
        self.is_before_brake.next = self.brakes.val() && self.left.val().get_bit(6);
        self.has_cycle.d.next = self.is_gapless.val()
            || self.left.val().get_bits::<10>(7).any()
            || (self.left.val().get_bit(6) && !self.brakes.val());
        self.has_part.d.next = self.left.val().get_bits::<6>(0).any() || self.is_before_brake.val();
        self.whole.next = self.has_cycle.q.val() || !self.dimmable.val();
        self.partial.next = self.has_part.q.val();

        // The light of a burst that was made longer says nothing about its lead.
        self.change.d.next = bit_cast::<15, 11>(self.correction.val());
        if !self.begins.val() || self.next_is_gapless.val() {
            self.change.d.next = 0.into();
        } else if self.memory.stored.val().get_bit(30) {
            self.change.d.next = self.after_a_doubt.val();
        } else if self.correction.val().get_bit(10) {
            self.change.d.next = bit_cast::<15, 11>(self.correction.val()) | 0x7800;
        }
        self.sum.d.next =
            bit_cast::<15, 13>(self.memory.stored.val().get_bits::<13>(17)) + self.change.q.val();
        self.lead.d.next = self.sum.q.val().get_bits::<13>(0);
        if !self.running.val() {
            self.lead.d.next = self.first_lead.val();
        } else if self.sum.q.val().get_bit(14) {
            self.lead.d.next = 0.into();
        } else if self.sum.q.val().get_bit(13) {
            self.lead.d.next = 0x1fff.into();
        }
        self.burst.d.next =
            bit_cast::<18, 17>(self.length.val()) + bit_cast::<18, 13>(self.lead.q.val());

        self.later_cycles.d.next = self.left.val().get_bits::<11>(6) - 1;
        self.counts.next = self.deciding.val() && !self.is_gapless.val();
        self.next_left.d.next = self.left.val();
        self.gapless.d.next = !self.running.val()
            || (self.begins.val() && self.next_is_gapless.val())
            || (!self.begins.val() && self.is_gapless.val());
        if !self.running.val() {
            self.next_left.d.next = 0.into();
        } else if self.begins.val() && self.next_is_gapless.val() {
            self.next_left.d.next = bit_cast::<17, 12>(self.next_cut.val());
        } else if self.begins.val() && self.burst.q.val().get_bit(17) {
            self.next_left.d.next = 0x1ffff.into();
        } else if self.begins.val() {
            self.next_left.d.next = self.burst.q.val().get_bits::<17>(0);
        } else if self.counts.val() && self.has_cycle.q.val() {
            self.next_left.d.next = (bit_cast::<17, 11>(self.later_cycles.q.val()) << 6)
                | bit_cast::<17, 6>(self.part.val());
        } else if self.counts.val() && self.is_before_brake.val() {
            self.next_left.d.next = 1.into();
        } else if self.counts.val() {
            self.next_left.d.next = 0.into();
        }
        self.is_prolonged.d.next = !self.running.val()
            || (!self.begins.val()
                && (self.memory.stored.val().get_bit(30)
                    || (self.deciding.val() && !self.dimmable.val() && !self.has_cycle.q.val())));

        self.memory.read_slot.next = self.slot.val();
        self.memory.write_slot.next = self.slot.val();
        self.memory.write.next = self.commit.val();
        self.memory.value.next = ((bit_cast::<32, 13>(self.lead.q.val()) << 17)
            | bit_cast::<32, 17>(self.next_left.q.val()))
        .replace_bit(30, self.is_prolonged.q.val())
        .replace_bit(31, self.gapless.q.val());
    }
}
