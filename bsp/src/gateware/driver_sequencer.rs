use super::ENABLE_DELAY;
use crate::wiring::design::Driver;
use ccfl_rtl::blocks::Timer;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::units::clocks;
use rust_hdl::prelude::*;

/// Readies the gate drivers in the millisecond by which REF leads ENA_PP.
///
/// ```text
/// driver_enable  ▁▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔▔
/// precharge      ▁▁▁▁▔▔▔▔▔▔▔▔▔▔▔▁▁▁▁▁▁▁   low sides on: the bootstrap capacitors charge
/// ENA_PP         ▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▔▔▔▔▔▔▔
/// ```
#[derive(LogicBlock, Ports)]
pub struct DriverSequencer {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) kill: Signal<In, Bit>,
    pub(crate) ref_on: Signal<In, Bit>,
    pub(crate) hub_state: Signal<In, HubState>,
    pub(crate) driver_enable: Signal<Out, Bit>,
    pub(crate) precharge: Signal<Out, Bit>,
    bootstrapped: Constant<Bit>,
    enabled: DFF<Bit>,
    waking: DFF<Bit>,
    delay: Timer,
}

impl DriverSequencer {
    /// Only a bootstrapped driver gets the precharge.
    pub fn new(driver: Driver) -> Self {
        DriverSequencer!(
            bootstrapped: Constant::new(driver == Driver::Ucc27282),
            delay: Timer::new(clocks(ENABLE_DELAY)),
        )
    }
}

impl Logic for DriverSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, enabled, waking, delay);
        self.enabled.d.next = self.ref_on.val() && !self.kill.val();
        self.waking.d.next = self.enabled.q.val() && (self.hub_state.val() == HubState::Waking);
        self.delay.run.next = self.waking.q.val();
        self.delay.tick.next = true;
        self.driver_enable.next = self.enabled.q.val();
        self.precharge.next = self.bootstrapped.val() && self.delay.done.val();
    }
}
