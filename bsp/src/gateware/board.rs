use super::{
    AdcScanner, BLINKS_PER_SECOND, Blinker, DriverSequencer, HostControl, Interlock, Receiver,
    Telemetry, Transmitter, TristatePads,
};
use crate::wiring::design::Driver;
use ccfl_rtl::array::{Chipset, Settings};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz976::{HubState, PerChannel};
use ccfl_rtl::ports::{Ports, several};
use ccfl_rtl::units::Code;
use ccfl_rtl::{ChannelState, Fault};
use rust_hdl::prelude::*;

/// The array's whole board: the pins of [`Top`](super::Top), and outputs for a simulation to watch.
///
/// The FPGA has pull-ups and no pull-downs, so every control input is inverted where that makes
/// an open pin the safe one.
#[derive(LogicBlock, Ports)]
pub struct Board {
    pub clock: Signal<In, Clock>,
    pub reset_n: Signal<In, Bit>,
    pub fault_in: Signal<In, Bit>,
    pub ena_n: Signal<In, Bit>,
    pub pol_n: Signal<In, Bit>,
    pub ind_n: Signal<In, Bit>,
    pub sel0_n: Signal<In, Bit>,
    pub sel1_n: Signal<In, Bit>,
    pub vsync: Signal<In, Bit>,
    pub adc_sdo_fb: Signal<In, Bit>,
    pub adc_sdo_ovp: Signal<In, Bit>,
    pub usb_rx: Signal<In, Bit>,
    pub gate_a: Signal<Out, PerChannel>,
    pub gate_b: Signal<Out, PerChannel>,
    pub gate_c: Signal<Out, PerChannel>,
    pub gate_d: Signal<Out, PerChannel>,
    pub driver_enable: Signal<Out, Bit>,
    pub l: Signal<Out, PerChannel>,
    pub adc_cs_n: Signal<Out, Bit>,
    pub adc_sclk: Signal<Out, Bit>,
    pub adc_sdi: Signal<Out, Bit>,
    pub usb_tx: Signal<Out, Bit>,
    pub led: Signal<Out, Bits<8>>,

    pub ref_on: Signal<Out, Bit>,
    pub ena_pp: Signal<Out, Bit>,
    pub clk: Signal<Out, Bit>,
    pub striking: Signal<Out, Bit>,
    pub in_reset: Signal<Out, Bit>,
    pub vins: Signal<Out, Code>,
    pub talk: Signal<Out, Bit>,
    pub vsync_locked: Signal<Out, Bit>,
    pub hub_state: Signal<Out, HubState>,
    pub state: Vec<Signal<Out, ChannelState>>,
    pub fault: Vec<Signal<Out, Fault>>,

    /// Ones where a high side's pin is the inverse of the datasheet's PDR.
    inverted: Constant<PerChannel>,
    interlock: Interlock,
    scanner: AdcScanner,
    host: HostControl,
    chipset: Chipset,
    drivers: DriverSequencer,
    l_pads: TristatePads,
    receiver: Receiver,
    telemetry: Telemetry,
    transmitter: Transmitter,
    blinker: Blinker,
    lights: [Signal<Local, Bit>; 8],
}

impl Board {
    pub fn new(settings: &Settings, driver: Driver) -> Self {
        let (count, controller) = (settings.design().channels, &Controller::Array(*settings));
        Board!(
            state: several(count),
            fault: several(count),
            inverted: Constant::new(if driver == Driver::PN { bits(0) } else { Bits::mask() }),
            scanner: AdcScanner::new(controller),
            chipset: Chipset::new(settings),
            drivers: DriverSequencer::new(driver),
            telemetry: Telemetry::new(controller),
            blinker: Blinker::new(BLINKS_PER_SECOND),
        )
    }
}

impl Logic for Board {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, interlock, scanner, host, chipset, drivers, l_pads, receiver);
        clock!(self, clock, telemetry, transmitter, blinker);

        self.interlock.reset_n.next = self.reset_n.val();
        self.interlock.fault_in.next = self.fault_in.val();
        self.interlock.adc_healthy.next = self.scanner.healthy.val();

        self.scanner.reset.next = self.interlock.reset.val();
        self.scanner.sdo_fb.next = self.adc_sdo_fb.val();
        self.scanner.sdo_ovp.next = self.adc_sdo_ovp.val();
        self.scanner.slot.next = self.chipset.slot.val();
        self.adc_cs_n.next = self.scanner.cs_n.val();
        self.adc_sclk.next = self.scanner.sclk.val();
        self.adc_sdi.next = self.scanner.sdi.val();

        self.receiver.rx.next = self.usb_rx.val();
        self.host.reset.next = self.interlock.reset.val();
        self.host.write.next = self.receiver.write.val();
        self.host.address.next = self.receiver.address.val();
        self.host.value.next = self.receiver.value.val();
        self.host.ena_n.next = self.ena_n.val();
        self.host.pin_vdim.next = self.scanner.vdim.val();

        self.chipset.reset.next = self.interlock.reset.val();
        self.chipset.ena.next = self.host.ena.val() && !self.interlock.kill.val();
        self.chipset.vins.next = self.scanner.vins.val();
        self.chipset.vdim.next = self.host.vdim.val();
        self.chipset.pol.next = !self.pol_n.val() && !self.host.host_dimming.val();
        self.chipset.ind.next = !self.ind_n.val();
        self.chipset.sel0.next = !self.sel0_n.val();
        self.chipset.sel1.next = !self.sel1_n.val();
        self.chipset.vsync.next = self.vsync.val();
        self.talk.next = self.chipset.talk.val();
        self.ref_on.next = self.chipset.ref_on.val();
        self.ena_pp.next = self.chipset.ena_pp.val();
        self.clk.next = self.chipset.clk.val();
        self.striking.next = self.chipset.striking.val();
        self.in_reset.next = self.interlock.reset.val();
        self.vins.next = self.scanner.vins.val();
        self.vsync_locked.next = self.chipset.vsync_locked.val();
        self.hub_state.next = self.chipset.hub_state.val();
        // A pin that is deselected in mid-pulse finishes the pulse before it floats.
        self.l_pads.drive.next = self.chipset.selected.val() | self.chipset.l.val();
        self.l_pads.value.next = self.chipset.l.val();
        self.l.next = self.l_pads.pad.val();

        self.drivers.kill.next = self.interlock.kill.val();
        self.drivers.ref_on.next = self.ref_on.val();
        self.drivers.hub_state.next = self.hub_state.val();
        self.driver_enable.next = self.drivers.driver_enable.val();

        self.chipset.retry.next = self.host.retry.val();
        self.chipset.precharge.next = self.drivers.precharge.val();
        self.chipset.kill.next = self.interlock.kill.val();
        self.chipset.fb.next = self.scanner.fb.val();
        self.chipset.ovp.next = self.scanner.ovp.val();
        self.gate_a.next = self.chipset.pdr_a.val() ^ self.inverted.val();
        self.gate_b.next = self.chipset.ndr_b.val();
        self.gate_c.next = self.chipset.pdr_c.val() ^ self.inverted.val();
        self.gate_d.next = self.chipset.ndr_d.val();
        for i in 0..self.state.len() {
            self.state[i].next = self.chipset.state[i].val();
            self.fault[i].next = self.chipset.fault[i].val();
        }

        self.telemetry.turn_end.next = self.chipset.turn_end.val();
        self.telemetry.slot.next = self.chipset.slot.val();
        self.telemetry.state.next = self.chipset.slot_state.val();
        self.telemetry.fault.next = self.chipset.slot_fault.val();
        self.telemetry.level.next = self.chipset.slot_level.val();
        self.telemetry.settled.next = self.chipset.slot_settled.val();
        self.telemetry.fb.next = self.scanner.fb.val();
        self.telemetry.ovp.next = self.scanner.ovp.val();
        self.telemetry.hub_state.next = self.hub_state.val();
        self.telemetry.vsync_locked.next = self.vsync_locked.val();
        self.telemetry.adc_fault.next = self.interlock.adc_fault.val();
        self.telemetry.external_fault.next = self.interlock.external_fault.val();
        self.telemetry.host_off.next = self.host.host_off.val();
        self.telemetry.host_dimming.next = self.host.host_dimming.val();
        self.telemetry.vins.next = self.scanner.vins.val();
        self.telemetry.vdim.next = self.host.vdim.val();
        self.telemetry.address.next = self.transmitter.address.val();
        self.transmitter.value.next = self.telemetry.value.val();
        self.usb_tx.next = self.transmitter.tx.val();

        self.blinker.count.next = self.telemetry.first_failed.val();
        self.lights[0].next = !self.interlock.kill.val();
        self.lights[1].next = self.hub_state.val() == HubState::Striking;
        self.lights[2].next = self.hub_state.val() == HubState::Running;
        self.lights[3].next = self.vsync_locked.val();
        self.lights[4].next = self.hub_state.val() == HubState::Latched;
        self.lights[5].next = self.interlock.adc_fault.val();
        self.lights[6].next = self.interlock.external_fault.val();
        self.lights[7].next = self.blinker.led.val();
        self.led.next = 0.into();
        for i in 0..8 {
            self.led.next = self.led.val().replace_bit(i, self.lights[i].val());
        }
    }
}
