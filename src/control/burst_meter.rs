use super::cadence::CyclePart;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Turns the time for which a channel is asked to be lit into whole cycles and a last, weaker one.
///
/// ```text
/// wanted  ▁▁▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▁▁▁▁▁▁▁▁▁▁▁▁▁▁   2½ cycles
/// cycles  │ dark  │ dark  │ whole │ whole │ half  │
/// ```
///
/// Bursts of one length so come out alike, wherever in a cycle they begin. The price is a delay:
/// the drive follows `wanted` within three cycles.
#[derive(LogicBlock, Ports, Default)]
pub struct BurstMeter {
    pub(crate) clock: Signal<In, Clock>,
    /// Low makes the next cycle a whole one.
    pub(crate) run: Signal<In, Bit>,
    pub(crate) wanted: Signal<In, Bit>,
    /// These two are a [`Cadence`](super::Cadence)'s.
    pub(crate) tick: Signal<In, Bit>,
    pub(crate) decide: Signal<In, Bit>,
    pub(crate) cycle_start: Signal<In, Bit>,
    /// From `decide` on: the next cycle is a whole one.
    pub(crate) whole: Signal<Out, Bit>,
    /// From `decide` until that cycle starts: it gets `part`. With neither flag it is dark.
    pub(crate) partial: Signal<Out, Bit>,
    pub(crate) part: Signal<Out, CyclePart>,
    counted: DFF<CyclePart>,
    owed: DFF<Bit>,
    granted: DFF<Bit>,
    ending: DFF<Bit>,
}

impl Logic for BurstMeter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counted, owed, granted, ending);
        if self.decide.val() {
            self.owed.d.next = false;
            self.granted.d.next = self.owed.q.val();
            // After a gap of under a cycle the lamp is wanted again, and the burst still ends.
            self.ending.d.next = !self.owed.q.val()
                && self.counted.q.val().any()
                && (!self.wanted.val() || self.granted.q.val());
        }
        if self.tick.val() && self.wanted.val() {
            self.counted.d.next = self.counted.q.val() + 1;
            if self.counted.q.val().all() {
                self.owed.d.next = true;
            }
        }
        if !self.run.val() || (self.cycle_start.val() && self.ending.q.val()) {
            self.counted.d.next = 0.into();
            self.ending.d.next = false;
        }
        if !self.run.val() {
            self.owed.d.next = true;
        }
        self.whole.next = self.granted.q.val();
        self.partial.next = self.ending.q.val();
        self.part.next = self.counted.q.val();
    }
}
