use crate::control::{Cause, Fault};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Names the fault of a stop, by the first sign that fits. Latency: one clock.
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
    /// These two are the [`Guard`](super::guard::Guard)'s. Its alarm stops any chip.
    pub(crate) alarm: Signal<In, Bit>,
    pub(crate) cause: Signal<In, Cause>,
    /// `None` unless `trip` or `alarm` is high.
    pub(crate) fault: Signal<Out, Fault>,
    named: DFF<Fault>,
}

impl Logic for Diagnosis {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, named);
        if !self.trip.val() && !self.alarm.val() {
            self.named.d.next = Fault::None;
        } else if self.cause.val() == Cause::LowSupply {
            self.named.d.next = Fault::Timeout;
        } else if self.alarm.val() && (self.cause.val() != Cause::None) {
            // The nearest fault, for whatever reads no cause.
            self.named.d.next = Fault::Short;
            if (self.cause.val() == Cause::CurrentSense)
                || (self.cause.val() == Cause::LowCurrent)
                || (self.cause.val() == Cause::Arc)
            {
                self.named.d.next = Fault::OpenLamp;
                if self.burning.val() {
                    self.named.d.next = Fault::BrokenLamp;
                }
            }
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
        self.fault.next = self.named.q.val();
    }
}
