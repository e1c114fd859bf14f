use crate::engine::{Engine, Port, PortSet};
use crate::files::design::Design;
use crate::files::terminal::{Route, Terminal};
use crate::models::{Ads7953, GateDrivers, SerialPort, SpiPins};
use crate::results::observer::Gates;
use crate::run::stimulus::Inputs;
use ccfl_rtl::interface::AdcInput;

const ADC_NOISE_CODES: i32 = 4;

const ADCS: usize = 0;
const HOST: usize = 1;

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
    pub drivers: GateDrivers,
    host: SerialPort,
    /// The FPGA's ports that the ADCs see, and those that the host sees.
    seen: [PortSet; 2],
    /// The next clock on which each of those acts by itself.
    due: [u64; 2],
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
        let spi = ["adc_cs_n", "adc_sclk", "adc_sdi"].map(|name| engine.port(name));
        let usb_tx = engine.port("usb_tx");
        Self {
            spi,
            sdo: ["adc_sdo_fb", "adc_sdo_ovp"].map(|name| engine.port(name)),
            driver_enable: engine.port("driver_enable"),
            usb_rx: engine.port("usb_rx"),
            usb_tx,
            adcs: [1, 2].map(|seed| Ads7953::new(ADC_NOISE_CODES, seed)),
            inputs,
            drivers: GateDrivers::new(design.driver()),
            host: SerialPort::default(),
            seen: [PortSet::from_iter(spi), PortSet::from_iter([usb_tx])],
            due: [0; 2],
        }
    }

    pub fn drive(&mut self, engine: &mut impl Engine, inputs: &mut Inputs) {
        engine.set(engine.port("reset_n"), (!inputs.reset).into());
        engine.set(engine.port("fault_in"), inputs.fault_input.into());
        for (adc, condition) in self.adcs.iter_mut().zip(inputs.adc) {
            adc.condition = condition;
        }
        inputs.commands.drain(..).for_each(|command| self.host().send(&command.encode()));
        self.due[ADCS] = 0;
    }

    /// The caller may give it bytes to send.
    pub fn host(&mut self) -> &mut SerialPort {
        self.due[HOST] = 0;
        &mut self.host
    }

    /// The ports that a part must see at once when they change, apart from the gates.
    pub fn watched(&self) -> PortSet {
        self.seen[ADCS] | self.seen[HOST] | PortSet::from_iter([self.driver_enable])
    }

    /// The next clock on which a part acts by itself.
    #[inline]
    pub fn due(&self) -> u64 {
        self.due[ADCS].min(self.due[HOST])
    }

    /// Answers the clock that has ended at `now`.
    #[inline]
    pub fn answer(
        &mut self,
        engine: &mut impl Engine,
        now: u64,
        changed: PortSet,
        gates: Gates,
        volts: impl Fn(usize) -> f64,
    ) {
        if changed.meets(self.seen[ADCS]) || now >= self.due[ADCS] {
            let is_high = |line: usize| engine.get(self.spi[line]) == 1;
            let pins = SpiPins { cs_n: is_high(0), sclk: is_high(1), sdi: is_high(2) };
            for ((adc, inputs), sdo) in self.adcs.iter_mut().zip(&self.inputs).zip(self.sdo) {
                let sample = |input: usize| inputs[input].map_or(0.0, &volts);
                engine.set(sdo, adc.clock(now, pins, sample).into());
            }
            self.due[ADCS] = self.adcs[0].due(now).min(self.adcs[1].due(now));
        }
        if changed.meets(self.seen[HOST]) || now >= self.due[HOST] {
            let to_board = self.host.clock(now, engine.get(self.usb_tx) == 1);
            engine.set(self.usb_rx, to_board.into());
            self.due[HOST] = self.host.due(now);
        }
        self.drivers.clock(now, engine.get(self.driver_enable) == 1, gates);
    }

    pub fn violations(&self) -> Vec<String> {
        let found = [self.adcs[0].violation(), self.drivers.violation()];
        found.into_iter().flatten().map(str::to_string).collect()
    }
}
