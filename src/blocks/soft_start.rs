use super::{Level, Strobe};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The SST capacitor: a ceiling on the drive level that climbs from zero to its maximum.
#[derive(LogicBlock, Ports)]
pub struct SoftStart {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Low discharges the capacitor.
    pub run: Signal<In, Bit>,
    /// The highest level allowed now.
    pub ceiling: Signal<Out, Level>,
    /// The ceiling is at its maximum.
    pub done: Signal<Out, Bit>,
    maximum: Constant<Level>,
    charge: Strobe,
    height: DFF<Level>,
    full: DFF<Bit>,
}

impl SoftStart {
    /// A ramp that reaches `maximum` after `seconds`, give or take one of its steps.
    pub fn new(maximum: u64, seconds: f64) -> Self {
        SoftStart!(
            maximum: Constant::new(bits(maximum)),
            charge: Strobe::new(maximum as f64 / seconds),
        )
    }
}

impl Logic for SoftStart {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, height, full);
        clock!(self, clock, charge);
        // `full` is a clock late, which is in time: a strobe never ticks on two clocks in a row.
        self.full.d.next = (self.height.q.val() & self.maximum.val()) == self.maximum.val();
        if !self.run.val() {
            self.height.d.next = 0.into();
            self.full.d.next = false;
        } else if self.charge.tick.val() && !self.full.q.val() {
            self.height.d.next = self.height.q.val() + 1;
        }
        self.ceiling.next = self.height.q.val();
        self.done.next = self.full.q.val();
    }
}
