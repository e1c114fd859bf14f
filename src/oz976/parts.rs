use crate::RangeError;

/// The parts around an OZ976, in ohms, farads and hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parts {
    /// The timing resistor of both oscillators.
    pub rt: f64,
    /// In parallel with RT while the lamps strike, if fitted.
    pub rt1: Option<f64>,
    /// The timing capacitor of the lamp frequency.
    pub ct: f64,
    /// The timing capacitor of the dimming frequency.
    pub lct: f64,
    /// The resonator on OSCA and OSCY.
    pub resonator: f64,
}

impl Default for Parts {
    fn default() -> Self {
        Self { rt: 48.7e3, rt1: Some(220e3), ct: 220e-12, lct: 10e-9, resonator: 4e6 }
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

    pub(crate) fn check(&self) -> Result<(), RangeError> {
        let check = RangeError::check;
        // The slack admits an end of the range made from parts with four significant digits.
        let lamp = 29.997e3..=150.04e3;
        check(&["oz976.rt"], "RT", self.rt, 40e3..=150e3, "Ω")?;
        check(&["oz976.resonator"], "the resonator", self.resonator, 3e6..=4e6, "Hz")?;
        let keys = &["oz976.ct", "oz976.rt"];
        check(keys, "the lamp frequency", self.run_frequency(), lamp.clone(), "Hz")?;
        if let Some(rt1) = self.rt1 {
            check(&["oz976.rt1"], "RT1", rt1, 1e3..=1e9, "Ω")?;
        }
        let keys = &["oz976.rt1", "oz976.ct", "oz976.rt"];
        check(keys, "the striking frequency", self.strike_frequency(), lamp, "Hz")?;
        // The pulse width is counted in sixteen bits.
        let dimming = self.resonator / 65_530.0..=5e3;
        check(&["oz976.lct", "oz976.rt"], "the LCT frequency", self.lct_frequency(), dimming, "Hz")
    }
}
