use crate::blocks::{ErrorAmp, Gain, Integrator, Level, Step};
use crate::units::Code;
use crate::{assemble, ports};
use rust_hdl::prelude::*;

/// The error amplifier with its CMP capacitor: it regulates the current, unless that would take
/// the voltage over its limit.
///
/// Each loop proposes a step on every tick, and the lower one is taken. So there is no change of
/// mode when the lamp strikes or breaks. Ticks must be at least eight clocks apart.
#[derive(LogicBlock)]
pub struct Regulator {
    pub clock: Signal<In, Clock>,
    /// Low takes the level to zero.
    pub run: Signal<In, Bit>,
    pub tick: Signal<In, Bit>,
    pub current: Signal<In, Code>,
    pub target: Signal<In, Code>,
    pub voltage: Signal<In, Code>,
    pub limit: Signal<In, Code>,
    /// `current` does not speak for the lamp, so only the voltage may move the level, downwards.
    pub hold: Signal<In, Bit>,
    pub ceiling: Signal<In, Level>,
    pub level: Signal<Out, Level>,
    /// The level is held at the ceiling.
    pub saturated: Signal<Out, Bit>,
    limited: Constant<Bit>,
    current_loop: ErrorAmp,
    voltage_loop: ErrorAmp,
    current_step: DFF<Step>,
    /// Negative when the voltage loop asks for less.
    margin: DFF<Step>,
    proposals: [DFF<Step>; 2],
    step: DFF<Step>,
    highest: DFF<Level>,
    integrator: Integrator,
    kept_level: DFF<Level>,
    at_ceiling: DFF<Bit>,
}

ports!(Regulator: run, tick, current, target, voltage, limit, hold, ceiling, level, saturated);

impl Regulator {
    /// Without a voltage gain there is no voltage loop.
    pub fn new(current: Gain, voltage: Option<Gain>) -> Self {
        assemble!(
            limited: Constant::new(voltage.is_some()),
            current_loop: ErrorAmp::new(current),
            voltage_loop: ErrorAmp::new(voltage.unwrap_or(current));
            clock, run, tick, current, target, voltage, limit, hold, ceiling, level, saturated,
            current_step, margin, proposals, step, highest, integrator, kept_level, at_ceiling
        )
    }
}

impl Logic for Regulator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, highest, kept_level, at_ceiling);
        clock!(self, clock, current_loop, voltage_loop, current_step, margin, integrator);
        for i in 0..2 {
            self.proposals[i].clock.next = self.clock.val();
        }

        self.current_loop.target.next = self.target.val();
        self.current_loop.measured.next = self.current.val();
        self.voltage_loop.target.next = self.limit.val();
        self.voltage_loop.measured.next = self.voltage.val();
        self.current_step.d.next = self.current_loop.step.val();
        if self.hold.val() {
            self.current_step.d.next = 0.into();
        }
        self.margin.d.next = self.voltage_loop.step.val() - self.current_step.q.val();
        self.proposals[0].d.next = self.current_step.q.val();
        self.proposals[1].d.next = self.voltage_loop.step.val();

        // The integrator's inputs stand still from one tick to the next.
        if self.tick.val() {
            self.step.d.next = self.proposals[0].q.val();
            if self.limited.val() && self.margin.q.val().get_bit(27) {
                self.step.d.next = self.proposals[1].q.val();
            }
            self.highest.d.next = self.ceiling.val();
            self.kept_level.d.next = self.integrator.level.val();
            self.at_ceiling.d.next = self.integrator.saturated.val();
        }
        if !self.run.val() {
            self.highest.d.next = 0.into();
            self.kept_level.d.next = 0.into();
            self.at_ceiling.d.next = false;
        }
        self.integrator.slot.next = 0.into();
        self.integrator.commit.next = self.tick.val();
        self.integrator.step.next = self.step.q.val();
        self.integrator.ceiling.next = self.highest.q.val();
        self.integrator.clear.next = false;
        self.level.next = self.kept_level.q.val();
        self.saturated.next = self.at_ceiling.q.val();
    }
}
