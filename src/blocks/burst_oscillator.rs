use super::Strobe;
use crate::design::units::{Code, code};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Burst dimming: a slow sawtooth, and darkness while it is below a pin.
///
/// The pin is read once per period, so a change never makes a runt. At the valley or below it is
/// never dark, and at the peak or above always.
#[derive(LogicBlock, Ports)]
pub struct BurstOscillator {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Low holds the sawtooth at its valley.
    pub run: Signal<In, Bit>,
    /// The dimming pin.
    pub dim: Signal<In, Code>,
    /// The sawtooth is below it.
    pub dark: Signal<Out, Bit>,
    valley: Constant<Code>,
    last: Constant<Code>,
    pace: Strobe,
    height: DFF<Code>,
    ending: DFF<Bit>,
    held: DFF<Code>,
    below: DFF<Bit>,
}

impl BurstOscillator {
    /// A sawtooth of `hertz`, up to 5 kHz, between two voltages.
    pub fn new(hertz: f64, [valley, peak]: [f64; 2]) -> Self {
        BurstOscillator!(
            valley: Constant::new(code(valley).to_bits()),
            last: Constant::new((code(peak) - 1).to_bits()),
            pace: Strobe::new(hertz * f64::from(code(peak) - code(valley))),
        )
    }

    /// The frequency that it achieves.
    pub fn rate(hertz: f64, [valley, peak]: [f64; 2]) -> f64 {
        let steps = f64::from(code(peak) - code(valley));
        Strobe::rate(hertz * steps) / steps
    }
}

impl Logic for BurstOscillator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, height, held);
        clock!(self, clock, pace, ending, below);
        self.ending.d.next = self.height.q.val() == self.last.val();
        if !self.run.val() || (self.pace.tick.val() && self.ending.q.val()) {
            self.height.d.next = self.valley.val();
            self.held.d.next = self.dim.val();
        } else if self.pace.tick.val() {
            self.height.d.next = self.height.q.val() + 1;
        }
        self.below.d.next = self.run.val() && (self.height.q.val() < self.held.q.val());
        self.dark.next = self.below.q.val();
    }
}
