use super::bounds::NOISE;
use crate::blocks::{Slot, SlotRam};
use crate::control::Tuning;
use crate::design::sense::Response;
use crate::design::units::{Code, code, volts};
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// Four ticks span at least this.
const LEAST_STILLNESS: f64 = 0.7e-3;

/// Tells a sense that follows its lamp from one that is stuck. Settles in three clocks.
///
/// A live sense carries the ripple of the switching, and falls when the drive stops. One that is
/// high enough to show either, and stands still for four ticks, is stuck.
#[derive(LogicBlock, Ports)]
pub struct Liveness {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) tick: Signal<In, Bit>,
    pub(crate) value: Signal<In, Code>,
    /// A live sense would be moving now or at rest, even if this reading is too low to ripple.
    pub(crate) telling: Signal<In, Bit>,
    /// The value has just risen by more than noise.
    pub(crate) rose: Signal<Out, Bit>,
    /// Stays high until the value moves.
    pub(crate) stuck: Signal<Out, Bit>,
    /// In sixteens of codes.
    rippling: Constant<Bits<8>>,
    resting: Constant<Bits<8>>,
    most_noise: Constant<Bits<4>>,
    least_noise: Constant<Bits<4>>,
    /// The ticks since the value last moved, above where it moved to.
    memory: SlotRam<15>,
    /// Two's complement.
    change: DFF<Bits<13>>,
    has_risen: DFF<Bit>,
    has_fallen: DFF<Bit>,
    is_stuck: DFF<Bit>,
    must_move: DFF<Bit>,
    counted: DFF<Bits<3>>,
    moved: Signal<Local, Bit>,
}

impl Liveness {
    /// For a sense that rests below `resting` volts.
    pub fn new(sense: &Response, resting: f64) -> Self {
        let rippling = Tuning::ripple_shows_from(sense);
        // A slow sense falls by more than noise only from higher up.
        let resting = resting.max(volts(2 * NOISE as u32) * sense.decay / LEAST_STILLNESS);
        let sixteens = |volts| Constant::new((code(volts) / 16).max(1).to_bits());
        Liveness!(
            rippling: sixteens(rippling),
            resting: sixteens(resting),
            most_noise: Constant::new(bits(NOISE)),
            least_noise: Constant::new(bits(16 - NOISE)),
        )
    }
}

impl Logic for Liveness {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, memory, change, has_risen, has_fallen, is_stuck, must_move, counted);
        self.change.d.next = bit_cast::<13, 12>(self.value.val())
            - bit_cast::<13, 12>(self.memory.stored.val().get_bits::<12>(0));
        self.has_risen.d.next = !self.change.q.val().get_bit(12)
            && (self.change.q.val().get_bits::<8>(4).any()
                || (self.change.q.val().get_bits::<4>(0) > self.most_noise.val()));
        self.has_fallen.d.next = self.change.q.val().get_bit(12)
            && (!self.change.q.val().get_bits::<8>(4).all()
                || (self.change.q.val().get_bits::<4>(0) < self.least_noise.val()));
        self.moved.next = self.has_risen.q.val() || self.has_fallen.q.val();
        self.rose.next = self.has_risen.q.val();

        self.is_stuck.d.next = self.memory.stored.val().get_bit(14);
        self.stuck.next = self.is_stuck.q.val();
        self.must_move.d.next = (self.value.val().get_bits::<8>(4) >= self.rippling.val())
            || (self.telling.val() && (self.value.val().get_bits::<8>(4) >= self.resting.val()));
        self.counted.d.next = self.memory.stored.val().get_bits::<3>(12);
        if self.tick.val() && self.must_move.q.val() && !self.is_stuck.q.val() {
            self.counted.d.next = self.memory.stored.val().get_bits::<3>(12) + 1;
        }

        self.memory.read_slot.next = self.slot.val();
        self.memory.write_slot.next = self.slot.val();
        self.memory.write.next = self.commit.val();
        self.memory.value.next = (bit_cast::<15, 3>(self.counted.q.val()) << 12)
            | bit_cast::<15, 12>(self.memory.stored.val().get_bits::<12>(0));
        if self.moved.val() {
            self.memory.value.next = bit_cast::<15, 12>(self.value.val());
        }
    }
}
