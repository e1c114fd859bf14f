//! The inverter that a controller drives, and the phasor equations that size its loops.

use crate::blocks::Gain;
use crate::parts::Table;
use crate::{RangeError, parts};
use std::f64::consts::{FRAC_PI_2, PI, SQRT_2, TAU};

/// How the switches drive the transformer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Two legs, with the primary and a DC-blocking capacitor between them.
    #[default]
    FullBridge,
    /// An N switch puts the supply across the primary, and a P switch the clamp capacitor.
    ActiveClamp,
    /// Two N switches on the ends of a primary whose centre tap is on the supply.
    PushPull,
}

parts! {
    /// One lamp's supply, transformer and resonant tank, in volts, henries, farads and ohms.
    ///
    /// ```text
    ///            series_cap  1:turns_ratio  leakage  winding_resistance
    /// switches ─────┤├──────────┐ ┌──────────⌒⌒⌒───────/\/\/───┬───────────┬─────────┐
    ///                           )║(                      parallel_cap  shunt_res.   lamp
    /// switches ─────────────────┘ └────────────────────────────┴───────────┴─────────┘
    /// ```
    ///
    /// Only a full bridge has the series capacitor. The others drive the primary directly, and
    /// its magnetizing inductance matters instead.
    pub struct Inverter in "inverter" {
        /// The nominal supply of the switches.
        supply: f64 = 12.0, "V", 3.0..=400.0;
        /// Secondary turns per primary turn; of a centre-tapped primary, count one half.
        turns_ratio: f64 = 93.0, "", 1.0..=500.0;
        /// Measured on the secondary, with the primary shorted.
        leakage: f64 = 0.26, "H", 1e-3..=10.0;
        /// In series with the primary of a full bridge.
        series_cap: f64 = 1e-6, "F", 1e-9..=1e-3; if is_full_bridge;
        /// Across the lamp, stray capacitance included.
        parallel_cap: f64 = 15e-12, "F", 1e-12..=1e-9;
        /// The losses in series with the leakage, seen from the secondary.
        winding_resistance: f64 = 1.5e3, "Ω", 1.0..=100e3;
        /// Core and divider losses, as a resistor across the lamp.
        shunt_resistance: f64 = 20e6, "Ω", 100e3..=10e9;
        /// Measured on the primary, with the secondary open.
        magnetizing: f64 = 200e-6, "H", 2e-6..=1.0; if is_direct;
        /// A switch and the primary winding together.
        primary_resistance: f64 = 0.1, "Ω", 1e-3..=5.0; if is_direct;
        /// The active clamp's reset capacitor.
        clamp_cap: f64 = 2.2e-6, "F", 100e-9..=100e-6; if is_active_clamp;
    }
    with {
        /// The chip decides this.
        topology: Topology
    }
}

impl Inverter {
    fn is_full_bridge(&self) -> bool {
        self.topology == Topology::FullBridge
    }

    fn is_direct(&self) -> bool {
        !self.is_full_bridge()
    }

    fn is_active_clamp(&self) -> bool {
        self.topology == Topology::ActiveClamp
    }

    /// The DC-blocking capacitor, seen from the secondary; infinite where there is none.
    pub fn reflected_series_cap(&self) -> f64 {
        if self.is_direct() { f64::INFINITY } else { self.series_cap / self.turns_ratio.powi(2) }
    }

    /// The resonant frequency with no lamp.
    pub fn open_resonance(&self) -> f64 {
        let elastance = 1.0 / self.parallel_cap + 1.0 / self.reflected_series_cap();
        (elastance / self.leakage).sqrt() / TAU
    }

    /// The resonant frequency with the output shorted; zero without a series capacitor.
    pub fn shorted_resonance(&self) -> f64 {
        1.0 / (TAU * (self.leakage * self.reflected_series_cap()).sqrt())
    }

    /// The RMS fundamental across a load of `conductance` siemens, with a square wave of the whole
    /// supply on the primary.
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

    /// The overlap that puts `rms` volts across the load, if any does. An active clamp's overlap
    /// is the duty of its N switch.
    ///
    /// This is exact for a phase-shifted bridge. The others let body diodes conduct between
    /// pulses or have strong harmonics, and for them it is an estimate.
    pub fn overlap_for(&self, rms: f64, frequency: f64, conductance: f64) -> Option<f64> {
        let fraction = rms / self.full_drive_voltage(frequency, conductance);
        if self.is_active_clamp() {
            let mut duties = (1..1000).map(|step| f64::from(step) / 1000.0);
            return duties.find(|duty| (PI * duty).sin() / (2.0 * (1.0 - duty)) >= fraction);
        }
        (fraction <= 1.0).then(|| fraction.asin() / FRAC_PI_2)
    }

    /// The relative change of the output per unit of overlap, at `rms` volts: a loop's plant gain.
    fn sensitivity(&self, rms: f64, frequency: f64, conductance: f64) -> f64 {
        // The sine flattens near full drive. A loop sized for that would be wild on the way up.
        let overlap = self.overlap_for(rms, frequency, conductance).unwrap_or(1.0).min(0.5);
        if self.is_active_clamp() {
            return PI / (PI * overlap).tan() + 1.0 / (1.0 - overlap);
        }
        FRAC_PI_2 / (overlap * FRAC_PI_2).tan()
    }

    /// How fast the unloaded tank's ringing dies away, per second.
    pub fn open_damping(&self) -> f64 {
        let shunt_share = 1.0 / (1.0 + self.parallel_cap / self.reflected_series_cap());
        self.winding_resistance / (2.0 * self.leakage)
            + shunt_share / (2.0 * self.shunt_resistance * self.parallel_cap)
    }
}

parts! {
    /// The lamps of one channel, in RMS volts and amperes.
    pub struct Lamp in "lamp" {
        /// The lamps, each with its own transformer and tank, that share one set of switches.
        per_channel: usize = 1, "", 1.0..=6.0;
        /// The rated current.
        current: f64 = 6e-3, "A", 0.5e-3..=50e-3;
        /// The voltage at that current.
        voltage: f64 = 650.0, "V", 50.0..=3e3;
        /// The voltage at which a cold lamp strikes; at least `voltage`.
        strike: f64 = 1300.0, "V", 50.0..=10e3;
        /// The most that the transformer may see; 1.5 to 10 times `voltage`.
        limit: f64 = 1600.0, "V", 75.0..=30e3;
    }
}

impl Lamp {
    /// The conductance of a lit lamp, in siemens.
    pub fn conductance(&self) -> f64 {
        self.current / self.voltage
    }
}

parts! {
    /// The bandwidths of the two loops, in hertz. Where one is absent, the inverter decides.
    pub struct Loops in "loops" {
        /// The most that the current loop may have; its gain is a power of two.
        current_bandwidth: Option<f64> = None, "Hz", 10.0..=3e3, or "auto";
        /// The same for the voltage loop.
        voltage_bandwidth: Option<f64> = None, "Hz", 10.0..=3e3, or "auto";
    }
}

/// A tenth of the bandwidth at which FB's filter, an ADC scan and a cycle's delay would ring.
const LOOP_RADIANS_PER_SECOND: f64 = 2500.0;

/// All that a controller's loops and thresholds are sized for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Plant {
    /// Each lamp's power stage.
    pub inverter: Inverter,
    /// Each channel's lamps.
    pub lamp: Lamp,
    /// Overrides of the loops' bandwidths.
    pub loops: Loops,
}

impl Plant {
    /// The current loop's bandwidth, in hertz.
    pub fn current_bandwidth(&self) -> f64 {
        self.loops.current_bandwidth.unwrap_or(LOOP_RADIANS_PER_SECOND / TAU)
    }

    /// The voltage loop's bandwidth, in hertz.
    pub fn voltage_bandwidth(&self) -> f64 {
        // An open tank beats against the drive, and the loop rings at twice the tank's damping.
        let stable = (self.inverter.open_damping() / 2.0).min(LOOP_RADIANS_PER_SECOND);
        self.loops.voltage_bandwidth.unwrap_or(stable / TAU)
    }

    /// For a pin that has `pin_volts` at the rated current, with the lamp at `hertz`.
    pub(crate) fn current_gain(&self, hertz: f64, pin_volts: f64) -> Gain {
        let lit = self.inverter.sensitivity(self.lamp.voltage, hertz, self.lamp.conductance());
        Gain::for_bandwidth(TAU * self.current_bandwidth(), pin_volts, lit).rising_gently()
    }

    /// For a pin that has `pin_volts` at the voltage limit, with the open tank at `hertz`.
    pub(crate) fn voltage_gain(&self, hertz: f64, pin_volts: f64) -> Gain {
        let open = self.inverter.sensitivity(self.lamp.limit, hertz, 0.0);
        Gain::for_bandwidth(TAU * self.voltage_bandwidth(), pin_volts, open).falling_faster()
    }

    /// Refuses values that no inverter or lamp has, or that leave the protection no room.
    pub(crate) fn check(mut self, topology: Topology, most_lamps: usize) -> Result<(), RangeError> {
        if self.inverter.topology != topology {
            let cause = format!("this chip drives a {topology:?} inverter");
            return Err(RangeError::new(&["inverter.topology"], cause));
        }
        let (check, Lamp { per_channel, voltage, strike, limit, .. }) =
            (RangeError::check, self.lamp);
        let lamps = 1.0..=most_lamps as f64;
        check(&["lamp.per_channel"], "the number of lamps", per_channel as f64, lamps, "")?;
        self.inverter.check_ranges()?;
        self.lamp.check_ranges()?;
        self.loops.check_ranges()?;
        let keys = &["inverter.leakage", "inverter.parallel_cap"];
        check(
            keys,
            "the open tank's resonance",
            self.inverter.open_resonance(),
            10e3..=400e3,
            "Hz",
        )?;
        check(&["lamp.strike", "lamp.voltage"], "the strike voltage", strike, voltage..=10e3, "V")?;
        // Below, a healthy lamp's re-strike reads as over-voltage; above, its voltage as noise.
        let room = 1.5 * voltage..=10.0 * voltage;
        check(&["lamp.limit", "lamp.voltage"], "the voltage limit", limit, room, "V")
    }
}
