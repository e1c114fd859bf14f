use ccfl_rtl::units::{CLOCK_HZ, code, seconds};

/// The slowest that SDO follows a falling edge, with the pads at both ends: 40 ns.
const OUTPUT_DELAY_CLOCKS: u64 = 4;

/// What is wrong with an ADC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AdcCondition {
    /// Nothing.
    Healthy,
    /// Nothing drives SDO, so the FPGA's pull-up makes it high.
    Missing,
    /// SDO is always low.
    StuckLow,
    /// SDO is always high.
    StuckHigh,
    /// It ignores commands, and converts the same channel for ever.
    OutOfSequence,
}

/// What a rough board adds to an ADC's inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interference {
    /// The RMS volts of Gaussian noise.
    pub noise: f64,
    /// The volts, either way, in a sample that is taken just as a switch turns on.
    pub spikes: f64,
}

impl Interference {
    /// The most that the family has. The figures are assumptions.
    pub const WORST: Self = Self { noise: 25e-3, spikes: 0.2 };

    /// The volts that it adds to a sample.
    pub(crate) fn draw(self, random: &mut fastrand::Rng, is_at_an_edge: bool) -> f64 {
        if self == Self::default() {
            return 0.0;
        }
        let gaussian = (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
        let spike = if random.bool() { self.spikes } else { -self.spikes };
        self.noise * gaussian + if is_at_an_edge { spike } else { 0.0 }
    }
}

/// The three lines that the FPGA drives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SpiPins {
    /// Low during a frame.
    pub cs_n: bool,
    /// The serial clock.
    pub sclk: bool,
    /// The command, the highest bit first.
    pub sdi: bool,
}

/// An ADS7953 in manual mode, bit by bit, that objects when its timing is broken.
///
/// A command takes effect in the next frame, whose second falling edge switches the multiplexer.
/// That channel is sampled as CS falls again, so its result comes two frames after the command.
#[derive(Debug)]
pub struct Ads7953 {
    /// A scenario may change it at any time.
    pub condition: AdcCondition,
    noise: i32,
    random: fastrand::Rng,
    pins: SpiPins,
    rising_edges: u32,
    falling_edges: u32,
    command: u16,
    commanded: usize,
    multiplexer: usize,
    /// The 2 × VREF range: 5 V rather than 2.5 V.
    wide_range: bool,
    converted_before: bool,
    reply: u16,
    /// The bit on SDO, and the clock from which it is valid. Until then the line shows the wrong one.
    sdo: (bool, u64),
    cs_changed: Option<u64>,
    sclk_changed: u64,
    sdi_changed: u64,
    frame_began: Option<u64>,
    acquiring_since: Option<u64>,
    violation: Option<String>,
}

impl Ads7953 {
    /// A converter whose results are off by up to `noise` codes either way.
    pub fn new(noise: i32, seed: u64) -> Self {
        Self {
            condition: AdcCondition::Healthy,
            noise,
            random: fastrand::Rng::with_seed(seed),
            pins: SpiPins { cs_n: true, ..SpiPins::default() },
            rising_edges: 0,
            falling_edges: 0,
            command: 0,
            commanded: 0,
            multiplexer: 0,
            wide_range: false,
            converted_before: false,
            reply: 0,
            sdo: (true, 0),
            cs_changed: None,
            sclk_changed: 0,
            sdi_changed: 0,
            frame_began: None,
            acquiring_since: None,
            violation: None,
        }
    }

    /// The first rule that the FPGA broke.
    pub fn violation(&self) -> Option<&str> {
        self.violation.as_deref()
    }

    /// Sees the pins on a clock, and gives SDO. `input` gives a channel's voltage. Clocks on which
    /// they do not change may be left out, but for the one that is [`due`](Self::due).
    #[inline]
    pub fn clock(&mut self, now: u64, pins: SpiPins, input: impl FnOnce(usize) -> f64) -> bool {
        if pins != self.pins {
            self.follow(now, pins, input);
        }
        match self.condition {
            AdcCondition::Missing | AdcCondition::StuckHigh => true,
            AdcCondition::StuckLow => false,
            _ => self.sdo.0 ^ (now < self.sdo.1),
        }
    }

    /// The next clock after `now` on which SDO changes by itself.
    #[inline]
    pub fn due(&self, now: u64) -> u64 {
        if self.sdo.1 > now { self.sdo.1 } else { u64::MAX }
    }

    fn follow(&mut self, now: u64, pins: SpiPins, input: impl FnOnce(usize) -> f64) {
        let before = std::mem::replace(&mut self.pins, pins);
        if pins.sdi != before.sdi {
            self.require(
                pins.cs_n || !pins.sclk || now > self.sclk_changed && before.sclk,
                "SDI hold",
            );
            self.sdi_changed = now;
        }
        if pins.cs_n != before.cs_n {
            self.require(!pins.sclk && !before.sclk, "SCLK must idle low");
            if pins.cs_n {
                self.end_frame()
            } else {
                self.begin_frame(now, input)
            }
            self.cs_changed = Some(now);
        }
        if pins.sclk != before.sclk && !pins.cs_n {
            self.require(
                (now - self.sclk_changed) as f64 >= 25e-9 * CLOCK_HZ,
                "SCLK is above 20 MHz",
            );
            self.sclk_changed = now;
            if pins.sclk { self.rising_edge(now) } else { self.falling_edge(now) }
        }
    }

    fn begin_frame(&mut self, now: u64, input: impl FnOnce(usize) -> f64) {
        let lasted =
            |since: Option<u64>, least: f64| since.is_none_or(|then| seconds(now - then) >= least);
        self.require(lasted(self.cs_changed, 40e-9), "CS was high for under 40 ns");
        self.require(lasted(self.acquiring_since, 325e-9), "acquisition took under 325 ns");
        self.require(lasted(self.frame_began, 1e-6), "frames are under 1 µs apart");
        self.frame_began = Some(now);
        (self.rising_edges, self.falling_edges) = (0, 0);

        let volts = input(self.multiplexer) * if self.wide_range { 1.0 } else { 2.0 };
        let noisy =
            code(volts) as i32 - code(-volts) as i32 + self.random.i32(-self.noise..=self.noise);
        self.reply = (self.multiplexer as u16) << 12 | noisy.clamp(0, 4095) as u16;
        if !std::mem::replace(&mut self.converted_before, true) {
            self.reply = self.random.u16(0..4096);
        }
        self.sdo = (self.reply >> 15 == 1, now + OUTPUT_DELAY_CLOCKS);
    }

    fn rising_edge(&mut self, now: u64) {
        self.require(now > self.sdi_changed, "SDI changed with the rising edge");
        self.command = self.command << 1 | u16::from(self.pins.sdi);
        self.rising_edges += 1;
        if self.rising_edges == 14 {
            self.acquiring_since = Some(now);
        }
    }

    fn falling_edge(&mut self, now: u64) {
        self.falling_edges += 1;
        if self.falling_edges == 2 {
            self.multiplexer = self.commanded;
        }
        self.reply <<= 1;
        self.sdo = (self.reply >> 15 == 1, now + OUTPUT_DELAY_CLOCKS);
    }

    fn end_frame(&mut self) {
        self.require(self.rising_edges == 16, "a frame must have 16 clocks");
        self.require(self.command >> 12 == 1, "the command is not for manual mode");
        self.require(self.command & 0x0030 == 0, "the command powers down or hides the channel");
        if self.condition != AdcCondition::OutOfSequence {
            self.commanded = usize::from(self.command >> 7 & 15);
            if self.command & 0x0800 != 0 {
                self.wide_range = self.command & 0x0040 != 0;
            }
        }
        self.sdo = (true, 0);
    }

    #[inline]
    fn require(&mut self, holds: bool, rule: &str) {
        if !holds {
            self.violation.get_or_insert_with(|| format!("ADS7953: {rule}"));
        }
    }
}
