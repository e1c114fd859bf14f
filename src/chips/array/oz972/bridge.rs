use super::{DEAD_TIME_AB, DEAD_TIME_CD};
use crate::blocks::{Leg, Level, Modulator};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The drive circuit: two legs at 50 %, C/D lagging A/B by the drive level.
///
/// ```text
/// A/B      ▁▔▔▔▔▔▔▔▔▁▁▁▁▁▁▁▁▔▔
/// C/D      ▁▁▁▁▔▔▔▔▔▔▔▔▁▁▁▁▁▁▁
/// primary  ─▔▔▔─────▁▁▁─────▔▔   A with D, then B with C
/// ```
///
/// A level of zero switches both legs together. That puts nothing across the primary and keeps a
/// driver's bootstrap capacitors charged. Switching starts with a whole cycle and stops at once.
///
/// A stage with two switches has A and B alone, which conduct while a diagonal pair would.
#[derive(LogicBlock, Ports)]
pub struct Bridge {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) cycle_start: Signal<In, Bit>,
    pub(crate) ramp: Signal<In, Level>,
    pub(crate) side: Signal<In, Bit>,
    pub(crate) lead: Signal<In, Bit>,
    pub(crate) overdue: Signal<In, Bit>,
    pub(crate) run: Signal<In, Bit>,
    pub(crate) level: Signal<In, Level>,
    /// While not switching, turn both low sides on.
    pub(crate) precharge: Signal<In, Bit>,
    /// Turns every switch off on the next clock, past all other logic.
    pub(crate) kill: Signal<In, Bit>,
    pub(crate) a_on: Signal<Out, Bit>,
    pub(crate) b_on: Signal<Out, Bit>,
    pub(crate) c_on: Signal<Out, Bit>,
    pub(crate) d_on: Signal<Out, Bit>,
    has_two_legs: Constant<Bit>,
    modulator: Modulator,
    leg_ab: Leg,
    leg_cd: Leg,
    switching: DFF<Bit>,
    conducting: DFF<Bit>,
    lag: DFF<Bit>,
    enable: Signal<Local, Bit>,
}

impl Default for Bridge {
    fn default() -> Self {
        Self::new([DEAD_TIME_AB, DEAD_TIME_CD], true)
    }
}

impl Bridge {
    /// With the dead times of A/B and of C/D.
    pub fn new([leading, lagging]: [f64; 2], has_two_legs: bool) -> Self {
        Bridge!(
            has_two_legs: Constant::new(has_two_legs),
            leg_ab: Leg::new(leading),
            leg_cd: Leg::new(lagging),
        )
    }
}

impl Logic for Bridge {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, switching, conducting, lag);
        clock!(self, clock, modulator, leg_ab, leg_cd);

        self.switching.d.next =
            self.run.val() && (self.switching.q.val() || self.cycle_start.val());
        self.conducting.d.next = (self.run.val() && self.switching.q.val()) || self.precharge.val();

        self.modulator.cycle_start.next = self.cycle_start.val();
        self.modulator.ramp.next = self.ramp.val();
        self.modulator.level.next = self.level.val();
        self.modulator.blank.next = false;
        if !self.modulator.driving.val() || self.overdue.val() {
            self.lag.d.next = self.side.val();
        }

        self.enable.next = self.conducting.q.val() && !self.kill.val();
        self.leg_ab.enable.next = self.enable.val()
            && (self.has_two_legs.val()
                || (self.switching.q.val() && (self.lead.val() != self.lag.q.val())));
        self.leg_cd.enable.next = self.enable.val() && self.has_two_legs.val();
        self.leg_ab.high.next = self.lead.val() && self.switching.q.val();
        self.leg_cd.high.next = self.lag.q.val() && self.switching.q.val();
        self.a_on.next = self.leg_ab.high_on.val();
        self.b_on.next = self.leg_ab.low_on.val();
        self.c_on.next = self.leg_cd.high_on.val();
        self.d_on.next = self.leg_cd.low_on.val();
    }
}
