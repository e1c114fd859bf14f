use crate::engine::{Engine, Port};
use crate::models::{Ads7953, GateDrivers, SerialPort, SpiPins};
use crate::stimulus::Inputs;
use crate::terminal::{Route, Terminal};
use crate::{Design, Gates};
use ccfl_bsp::sensing::AdcInput;

const ADC_NOISE_CODES: i32 = 4;

/// What is around the FPGA: two ADCs in, gate drivers out, and a host on the serial line.
pub(super) struct BoardParts {
    spi: [Port; 3],
    sdo: [Port; 2],
    driver_enable: Port,
    usb_rx: Port,
    usb_tx: Port,
    adcs: [Ads7953; 2],
    /// The terminal on each input of each ADC. The others are grounded.
    inputs: [[Option<usize>; 16]; 2],
    drivers: GateDrivers,
    pub host: SerialPort,
}

impl BoardParts {
    pub fn new(engine: &mut impl Engine, terminals: &[Terminal], design: &Design) -> Self {
        let mut inputs = [[None; 16]; 2];
        for (index, terminal) in terminals.iter().enumerate() {
            if let Route::Adc(AdcInput { adc, input }) = terminal.route {
                inputs[adc][input] = Some(index);
            }
        }
        engine.set(engine.port("usb_rx"), 1);
        Self {
            spi: ["adc_cs_n", "adc_sclk", "adc_sdi"].map(|name| engine.port(name)),
            sdo: ["adc_sdo_fb", "adc_sdo_ovp"].map(|name| engine.port(name)),
            driver_enable: engine.port("driver_enable"),
            usb_rx: engine.port("usb_rx"),
            usb_tx: engine.port("usb_tx"),
            adcs: [1, 2].map(|seed| Ads7953::new(ADC_NOISE_CODES, seed)),
            inputs,
            drivers: GateDrivers::new(design.driver()),
            host: SerialPort::default(),
        }
    }

    pub fn drive(&mut self, engine: &mut impl Engine, inputs: &Inputs) {
        engine.set(engine.port("reset_n"), (!inputs.reset).into());
        engine.set(engine.port("fault_in"), inputs.fault_input.into());
        for (adc, condition) in self.adcs.iter_mut().zip(inputs.adc) {
            adc.condition = condition;
        }
    }

    /// Answers one clock of the FPGA, and gives the switches that conduct.
    #[inline]
    pub fn tick(
        &mut self,
        engine: &mut impl Engine,
        now: u64,
        gates: Gates,
        volts: impl Fn(usize) -> f64,
    ) -> Gates {
        let [cs_n, sclk, sdi] = self.spi.map(|port| engine.get(port) == 1);
        for ((adc, inputs), sdo) in self.adcs.iter_mut().zip(&self.inputs).zip(self.sdo) {
            let sample = |input: usize| inputs[input].map_or(0.0, &volts);
            engine.set(sdo, adc.clock(now, SpiPins { cs_n, sclk, sdi }, sample).into());
        }
        let to_board = self.host.clock(engine.get(self.usb_tx) == 1);
        engine.set(self.usb_rx, to_board.into());
        self.drivers.clock(now, engine.get(self.driver_enable) == 1, gates)
    }

    pub fn violations(&self) -> Vec<String> {
        let found = [self.adcs[0].violation(), self.drivers.violation()];
        found.into_iter().flatten().map(str::to_string).collect()
    }
}
