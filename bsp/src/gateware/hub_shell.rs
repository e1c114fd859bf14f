use super::{DriverSequencer, TristatePads};
use crate::wiring::design::Driver;
use ccfl_rtl::description::{Description, Switch};
use ccfl_rtl::oz976::{HubState, PerChannel};
use ccfl_rtl::ports::Ports;
use rust_hdl::prelude::*;

/// What a chip with a hub needs between itself, the board's pins and its services.
///
/// The FPGA has pull-ups and no pull-downs, so every control input is inverted where that makes
/// an open pin the safe one.
#[derive(LogicBlock, Ports)]
pub struct HubShell {
    clock: Signal<In, Clock>,
    // The board's pins.
    pol_n: Signal<In, Bit>,
    ind_n: Signal<In, Bit>,
    sel0_n: Signal<In, Bit>,
    sel1_n: Signal<In, Bit>,
    gate_a: Signal<Out, PerChannel>,
    gate_b: Signal<Out, PerChannel>,
    gate_c: Signal<Out, PerChannel>,
    gate_d: Signal<Out, PerChannel>,
    driver_enable: Signal<Out, Bit>,
    l_pins: Signal<Out, PerChannel>,

    // The ports of these names on the services.
    kill: Signal<In, Bit>,
    asked_on: Signal<In, Bit>,
    host_dimming: Signal<In, Bit>,
    shows_striking: Signal<Out, Bit>,
    shows_running: Signal<Out, Bit>,
    shows_latched: Signal<Out, Bit>,

    // Those on the chip.
    ena: Signal<Out, Bit>,
    pol: Signal<Out, Bit>,
    ind: Signal<Out, Bit>,
    sel0: Signal<Out, Bit>,
    sel1: Signal<Out, Bit>,
    precharge: Signal<Out, Bit>,
    pdr_a: Signal<In, PerChannel>,
    ndr_b: Signal<In, PerChannel>,
    pdr_c: Signal<In, PerChannel>,
    ndr_d: Signal<In, PerChannel>,
    l: Signal<In, PerChannel>,
    selected: Signal<In, PerChannel>,
    ref_on: Signal<In, Bit>,
    hub_state: Signal<In, HubState>,

    /// Ones where a high side's pin is the inverse of the datasheet's PDR.
    inverted: Constant<PerChannel>,
    drivers: DriverSequencer,
    l_pads: TristatePads,
}

impl HubShell {
    pub(super) const CUTS: &[&str] = &["drivers.delay.count_q"];

    /// The shell for a chip and a style of gate driver.
    pub fn new(chip: &Description, driver: Driver) -> Self {
        let has_p_switches =
            driver == Driver::PN && chip.gate(Switch::A).is_some_and(|gate| gate.1);
        HubShell!(
            inverted: Constant::new(if has_p_switches { bits(0) } else { Bits::mask() }),
            drivers: DriverSequencer::new(driver),
        )
    }
}

impl Logic for HubShell {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, drivers, l_pads);
        self.ena.next = self.asked_on.val() && !self.kill.val();
        self.pol.next = !self.pol_n.val() && !self.host_dimming.val();
        self.ind.next = !self.ind_n.val();
        self.sel0.next = !self.sel0_n.val();
        self.sel1.next = !self.sel1_n.val();

        // A pin that is deselected in mid-pulse finishes the pulse before it floats.
        self.l_pads.drive.next = self.selected.val() | self.l.val();
        self.l_pads.value.next = self.l.val();
        self.l_pins.next = self.l_pads.pad.val();

        self.drivers.kill.next = self.kill.val();
        self.drivers.ref_on.next = self.ref_on.val();
        self.drivers.hub_state.next = self.hub_state.val();
        self.driver_enable.next = self.drivers.driver_enable.val();
        self.precharge.next = self.drivers.precharge.val();

        self.gate_a.next = self.pdr_a.val() ^ self.inverted.val();
        self.gate_b.next = self.ndr_b.val();
        self.gate_c.next = self.pdr_c.val() ^ self.inverted.val();
        self.gate_d.next = self.ndr_d.val();

        self.shows_striking.next = self.hub_state.val() == HubState::Striking;
        self.shows_running.next = self.hub_state.val() == HubState::Running;
        self.shows_latched.next = self.hub_state.val() == HubState::Latched;
    }
}
