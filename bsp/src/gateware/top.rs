use super::Board;
use crate::wiring::design::Driver;
use ccfl_rtl::array::Settings;
use ccfl_rtl::oz976::PerChannel;
use ccfl_rtl::ports::Ports;
use rust_hdl::prelude::*;
use rust_hdl_bsp_alchitry_cu::pins;

/// The top level of the bitstream: a [`Board`] with only the ports that are pins. It has no logic.
#[derive(LogicBlock, Ports)]
pub struct Top {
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
    board: Board,
}

impl Top {
    pub fn new(settings: &Settings, driver: Driver) -> Self {
        Top!(
            clock: pins::clock(),
            board: Board::new(settings, driver),
        )
    }
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        self.board.clock.next = self.clock.val();
        self.board.reset_n.next = self.reset_n.val();
        self.board.fault_in.next = self.fault_in.val();
        self.board.ena_n.next = self.ena_n.val();
        self.board.pol_n.next = self.pol_n.val();
        self.board.ind_n.next = self.ind_n.val();
        self.board.sel0_n.next = self.sel0_n.val();
        self.board.sel1_n.next = self.sel1_n.val();
        self.board.vsync.next = self.vsync.val();
        self.board.adc_sdo_fb.next = self.adc_sdo_fb.val();
        self.board.adc_sdo_ovp.next = self.adc_sdo_ovp.val();
        self.board.usb_rx.next = self.usb_rx.val();
        self.gate_a.next = self.board.gate_a.val();
        self.gate_b.next = self.board.gate_b.val();
        self.gate_c.next = self.board.gate_c.val();
        self.gate_d.next = self.board.gate_d.val();
        self.driver_enable.next = self.board.driver_enable.val();
        self.l.next = self.board.l.val();
        self.adc_cs_n.next = self.board.adc_cs_n.val();
        self.adc_sclk.next = self.board.adc_sclk.val();
        self.adc_sdi.next = self.board.adc_sdi.val();
        self.usb_tx.next = self.board.usb_tx.val();
        self.led.next = self.board.led.val();
    }
}
