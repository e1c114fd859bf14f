use crate::design::parts::Table;
use crate::design::range::RangeError;
use crate::parts;

parts! {
    /// The parts around an OZ976, in ohms, farads and hertz.
    pub struct Parts in "oz976" {
        /// The timing resistor of both oscillators.
        rt: f64 = 48.7e3, "Ω", 40e3..=150e3;
        /// In parallel with `rt` while the lamps strike, which raises the frequency.
        rt1: Option<f64> = Some(220e3), "Ω", 1e3..=1e9, or "open";
        /// The lamp frequency is 0.675 / (RT × CT), from 30 to 150 kHz, also while striking.
        ct: f64 = 220e-12, "F", 1e-12..=1e-6;
        /// The LCT frequency is 0.102 / (RT × LCT), from `resonator` / 65,530 to 5 kHz.
        lct: f64 = 10e-9, "F", 1e-12..=10e-6;
        /// The resonator on OSCA and OSCY.
        resonator: f64 = 4e6, "Hz", 3e6..=4e6;
    }
    shortcuts {
        frequency sets ct = |parts, hertz| parts.ct * parts.run_frequency() / hertz;
        strike_frequency sets rt1 = |parts, hertz| {
            let rise = hertz / parts.run_frequency() - 1.0;
            (rise.abs() > 1e-3).then(|| parts.rt / rise)
        };
        lct_frequency sets lct = |parts, hertz| parts.lct * parts.lct_frequency() / hertz;
    }
}

impl Parts {
    /// f_CLK × RT × CT. The datasheet writes it as 675e3 kHz·pF·kΩ.
    pub const CLK_CONSTANT: f64 = 0.675;

    /// f_LCT × RT × LCT. The datasheet writes it as 102e3 Hz·nF·kΩ.
    pub const LCT_CONSTANT: f64 = 0.102;

    /// The lamp frequency once the lamps are lit.
    pub fn run_frequency(&self) -> f64 {
        Self::CLK_CONSTANT / (self.rt * self.ct)
    }

    /// The lamp frequency until TALK first rises.
    pub fn strike_frequency(&self) -> f64 {
        self.run_frequency() * (1.0 + self.rt1.map_or(0.0, |rt1| self.rt / rt1))
    }

    /// The frequency of the LCT triangle. The L pins pulse at twice this.
    pub fn lct_frequency(&self) -> f64 {
        Self::LCT_CONSTANT / (self.rt * self.lct)
    }

    pub(crate) fn check(mut self) -> Result<(), RangeError> {
        let check = RangeError::check_frequency;
        if self.rt1.is_some_and(|rt1| rt1 < 0.0) {
            return Err(RangeError::new(&["oz976.rt1"], "striking cannot be slower than running"));
        }
        self.check_ranges()?;
        check(&["oz976.ct", "oz976.rt"], "lamp", self.run_frequency(), 30e3..=150e3)?;
        check(
            &["oz976.rt1", "oz976.ct", "oz976.rt"],
            "striking",
            self.strike_frequency(),
            30e3..=150e3,
        )?;
        // The pulse width is counted in sixteen bits.
        let dimming = self.resonator / 65_530.0..=5e3;
        RangeError::check(
            &["oz976.lct", "oz976.rt"],
            "the LCT frequency",
            self.lct_frequency(),
            dimming,
            "Hz",
        )
    }
}
