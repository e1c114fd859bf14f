use super::signals::Trips;
use ccfl_rtl::blocks::{Synchronizer, Timer};
use ccfl_rtl::interface::Stops;
use ccfl_rtl::ports::Ports;
use rust_hdl::prelude::*;

/// Block RAM reads zero for about 36 clocks after configuration, so reset lasts well beyond that.
const RESET_CLOCKS: u64 = 256;

/// Reset, and the two faults that stop the whole board until the next reset.
///
/// From `fault_in` to a gate pin there are three flip-flops and nothing else that holds state:
/// `fault_seen`, `permitting`, and the gate's own. That is 30 ns at most.
#[derive(LogicBlock, Ports)]
pub struct Interlock {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset_n: Signal<In, Bit>,
    pub(crate) fault_in: Signal<In, Bit>,
    pub(crate) adc_healthy: Signal<In, Bit>,
    pub(crate) stops: Stops<Out>,
    pub(crate) trips: Trips<Out>,
    button: Synchronizer,
    released: Timer,
    fault_seen: DFF<Bit>,
    fault_latch: DFF<Bit>,
    adc_was_healthy: DFF<Bit>,
    adc_latch: DFF<Bit>,
    must_stop: Signal<Local, Bit>,
    /// The inverse of `kill`: flip-flops start at zero, and the gates must start killed.
    permitting: DFF<Bit>,
}

impl Default for Interlock {
    fn default() -> Self {
        Interlock!(released: Timer::new(RESET_CLOCKS))
    }
}

impl Logic for Interlock {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, button, released, fault_seen, fault_latch, adc_was_healthy, adc_latch);
        clock!(self, clock, permitting);
        self.button.pin.next = self.reset_n.val();
        self.released.run.next = self.button.level.val();
        self.released.tick.next = true;
        self.stops.reset.next = !self.released.done.val();

        self.fault_seen.d.next = self.fault_in.val();
        self.fault_latch.d.next =
            self.fault_seen.q.val() || (self.fault_latch.q.val() && !self.stops.reset.val());
        self.trips.fault_input.next = self.fault_latch.q.val();

        self.trips.adc.next = self.adc_latch.q.val() || !self.adc_healthy.val();
        self.adc_was_healthy.d.next = self.adc_healthy.val();
        self.adc_latch.d.next = !self.stops.reset.val()
            && (self.adc_latch.q.val()
                || (self.adc_was_healthy.q.val() && !self.adc_healthy.val()));

        self.must_stop.next = self.fault_seen.q.val()
            || self.fault_latch.q.val()
            || self.trips.adc.val()
            || self.stops.reset.val();
        self.permitting.d.next = !self.must_stop.val();
        self.stops.kill.next = !self.permitting.q.val();
    }
}
