//! The inverter that a controller drives, and the phasor equations that size its loops.

use crate::RangeError;
use std::f64::consts::{FRAC_PI_2, PI, SQRT_2, TAU};

/// One lamp's supply, transformer and resonant tank, in volts, henries, farads and ohms.
///
/// ```text
///          series_cap  1:turns_ratio  leakage  winding_resistance
/// bridge ─────┤├──────────┐ ┌──────────⌒⌒⌒───────/\/\/───┬───────────┬─────────┐
///                         )║(                      parallel_cap  shunt_res.   lamp
/// bridge ─────────────────┘ └────────────────────────────┴───────────┴─────────┘
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inverter {
    /// The nominal supply of the bridge.
    pub supply: f64,
    /// Secondary turns per primary turn.
    pub turns_ratio: f64,
    /// Leakage inductance, seen from the secondary.
    pub leakage: f64,
    /// The DC-blocking capacitor in series with the primary.
    pub series_cap: f64,
    /// All capacitance across the lamp.
    pub parallel_cap: f64,
    /// Windings and switches together, seen from the secondary.
    pub winding_resistance: f64,
    /// Core and divider losses, as a resistor across the lamp.
    pub shunt_resistance: f64,
}

impl Default for Inverter {
    fn default() -> Self {
        Self {
            supply: 12.0,
            turns_ratio: 93.0,
            leakage: 0.26,
            series_cap: 1e-6,
            parallel_cap: 15e-12,
            winding_resistance: 1.5e3,
            shunt_resistance: 20e6,
        }
    }
}

impl Inverter {
    /// The DC-blocking capacitor, seen from the secondary.
    pub fn reflected_series_cap(&self) -> f64 {
        self.series_cap / self.turns_ratio.powi(2)
    }

    /// The resonant frequency with no lamp.
    pub fn open_resonance(&self) -> f64 {
        let elastance = 1.0 / self.parallel_cap + 1.0 / self.reflected_series_cap();
        (elastance / self.leakage).sqrt() / TAU
    }

    /// The resonant frequency with the output shorted.
    pub fn shorted_resonance(&self) -> f64 {
        1.0 / (TAU * (self.leakage * self.reflected_series_cap()).sqrt())
    }

    /// The RMS fundamental across a load of `conductance` siemens when the overlap is 100 %.
    pub fn full_drive_voltage(&self, frequency: f64, conductance: f64) -> f64 {
        let omega = TAU * frequency;
        let reactance = omega * self.leakage - 1.0 / (omega * self.reflected_series_cap());
        let conductance = conductance + 1.0 / self.shunt_resistance;
        let susceptance = omega * self.parallel_cap;
        // The divider is 1 / (1 + Z·Y).
        let real = 1.0 + self.winding_resistance * conductance - reactance * susceptance;
        let imaginary = self.winding_resistance * susceptance + reactance * conductance;
        self.supply * self.turns_ratio * 2.0 * SQRT_2 / PI / real.hypot(imaginary)
    }

    /// The overlap that puts `rms` volts across the load, if any does.
    pub fn overlap_for(&self, rms: f64, frequency: f64, conductance: f64) -> Option<f64> {
        let fraction = rms / self.full_drive_voltage(frequency, conductance);
        (fraction <= 1.0).then(|| fraction.asin() / FRAC_PI_2)
    }

    /// The relative change of the output per unit of overlap, at `rms` volts: a loop's plant gain.
    pub(crate) fn sensitivity(&self, rms: f64, frequency: f64, conductance: f64) -> f64 {
        // The sine flattens near full drive. A loop sized for that would be wild on the way up.
        let overlap = self.overlap_for(rms, frequency, conductance).unwrap_or(1.0).min(0.5);
        FRAC_PI_2 / (overlap * FRAC_PI_2).tan()
    }

    /// How fast the unloaded tank's ringing dies away, per second.
    pub(crate) fn open_damping(&self) -> f64 {
        let shunt_share = 1.0 / (1.0 + self.parallel_cap / self.reflected_series_cap());
        self.winding_resistance / (2.0 * self.leakage)
            + shunt_share / (2.0 * self.shunt_resistance * self.parallel_cap)
    }

    /// Refuses values that no CCFL inverter has.
    pub fn check(&self) -> Result<(), RangeError> {
        let check = RangeError::check;
        check(&["inverter.supply"], "the supply", self.supply, 3.0..=400.0, "V")?;
        check(&["inverter.turns_ratio"], "the turns ratio", self.turns_ratio, 1.0..=500.0, "")?;
        check(&["inverter.leakage"], "the leakage inductance", self.leakage, 1e-3..=10.0, "H")?;
        check(&["inverter.series_cap"], "the series capacitor", self.series_cap, 1e-9..=1e-3, "F")?;
        let parallel = self.parallel_cap;
        check(&["inverter.parallel_cap"], "the parallel capacitor", parallel, 1e-12..=1e-9, "F")?;
        let winding = self.winding_resistance;
        check(&["inverter.winding_resistance"], "the resistance", winding, 1.0..=100e3, "Ω")?;
        let shunt = self.shunt_resistance;
        check(&["inverter.shunt_resistance"], "the resistance", shunt, 100e3..=10e9, "Ω")?;
        let keys = &["inverter.leakage", "inverter.parallel_cap", "inverter.series_cap"];
        check(keys, "the open tank's resonance", self.open_resonance(), 10e3..=400e3, "Hz")
    }
}

/// The lamps of one channel, in RMS volts and amperes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lamp {
    /// How many lamps, each with its own transformer and tank, share one bridge.
    pub per_channel: usize,
    /// The rated current.
    pub current: f64,
    /// The voltage at the rated current.
    pub voltage: f64,
    /// The voltage at which a cold lamp strikes.
    pub strike: f64,
    /// The highest voltage that the transformer may see. Its peak reads as the OVP threshold.
    pub limit: f64,
}

impl Default for Lamp {
    fn default() -> Self {
        Self { per_channel: 1, current: 6e-3, voltage: 650.0, strike: 1300.0, limit: 1600.0 }
    }
}

impl Lamp {
    /// The conductance of a lit lamp, in siemens.
    pub fn conductance(&self) -> f64 {
        self.current / self.voltage
    }

    /// Refuses values that no lamp has, or that leave the protection no room.
    pub fn check(&self) -> Result<(), RangeError> {
        let check = RangeError::check;
        let count = self.per_channel as f64;
        check(&["lamp.per_channel"], "the number of lamps per channel", count, 1.0..=4.0, "")?;
        check(&["lamp.current"], "the lamp current", self.current, 0.5e-3..=50e-3, "A")?;
        check(&["lamp.voltage"], "the lamp voltage", self.voltage, 50.0..=3e3, "V")?;
        let strike = self.voltage..=10e3;
        check(&["lamp.strike", "lamp.voltage"], "the strike voltage", self.strike, strike, "V")?;
        // Below, a healthy lamp's re-strike reads as over-voltage; above, its voltage as noise.
        let limit = 1.5 * self.voltage..=10.0 * self.voltage;
        check(&["lamp.limit", "lamp.voltage"], "the voltage limit", self.limit, limit, "V")
    }
}
