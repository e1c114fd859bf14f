use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// What is kept of a channel: the count, then whether the lamp is up, and whether the count is fresh.
pub type Tally = Bits<4>;

/// Counts the times that a lit lamp's current breaks off. Latency: one clock.
///
/// The count is forgotten after one whole `period` without any.
#[derive(LogicBlock, Ports, Default)]
pub struct DropOuts {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) earlier: Signal<In, Tally>,
    pub(crate) period: Signal<In, Bit>,
    /// The channel is off.
    pub(crate) clear: Signal<In, Bit>,
    /// The lamp has the drive for its current, and no reason to go out.
    pub(crate) steady: Signal<In, Bit>,
    pub(crate) up: Signal<In, Bit>,
    /// It has lost its current, and not its voltage.
    pub(crate) parted: Signal<In, Bit>,
    pub(crate) now: Signal<Out, Tally>,
    /// There have been two; and three.
    pub(crate) repeated: Signal<Out, Bit>,
    pub(crate) too_many: Signal<Out, Bit>,
    count: DFF<Bits<2>>,
    is_up: DFF<Bit>,
    is_fresh: DFF<Bit>,
    dropped: Signal<Local, Bit>,
}

impl Logic for DropOuts {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, count, is_up, is_fresh);
        self.dropped.next = self.earlier.val().get_bit(2) && self.steady.val() && self.parted.val();
        self.is_up.d.next = self.steady.val()
            && !self.parted.val()
            && (self.earlier.val().get_bit(2) || self.up.val());
        self.is_fresh.d.next =
            self.dropped.val() || (self.earlier.val().get_bit(3) && !self.period.val());
        self.count.d.next = self.earlier.val().get_bits::<2>(0);
        if self.clear.val() || (self.period.val() && !self.earlier.val().get_bit(3)) {
            self.count.d.next = 0.into();
        } else if self.dropped.val() && !self.earlier.val().get_bits::<2>(0).all() {
            self.count.d.next = self.earlier.val().get_bits::<2>(0) + 1;
        }
        self.now.next = bit_cast::<4, 2>(self.count.q.val())
            .replace_bit(2, self.is_up.q.val())
            .replace_bit(3, self.is_fresh.q.val());
        self.repeated.next = self.count.q.val().get_bit(1);
        self.too_many.next = self.count.q.val().all();
    }
}
