use ccfl_rtl::blocks::Slot;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::{Cause, Fault};
use rust_hdl::prelude::*;

/// Which channel failed first, and what stopped the board first since its reset.
///
/// A channel that starts again gives up `first_failed`. What goes with the record stays.
#[derive(LogicBlock, Ports, Default)]
pub struct FirstFault {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) turn_end: Signal<In, Bit>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) fault: Signal<In, Fault>,
    pub(crate) cause: Signal<In, Cause>,
    /// These two are the [`Interlock`](crate::gateware::Interlock)'s.
    pub(crate) external_fault: Signal<In, Bit>,
    pub(crate) adc_fault: Signal<In, Bit>,
    /// One more than the channel that failed first, or zero.
    pub(crate) first_failed: Signal<Out, Slot>,
    /// A channel has failed, or the interlock has tripped after it was ready. Stays until a reset.
    pub(crate) stopped: Signal<Out, Bit>,
    /// `first_failed` at that moment, with its fault and its cause, and the fault input.
    pub(crate) stopped_channel: Signal<Out, Slot>,
    pub(crate) stop_fault: Signal<Out, Fault>,
    pub(crate) stop_cause: Signal<Out, Cause>,
    pub(crate) by_fault_input: Signal<Out, Bit>,
    ordinal: DFF<Slot>,
    first: DFF<Slot>,
    was_ready: DFF<Bit>,
    is_stopped: DFF<Bit>,
    kept_channel: DFF<Slot>,
    kept_fault: DFF<Fault>,
    kept_cause: DFF<Cause>,
    kept_input: DFF<Bit>,
    is_tripped: Signal<Local, Bit>,
    is_failing: Signal<Local, Bit>,
}

impl Logic for FirstFault {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            first,
            is_stopped,
            kept_channel,
            kept_fault,
            kept_cause,
            kept_input
        );
        clock!(self, clock, ordinal, was_ready);
        self.ordinal.d.next = self.slot.val() + 1;
        self.is_failing.next = self.fault.val() != Fault::None;
        if self.turn_end.val() {
            if !self.is_failing.val() {
                if self.first.q.val() == self.ordinal.q.val() {
                    self.first.d.next = 0.into();
                }
            } else if self.first.q.val() == 0 {
                self.first.d.next = self.ordinal.q.val();
            }
        }
        self.first_failed.next = self.first.q.val();

        self.is_tripped.next = self.external_fault.val() || self.adc_fault.val();
        self.was_ready.d.next =
            !self.reset.val() && (self.was_ready.q.val() || !self.is_tripped.val());
        if self.turn_end.val() && !self.is_stopped.q.val() {
            self.is_stopped.d.next =
                self.was_ready.q.val() && (self.is_failing.val() || self.is_tripped.val());
            self.kept_channel.d.next = 0.into();
            if self.is_failing.val() {
                self.kept_channel.d.next = self.ordinal.q.val();
            }
            self.kept_fault.d.next = self.fault.val();
            self.kept_cause.d.next = self.cause.val();
            self.kept_input.d.next = self.external_fault.val();
        }
        if self.reset.val() {
            self.is_stopped.d.next = false;
        }
        self.stopped.next = self.is_stopped.q.val();
        self.stopped_channel.next = self.kept_channel.q.val();
        self.stop_fault.next = self.kept_fault.q.val();
        self.stop_cause.next = self.kept_cause.q.val();
        self.by_fault_input.next = self.kept_input.q.val();
    }
}
