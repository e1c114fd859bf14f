use super::tuning::{Tuning, steps};
use crate::blocks::{ErrorAmp, Integrator, Level, Slot, Step};
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// One of the [`Steps`](super::Steps), as the integrator counts.
const ONE_STEP: u64 = 1 << 14;

/// The error amplifier with its compensation capacitor: it regulates the current, unless that
/// would take the voltage over its limit. Settles in eight clocks.
///
/// Each loop proposes a step in every turn, and the lower one is taken. So there is no change of
/// mode when the lamp strikes or breaks.
#[derive(LogicBlock, Ports)]
pub struct Regulator {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) current: Signal<In, Code>,
    pub(crate) target: Signal<In, Code>,
    pub(crate) voltage: Signal<In, Code>,
    pub(crate) limit: Signal<In, Code>,
    /// The inputs below may come four clocks after those above.
    ///
    /// The senses show the edge of a burst, so the drive stays unless one of the next two is high.
    pub(crate) hold: Signal<In, Bit>,
    pub(crate) too_much_current: Signal<In, Bit>,
    pub(crate) too_much_voltage: Signal<In, Bit>,
    /// There is no lamp to regulate, so the voltage alone sets the pace.
    pub(crate) unloaded: Signal<In, Bit>,
    /// The current is under half its target. While the drive is too low to strike a lamp, the same
    /// pace is safe, and a dummy load needs it.
    pub(crate) far_below: Signal<In, Bit>,
    /// More drive would give no more, so the loop must not wind up.
    pub(crate) capped: Signal<In, Bit>,
    /// The soft start holds a lamp below its current. The drive then sinks to that ceiling, so that
    /// what a change of frequency has added is not left over for a burst.
    pub(crate) ramping: Signal<In, Bit>,
    /// A lamp that has dropped out has struck again, and is not yet up.
    pub(crate) recovering: Signal<In, Bit>,
    /// High in a few of the rounds. A slow lamp needs time more than it needs drive, so once there
    /// is enough to strike with, the drive of one that is recovering rises only in these.
    pub(crate) slow_round: Signal<In, Bit>,
    pub(crate) restart: Signal<In, Bit>,
    /// The most drive, in fours of steps.
    pub(crate) ceiling: Signal<In, Level>,
    /// In [`Steps`](super::Steps) above the least drive, from the turn's second clock.
    pub(crate) drive: Signal<Out, Bits<12>>,
    striking_drive: Constant<Bits<12>>,
    sinking: Constant<Step>,
    could_strike: DFF<Bit>,
    resting: Signal<Local, Bit>,
    current_loop: ErrorAmp,
    voltage_loop: ErrorAmp,
    /// Negative when the voltage loop asks for less than the current loop.
    margin: DFF<Step>,
    by_voltage: Signal<Local, Bit>,
    falling: Signal<Local, Bit>,
    step: DFF<Step>,
    integrator: Integrator,
}

impl Regulator {
    /// With the gains of both loops.
    pub fn new(tuning: &Tuning) -> Self {
        let striking = tuning.drive_for_open(tuning.plant.lamp.voltage) / Tuning::LEAST_DRIVE;
        let sinking = if tuning.striking_drive() == 1.0 { 0 } else { (1 << 28) - ONE_STEP };
        Regulator!(
            striking_drive: Constant::new(bits(steps(striking).clamp(0, 4095) as u64)),
            sinking: Constant::new(bits(sinking)),
            current_loop: ErrorAmp::new(tuning.current_gain()),
            voltage_loop: ErrorAmp::new(tuning.voltage_gain()),
        )
    }
}

impl Logic for Regulator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, current_loop, voltage_loop, could_strike, margin, step, integrator);
        self.current_loop.target.next = self.target.val();
        self.current_loop.measured.next = self.current.val();
        self.voltage_loop.target.next = self.limit.val();
        self.voltage_loop.measured.next = self.voltage.val();
        self.margin.d.next = self.voltage_loop.step.val() - self.current_loop.step.val();

        self.by_voltage.next = self.unloaded.val()
            || (self.far_below.val() && !self.could_strike.q.val())
            || self.margin.q.val().get_bit(27);
        self.step.d.next = self.current_loop.step.val();
        if self.by_voltage.val() {
            self.step.d.next = self.voltage_loop.step.val();
        }
        self.falling.next = self.voltage_loop.step.val().get_bit(27)
            || (!self.by_voltage.val() && self.current_loop.step.val().get_bit(27));
        self.could_strike.d.next = self.integrator.earlier.val() >= self.striking_drive.val();
        self.resting.next = self.capped.val()
            || (self.recovering.val() && self.could_strike.q.val() && !self.slow_round.val());
        if self.hold.val() && !self.too_much_current.val() && !self.too_much_voltage.val() {
            self.step.d.next = 0.into();
        } else if self.resting.val() && !self.falling.val() {
            self.step.d.next = 0.into();
            if self.ramping.val() {
                self.step.d.next = self.sinking.val();
            }
        }

        self.integrator.slot.next = self.slot.val();
        self.integrator.commit.next = self.commit.val();
        self.integrator.step.next = self.step.q.val();
        self.integrator.ceiling.next = self.ceiling.val();
        self.integrator.clear.next = self.restart.val();
        self.drive.next = self.integrator.earlier.val();
    }
}
