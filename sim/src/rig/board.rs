use super::{Outputs, Rig, set_by_name};
use crate::engine::{Engine, Port};
use crate::models::{Ads7953, GateDrivers, PowerStage, SerialPort, SpiPins};
use crate::stimulus::Inputs;
use crate::{Gates, Pins, Status};
use ccfl_bsp::Driver;

const ADC_NOISE_CODES: i32 = 4;

/// The ADC input that has VDIM on one converter and VINS on the other.
const HUB_INPUT: usize = 12;

/// The board at its pins: two ADCs in, gate drivers out, and a host on the serial line.
pub(crate) struct BoardRig {
    outputs: Outputs,
    spi: [Port; 3],
    sdo: [Port; 2],
    driver_enable: Port,
    usb_rx: Port,
    usb_tx: Port,
    led: Port,
    adcs: [Ads7953; 2],
    hub_volts: [f64; 2],
    drivers: GateDrivers,
    host: SerialPort,
}

impl BoardRig {
    pub fn new(engine: &mut impl Engine, channels: usize, driver: Driver) -> Self {
        set_by_name(engine, &[("usb_rx", 1)]);
        let gates = ["gate_a", "gate_b", "gate_c", "gate_d"];
        Self {
            outputs: Outputs::new(engine, gates, driver == Driver::PN, channels),
            spi: ["adc_cs_n", "adc_sclk", "adc_sdi"].map(|name| engine.port(name)),
            sdo: ["adc_sdo_fb", "adc_sdo_ovp"].map(|name| engine.port(name)),
            driver_enable: engine.port("driver_enable"),
            usb_rx: engine.port("usb_rx"),
            usb_tx: engine.port("usb_tx"),
            led: engine.port("led"),
            adcs: [1, 2].map(|seed| Ads7953::new(ADC_NOISE_CODES, seed)),
            hub_volts: [0.0; 2],
            drivers: GateDrivers::new(driver),
            host: SerialPort::default(),
        }
    }
}

impl Rig for BoardRig {
    fn drive(&mut self, engine: &mut impl Engine, inputs: &Inputs) {
        let levels = [
            ("reset_n", !inputs.reset),
            ("ena_n", !inputs.ena),
            ("pol_n", !inputs.pol),
            ("ind_n", !inputs.ind),
            ("sel0_n", !inputs.sel0),
            ("sel1_n", !inputs.sel1),
            ("vsync", inputs.vsync),
            ("fault_in", inputs.fault_input),
        ];
        set_by_name(engine, &levels.map(|(name, level)| (name, level.into())));
        self.hub_volts = [inputs.vdim, inputs.vins];
        for (adc, condition) in self.adcs.iter_mut().zip(inputs.adc) {
            adc.condition = condition;
        }
    }

    #[inline]
    fn tick(&mut self, engine: &mut impl Engine, now: u64, stages: &[PowerStage]) -> (Pins, Gates) {
        engine.tick();
        let [cs_n, sclk, sdi] = self.spi.map(|port| engine.get(port) == 1);
        for (which, sensed) in [PowerStage::fb, PowerStage::ovp].into_iter().enumerate() {
            let volts = |input: usize| match input {
                HUB_INPUT => self.hub_volts[which],
                _ => stages.get(input).map_or(0.0, sensed),
            };
            let sdo = self.adcs[which].clock(now, SpiPins { cs_n, sclk, sdi }, volts);
            engine.set(self.sdo[which], sdo.into());
        }
        let to_board = self.host.clock(engine.get(self.usb_tx) == 1);
        engine.set(self.usb_rx, to_board.into());
        let pins = self.outputs.pins(engine);
        (pins, self.drivers.clock(now, engine.get(self.driver_enable) == 1, pins.gates))
    }

    fn status(&self, engine: &impl Engine) -> Status {
        Status { leds: engine.get(self.led) as u8, ..self.outputs.status(engine) }
    }

    fn violations(&self) -> Vec<String> {
        let found = [self.adcs[0].violation(), self.drivers.violation()];
        found.into_iter().flatten().map(str::to_string).collect()
    }

    fn serial_port(&mut self) -> Option<&mut SerialPort> {
        Some(&mut self.host)
    }
}
