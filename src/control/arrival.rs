use super::tuning::Tuning;
use crate::blocks::{Slot, SlotRam, SlotSequencer};
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// The longest that a lamp may take to come up, once the edge of a burst is over.
pub const PATIENCE: f64 = 2e-3;
/// For this long after that edge, the drive does not answer the senses. They are sampled at another
/// point of each burst, which would make short bursts unequal.
const BOOST_DELAY: f64 = 200e-6;
/// The current sense shows a lamp that is up at once after an ADC scan and so many time constants.
const SCAN: f64 = 22e-6;
const SENSE_SETTLING: f64 = 3.6;

type Rounds = Bits<11>;

/// Follows a lamp as it comes up at the start of a burst. Settles in three clocks.
///
/// That takes tens of microseconds for one lamp and milliseconds for another, and a loop that ran
/// meanwhile would wind up. So each lamp is its own measure: a count goes up until the current is
/// at half its target, and then down twice as fast. At zero the current has settled.
#[derive(LogicBlock, Ports)]
pub struct Arrival {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    /// The lamp has been lit. Until then there is nothing to wait for.
    pub(crate) burning: Signal<In, Bit>,
    /// The drive is dark, or on its way up.
    pub(crate) rising: Signal<In, Bit>,
    /// The drive is nearly the steady one.
    pub(crate) full: Signal<In, Bit>,
    /// The target is so low that a healthy lamp may drop out, until the loop brings it back.
    pub(crate) dimmed: Signal<In, Bit>,
    /// High in every fourth round. The loop takes its time over such a lamp, and so does this.
    pub(crate) slow_round: Signal<In, Bit>,
    /// These four are [`Sense`](super::Sense)'s.
    pub(crate) quarter: Signal<In, Bit>,
    pub(crate) half: Signal<In, Bit>,
    pub(crate) regulated: Signal<In, Bit>,
    pub(crate) near_limit: Signal<In, Bit>,
    /// The current is all that this drive will give: it has settled, or [`PATIENCE`] has run out.
    pub(crate) settled: Signal<Out, Bit>,
    /// That, or the current has been at its target in this burst. From now on it must not stop.
    pub(crate) due: Signal<Out, Bit>,
    /// The target has been low, and the current has not yet followed it up again.
    pub(crate) returning: Signal<Out, Bit>,
    /// These three are for the [`Envelope`](super::Envelope). This one is valid from the third clock.
    pub(crate) loaded: Signal<Out, Bit>,
    pub(crate) boost: Signal<Out, Bit>,
    pub(crate) retreat: Signal<Out, Bit>,
    /// The senses are sampled at another point of each burst. Where its light is metered, a sample
    /// that comes a cycle later must change little, so the drive makes no step on what they show.
    is_smooth: Constant<Bit>,
    first: Constant<Rounds>,
    boosting: Constant<Rounds>,
    last: Constant<Rounds>,
    counts: SlotRam<14>,
    count: DFF<Rounds>,
    was_up: DFF<Bit>,
    was_loaded: DFF<Bit>,
    is_over: DFF<Bit>,
    is_overdue: DFF<Bit>,
    is_late: DFF<Bit>,
    next_count: DFF<Rounds>,
    /// The target is low, or was and has not been reached since.
    fragile: DFF<Bit>,
    is_up: DFF<Bit>,
    is_loaded: DFF<Bit>,
    is_settled: DFF<Bit>,
    is_due: DFF<Bit>,
    helping: Signal<Local, Bit>,
}

impl Arrival {
    /// With the time that the current sense needs.
    pub fn new(tuning: &Tuning) -> Self {
        let first = 2 * SlotSequencer::rounds(SCAN + SENSE_SETTLING * tuning.senses.current.decay);
        let after = |seconds| Constant::new(bits(first + SlotSequencer::rounds(seconds)));
        let hertz = tuning.timing.run_frequency;
        // Near the end of a cycle, the boost would begin in this one or in the next, by chance.
        let mid_cycle = ((BOOST_DELAY * hertz).floor() + 0.3) / hertz;
        Arrival!(
            is_smooth: Constant::new(tuning.meters_light),
            first: Constant::new(bits(first)),
            boosting: after(if tuning.meters_light { mid_cycle } else { BOOST_DELAY }),
            last: after(PATIENCE),
        )
    }
}

impl Logic for Arrival {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counts, count, was_up, was_loaded, is_over, is_overdue, is_late);
        clock!(self, clock, next_count, fragile, is_up, is_loaded, is_settled, is_due);
        self.count.d.next = self.counts.stored.val().get_bits::<11>(0);
        self.was_up.d.next = self.counts.stored.val().get_bit(11);
        self.was_loaded.d.next = self.counts.stored.val().get_bit(12);
        self.is_over.d.next = !self.count.q.val().get_bits::<10>(1).any();
        self.is_overdue.d.next = self.count.q.val() >= self.last.val();
        self.is_late.d.next = self.count.q.val() >= self.boosting.val();

        self.fragile.d.next = self.burning.val()
            && (self.dimmed.val()
                || (self.counts.stored.val().get_bit(13) && !self.regulated.val()));

        self.next_count.d.next = self.count.q.val();
        self.is_up.d.next = self.was_up.q.val() || self.regulated.val() || self.is_over.q.val();
        self.is_loaded.d.next = self.was_up.q.val()
            || (self.is_late.q.val() && self.quarter.val())
            || (self.was_loaded.q.val() && !self.is_late.q.val())
            || (self.is_smooth.val() && self.half.val() && self.full.val());
        if !self.burning.val() {
            self.next_count.d.next = 0.into();
        } else if self.rising.val() {
            self.next_count.d.next = self.first.val();
            self.is_up.d.next = false;
            self.is_loaded.d.next = false;
        } else if self.fragile.q.val() {
            self.is_up.d.next = false;
            self.is_loaded.d.next = true;
            if self.quarter.val() || self.is_over.q.val() {
                // Just short of zero: the lamp is not due, and soon settled when the target rises.
                self.next_count.d.next = 2.into();
            } else if !self.is_overdue.q.val() && self.slow_round.val() {
                self.next_count.d.next = self.count.q.val() + 1;
            }
        } else if !self.is_over.q.val() {
            if self.half.val() && self.full.val() {
                self.next_count.d.next = self.count.q.val() - 2;
            } else if !self.is_overdue.q.val() {
                self.next_count.d.next = self.count.q.val() + 1;
            }
        }

        self.is_settled.d.next = !self.burning.val()
            || (!self.rising.val()
                && (self.is_over.q.val() || self.is_overdue.q.val() || self.fragile.q.val()));
        self.is_due.d.next = !self.burning.val()
            || (!self.rising.val()
                && (self.is_over.q.val() || self.is_overdue.q.val() || self.was_up.q.val()));
        self.settled.next = self.is_settled.q.val();
        self.due.next = self.is_due.q.val();
        self.returning.next = self.fragile.q.val() && !self.dimmed.val();
        self.loaded.next = self.was_loaded.q.val();
        self.helping.next = self.is_late.q.val() && !self.was_up.q.val() && !self.fragile.q.val();
        self.retreat.next = self.helping.val() && self.near_limit.val();
        // Up to half the current, a step to the steady drive could still take the voltage too high.
        self.boost.next = self.helping.val()
            && (!self.quarter.val()
                || ((self.is_smooth.val() || !self.half.val()) && !self.full.val()));

        self.counts.read_slot.next = self.slot.val();
        self.counts.write_slot.next = self.slot.val();
        self.counts.write.next = self.commit.val();
        self.counts.value.next = bit_cast::<14, 11>(self.next_count.q.val())
            .replace_bit(11, self.is_up.q.val())
            .replace_bit(12, self.is_loaded.q.val())
            .replace_bit(13, self.fragile.q.val());
    }
}
