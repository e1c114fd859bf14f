use super::PulseGuard;
use crate::blocks::{Level, Modulator, Oscillator};
use crate::chips::description::Ramp;
use crate::control::CyclePart;
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// The oscillator and the PWM comparator: pulses whose conducting part is `level` 1024ths of a tooth.
///
/// ```text
/// side   ▁▔▔▔▔▔▔▔▁▁▁▁▁▁▁▔▔▔▔▔▔▔▁▁
/// pulse  ▁▔▔▔▁▁▁▁▔▔▔▁▁▁▁▔▔▔▔▔▁▁▔▔
/// ```
///
/// The level and the darkness change only between cycles, so both sides get the same pulse.
/// Whatever the level, a [`PulseGuard`] ends it at the largest duty.
#[derive(LogicBlock, Ports)]
pub struct Pwm {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) run: Signal<In, Bit>,
    pub(crate) striking: Signal<In, Bit>,
    pub(crate) level: Signal<In, Level>,
    /// The next cycle has no pulse.
    pub(crate) blank: Signal<In, Bit>,
    /// The first cycle has begun, and `run` was high a clock ago.
    pub(crate) switching: Signal<Out, Bit>,
    /// High in the first half of every cycle.
    pub(crate) side: Signal<Out, Bit>,
    pub(crate) pulse: Signal<Out, Bit>,
    /// The clock before a cycle begins, and how far the cycle has come.
    pub(crate) cycle_start: Signal<Out, Bit>,
    pub(crate) position: Signal<Out, CyclePart>,
    /// This cycle is a blank one.
    pub(crate) dark: Signal<Out, Bit>,
    alternating: Constant<Bit>,
    offset: Constant<Level>,
    floor: Constant<Level>,
    oscillator: Oscillator,
    modulator: Modulator,
    guard: PulseGuard,
    shifted: DFF<Level>,
    bounded: DFF<Level>,
    late_clk: DFF<Bit>,
    late_ramp: DFF<Level>,
    first_half: DFF<Bit>,
    begun: DFF<Bit>,
    pulsing: DFF<Bit>,
    blanked: DFF<Bit>,
    second_half: Signal<Local, Bit>,
    next_side: Signal<Local, Bit>,
}

impl Pwm {
    /// A modulator on this ramp.
    pub fn new(ramp: &Ramp) -> Self {
        let periods = ramp.oscillator_periods();
        let floor =
            Oscillator::level_after(periods[0].min(periods[1]), ramp.delay + ramp.shortest - 1);
        Pwm!(
            alternating: Constant::new(ramp.alternating),
            offset: Constant::new(bits(ramp.offset())),
            floor: Constant::new(bits(floor + 1)),
            oscillator: Oscillator::with_periods(periods),
            guard: PulseGuard::new(ramp),
        )
    }
}

impl Logic for Pwm {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, blanked);
        clock!(self, clock, oscillator, modulator, shifted, bounded, late_clk, late_ramp);
        clock!(self, clock, first_half, begun, pulsing, guard);

        self.oscillator.run.next = self.run.val();
        self.oscillator.striking.next = self.striking.val();
        self.late_clk.d.next = self.oscillator.clk.val();
        self.late_ramp.d.next = self.oscillator.ramp.val().get_bits::<10>(2);
        self.cycle_start.next = (self.oscillator.clk.val() != self.late_clk.q.val())
            && (self.oscillator.clk.val() || !self.alternating.val());

        self.second_half.next = self.begun.q.val() && !self.late_clk.q.val();
        self.position.next = self.late_ramp.q.val().get_bits::<6>(4);
        if self.alternating.val() {
            self.position.next = bit_cast::<6, 5>(self.late_ramp.q.val().get_bits::<5>(5))
                .replace_bit(5, self.second_half.val());
        }

        self.shifted.d.next = self.level.val() + self.offset.val();
        self.bounded.d.next = self.shifted.q.val();
        if self.shifted.q.val() < self.floor.val() {
            self.bounded.d.next = self.floor.val();
        }
        self.modulator.cycle_start.next = self.cycle_start.val();
        self.modulator.ramp.next = self.late_ramp.q.val();
        self.modulator.level.next = self.bounded.q.val();
        self.modulator.blank.next = self.blank.val();

        if self.cycle_start.val() || !self.run.val() {
            self.blanked.d.next = self.blank.val();
        }
        self.dark.next = self.blanked.q.val();

        self.begun.d.next = self.run.val() && (self.begun.q.val() || self.oscillator.clk.val());
        self.pulsing.d.next = self.run.val() && self.begun.q.val();
        self.switching.next = self.pulsing.q.val();

        self.next_side.next = self.late_clk.q.val();
        if !self.alternating.val() {
            self.next_side.next = self.begun.q.val() && !self.late_ramp.q.val().get_bit(9);
        }
        self.first_half.d.next = self.next_side.val();
        self.side.next = self.first_half.q.val();

        self.guard.next_side.next = self.next_side.val();
        self.guard.side.next = self.first_half.q.val();
        self.guard.switching.next = self.pulsing.q.val();
        self.guard.striking.next = self.striking.val();
        self.pulse.next = self.modulator.driving.val() && self.guard.allowed.val();
    }
}
