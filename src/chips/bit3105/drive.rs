use crate::blocks::{Leg, Timer};
use crate::design::units::clocks_at_least;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The ZVS output drivers. While they are not switching, both N switches conduct.
///
/// ```text
/// N1  ▔▔▔▁▁▁▁▁▁▁▁▁▁▔▔▔▔▔▔▔▔▔▔▔▔▔▔▁▁   fixed, and overlapping N2 by the dead time
/// P1  ▁▁▁▁▔▔▔▔▔▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▔   ends with the pulse
/// N2  ▁▔▔▔▔▔▔▔▔▔▔▔▔▔▔▁▁▁▁▁▁▁▁▁▁▔▔▔▔
/// P2  ▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▔▔▔▔▔▁▁▁▁▁▁▁▁
/// ```
#[derive(LogicBlock, Ports)]
pub struct Drive {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) switching: Signal<In, Bit>,
    pub(crate) side: Signal<In, Bit>,
    pub(crate) pulse: Signal<In, Bit>,
    pub(crate) p1_on: Signal<Out, Bit>,
    pub(crate) n1_on: Signal<Out, Bit>,
    pub(crate) p2_on: Signal<Out, Bit>,
    pub(crate) n2_on: Signal<Out, Bit>,
    last_side: DFF<Bit>,
    /// The other leg's N switch is on, and has overlapped this one's.
    handed_over: Timer,
    first: Leg,
    second: Leg,
    open: Signal<Local, Bit>,
    first_turn: Signal<Local, Bit>,
    second_turn: Signal<Local, Bit>,
}

impl Drive {
    /// With this dead time in each leg, in seconds.
    pub fn new(dead_time: f64) -> Self {
        Drive!(
            handed_over: Timer::new(2 * clocks_at_least(dead_time) - 1),
            first: Leg::new(dead_time),
            second: Leg::new(dead_time),
        )
    }

    /// The clocks from the start of a pulse until its P switch conducts.
    pub fn delay(dead_time: f64) -> u64 {
        3 * clocks_at_least(dead_time)
    }
}

impl Logic for Drive {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, last_side, handed_over, first, second);
        self.last_side.d.next = self.side.val();
        self.handed_over.run.next =
            self.switching.val() && (self.side.val() == self.last_side.q.val());
        self.handed_over.tick.next = true;
        self.open.next = self.switching.val()
            && self.handed_over.done.val()
            && (self.side.val() == self.last_side.q.val());

        self.first_turn.next = self.open.val() && self.side.val();
        self.second_turn.next = self.open.val() && !self.side.val();

        // After its pulse, a leg floats until its half of the cycle is over.
        self.first.high.next = self.first_turn.val();
        self.first.enable.next = self.pulse.val() || !self.first_turn.val();
        self.second.high.next = self.second_turn.val();
        self.second.enable.next = self.pulse.val() || !self.second_turn.val();
        self.p1_on.next = self.first.high_on.val();
        self.n1_on.next = self.first.low_on.val();
        self.p2_on.next = self.second.high_on.val();
        self.n2_on.next = self.second.low_on.val();
    }
}
