use crate::control::Fault;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Names the cause of a stop, by the first sign that fits. Latency: one clock.
#[derive(LogicBlock, Ports, Default)]
pub struct Diagnosis {
    pub(crate) clock: Signal<In, Clock>,
    /// The chip's own rule says to stop.
    pub(crate) trip: Signal<In, Bit>,
    /// The output has no voltage, or the switch too much current.
    pub(crate) shorted: Signal<In, Bit>,
    /// The lamp has been lit.
    pub(crate) burning: Signal<In, Bit>,
    pub(crate) current_lost: Signal<In, Bit>,
    pub(crate) over_voltage: Signal<In, Bit>,
    /// The start has run out of time before the strike time has.
    pub(crate) timed_out: Signal<In, Bit>,
    /// `None` unless `trip` is high.
    pub(crate) cause: Signal<Out, Fault>,
    named: DFF<Fault>,
}

impl Logic for Diagnosis {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, named);
        if !self.trip.val() {
            self.named.d.next = Fault::None;
        } else if self.shorted.val() {
            self.named.d.next = Fault::Short;
        } else if self.burning.val() && self.current_lost.val() {
            self.named.d.next = Fault::BrokenLamp;
        } else if self.burning.val() && self.over_voltage.val() {
            self.named.d.next = Fault::OverVoltage;
        } else if self.timed_out.val() {
            self.named.d.next = Fault::Timeout;
        } else {
            self.named.d.next = Fault::OpenLamp;
        }
        self.cause.next = self.named.q.val();
    }
}
