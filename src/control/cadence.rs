use crate::blocks::SlotSequencer;
use crate::design::units::clocks;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// A part of a switching cycle, in 64ths.
pub type CyclePart = Bits<6>;

/// From the end of a channel's turn until its level has reached the modulator, and from `decide`
/// until a turn can read the result.
const PIPELINE_CLOCKS: u64 = 32;

/// The beat that [`BurstMeter`](super::BurstMeter)s follow.
///
/// ```text
/// position  … 52 53 54 55 56 … 63 0 1 …
/// decide    ▁▁▁▁▁▁▁▁▁▁█▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁   early enough for every channel to have its turn
/// ```
#[derive(LogicBlock, Ports)]
pub struct Cadence {
    pub(crate) clock: Signal<In, Clock>,
    /// How far the cycle has come.
    pub(crate) position: Signal<In, CyclePart>,
    /// A 64th of a cycle has passed.
    pub(crate) tick: Signal<Out, Bit>,
    /// Now the next cycle is decided.
    pub(crate) decide: Signal<Out, Bit>,
    /// Turns over three clocks after each `decide`.
    pub(crate) parity: Signal<Out, Bit>,
    deciding_position: Constant<CyclePart>,
    was_odd: DFF<Bit>,
    moved: DFF<Bit>,
    /// `decide`, and the same one and two clocks later.
    deciding: DFF<Bits<3>>,
    turned: DFF<Bit>,
    moving: Signal<Local, Bit>,
    arriving: Signal<Local, Bit>,
}

impl Cadence {
    /// For cycles at up to `hertz`.
    pub fn new(hertz: f64) -> Self {
        let lead = 64 * (clocks(SlotSequencer::ROUND) + PIPELINE_CLOCKS);
        Cadence!(deciding_position: Constant::new(bits(63 - lead.div_ceil(clocks(1.0 / hertz)))))
    }
}

impl Logic for Cadence {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, was_odd, moved, deciding, turned);
        self.was_odd.d.next = self.position.val().get_bit(0);
        self.moving.next = self.position.val().get_bit(0) != self.was_odd.q.val();
        self.moved.d.next = self.moving.val();
        self.arriving.next =
            self.moving.val() && (self.position.val() == self.deciding_position.val());
        self.deciding.d.next = (self.deciding.q.val() << 1).replace_bit(0, self.arriving.val());
        self.turned.d.next = self.turned.q.val() != self.deciding.q.val().get_bit(2);
        self.tick.next = self.moved.q.val();
        self.decide.next = self.deciding.q.val().get_bit(0);
        self.parity.next = self.turned.q.val();
    }
}
