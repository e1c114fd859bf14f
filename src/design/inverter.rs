//! The inverter that a controller drives, and the phasor equations that size its loops.

use crate::design::networks::Sense;
use crate::design::parts::Table;
use crate::design::range::RangeError;
use crate::parts;
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI, SQRT_2, TAU};
use std::ops::RangeInclusive;

/// How far over the voltage limit a lamp that breaks may ring.
#[doc(hidden)]
pub const HIGHEST_RINGING: f64 = 1.6;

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
    /// One leg, with the primary between it and two capacitors that halve the supply.
    HalfBridge,
}

/// The same choices, for the other crates of this workspace. Those must match [`Topology`] with a
/// `_` arm, in which a new one would silently pass for an old one.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// [`Topology::FullBridge`].
    FullBridge,
    /// [`Topology::ActiveClamp`].
    ActiveClamp,
    /// [`Topology::PushPull`].
    PushPull,
    /// [`Topology::HalfBridge`].
    HalfBridge,
}

impl Topology {
    /// Every one.
    #[doc(hidden)]
    pub const ALL: &[Self] =
        &[Self::FullBridge, Self::HalfBridge, Self::PushPull, Self::ActiveClamp];

    /// The value of `stage` in a design file.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::FullBridge => "full-bridge",
            Self::ActiveClamp => "active-clamp",
            Self::PushPull => "push-pull",
            Self::HalfBridge => "half-bridge",
        }
    }

    /// The same, to be matched in full.
    #[doc(hidden)]
    pub fn stage(self) -> Stage {
        match self {
            Self::FullBridge => Stage::FullBridge,
            Self::ActiveClamp => Stage::ActiveClamp,
            Self::PushPull => Stage::PushPull,
            Self::HalfBridge => Stage::HalfBridge,
        }
    }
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
    /// Only a bridge has the series capacitor, and its transformer is ideal but for the
    /// leakage unless more is given. The others drive the primary directly, so its magnetizing
    /// inductance always matters.
    pub struct Inverter in "inverter" {
        /// The nominal supply of the switches.
        supply: f64 = 12.0, "V", 3.0..=400.0;
        /// Secondary turns per primary turn; of a centre-tapped primary, count one half.
        turns_ratio: f64 = 93.0, "", 1.0..=500.0;
        /// Measured on the secondary, with the primary shorted.
        leakage: f64 = 0.26, "H", 1e-3..=10.0;
        /// In series with each primary of a bridge; a half bridge's two together.
        series_cap: f64 = 1e-6, "F", 1e-9..=1e-3; if is_bridge;
        /// Across the secondary, stray capacitance included.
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
        /// Measured on the primary, with the secondary open.
        bridge_magnetizing as magnetizing: Option<f64> = None, "H", 2e-6..=1.0, or "ideal"; if is_bridge;
        /// The switches that conduct and the primary winding together.
        bridge_resistance as primary_resistance: Option<f64> = None, "Ω", 1e-3..=5.0, or "ideal"; if is_bridge;
        /// The magnetizing current above which the core saturates, and loses 98 % of its inductance.
        saturation_current: Option<f64> = None, "A", 1e-3..=100.0, or "ideal";
        /// Of the supply and its wires, which all channels share.
        supply_resistance: Option<f64> = None, "Ω", 1e-3..=10.0, or "ideal";
        /// All the capacitors across the supply at the switches, behind that resistance.
        supply_cap: Option<f64> = None, "F", 100e-9..=1.0, or "none";
        /// In series with each lamp, or with each pair of lamps in series.
        ballast_cap: Option<f64> = None, "F", 1e-12..=1e-9, or "none";
        /// The lamps or pairs that share one secondary, each behind its ballast capacitor.
        lamps_in_parallel: usize = 1, "", 1.0..=6.0;
        /// With 2, the lamps are in pairs. `[lamp]` still gives the voltage and the strike of one.
        lamps_in_series: usize = 1, "", 1.0..=2.0;
    }
    with {
        /// One of those that the chip can drive.
        topology: Topology
    }
}

impl Inverter {
    /// It has a series capacitor.
    fn is_bridge(&self) -> bool {
        match self.topology {
            Topology::FullBridge | Topology::HalfBridge => true,
            Topology::ActiveClamp | Topology::PushPull => false,
        }
    }

    fn is_direct(&self) -> bool {
        !self.is_bridge()
    }

    fn is_active_clamp(&self) -> bool {
        self.topology == Topology::ActiveClamp
    }

    /// The volts across the primary during a pulse.
    #[doc(hidden)]
    pub fn pulse_height(&self) -> f64 {
        match self.topology {
            Topology::HalfBridge => self.supply / 2.0,
            Topology::FullBridge | Topology::ActiveClamp | Topology::PushPull => self.supply,
        }
    }

    /// The DC-blocking capacitor, seen from the secondary; infinite where there is none.
    pub fn reflected_series_cap(&self) -> f64 {
        if self.is_direct() { f64::INFINITY } else { self.series_cap / self.turns_ratio.powi(2) }
    }

    /// The primary's magnetizing inductance; infinite for an ideal transformer.
    pub fn magnetizing_inductance(&self) -> f64 {
        if self.is_direct() {
            return self.magnetizing;
        }
        self.bridge_magnetizing.unwrap_or(f64::INFINITY)
    }

    /// What is in series with each primary of a bridge. The other stages' primaries share theirs.
    #[doc(hidden)]
    pub fn series_resistance(&self) -> f64 {
        self.bridge_resistance.filter(|_| self.is_bridge()).unwrap_or(0.0)
    }

    /// The square of the angular frequency at which the core resonates with the series capacitor.
    #[doc(hidden)]
    pub fn primary_resonance_squared(&self) -> f64 {
        if self.is_direct() { 0.0 } else { 1.0 / (self.magnetizing_inductance() * self.series_cap) }
    }

    /// The resonant frequency with no lamp. With a magnetizing inductance, the higher of the two.
    pub fn open_resonance(&self) -> f64 {
        let secondary = 1.0 / (self.leakage * self.parallel_cap);
        let sum = (TAU * self.shorted_resonance()).powi(2) + secondary;
        let product = secondary * self.primary_resonance_squared();
        ((sum + (sum * sum - 4.0 * product).sqrt()) / 2.0).sqrt() / TAU
    }

    /// The resonant frequency with the output shorted; zero without a series capacitor.
    pub fn shorted_resonance(&self) -> f64 {
        let leakage = 1.0 / (self.leakage * self.reflected_series_cap());
        (leakage + self.primary_resonance_squared()).sqrt() / TAU
    }

    /// The secondary with a full square wave on the primary: the RMS fundamental with no lamp,
    /// and the impedance behind it.
    pub(super) fn source(&self, frequency: f64) -> (f64, Complex64) {
        let (omega, ratio) = (TAU * frequency, self.turns_ratio.powi(2));
        let resistance = self.series_resistance();
        let primary =
            Complex64::new(resistance * ratio, -1.0 / (omega * self.reflected_series_cap()));
        let core = Complex64::new(0.0, -1.0 / (omega * self.magnetizing_inductance() * ratio));
        let at_core = (1.0 + primary * core).inv();
        let series =
            primary * at_core + Complex64::new(self.winding_resistance, omega * self.leakage);
        let shunt = Complex64::new(1.0 / self.shunt_resistance, omega * self.parallel_cap);
        let at_lamp = (1.0 + series * shunt).inv();
        let drive = self.pulse_height() * self.turns_ratio * 2.0 * SQRT_2 / PI;
        (drive * (at_core * at_lamp).norm(), series * at_lamp)
    }

    /// The same as each of the secondary's lamps sees it, if they are alike.
    fn lamp_source(&self, frequency: f64) -> (f64, Complex64) {
        let (open, shared) = self.source(frequency);
        let ballast = Complex64::new(0.0, -self.ballast_reactance(frequency));
        (open, shared * self.lamps_in_parallel as f64 + ballast)
    }

    /// The RMS fundamental across a load of `conductance` siemens, with a full square wave on the
    /// primary. Behind each ballast capacitor is one such load.
    pub fn full_drive_voltage(&self, frequency: f64, conductance: f64) -> f64 {
        let (open, impedance) = self.lamp_source(frequency);
        open / (1.0 + impedance * conductance).norm()
    }

    /// The part of that square wave's fundamental that an overlap gives.
    pub(crate) fn drive_at(&self, overlap: f64) -> f64 {
        match self.topology {
            Topology::ActiveClamp => (PI * overlap).sin() / (2.0 * (1.0 - overlap)),
            Topology::FullBridge | Topology::PushPull | Topology::HalfBridge => {
                (overlap * FRAC_PI_2).sin()
            }
        }
    }

    /// The overlap that gives that part, or the largest if none does.
    pub(crate) fn overlap_of(&self, drive: f64) -> f64 {
        let halve = |[low, high]: [f64; 2], _| {
            let middle = (low + high) / 2.0;
            if self.drive_at(middle) < drive { [middle, high] } else { [low, middle] }
        };
        (0..24).fold([0.0, 1.0], halve)[1]
    }

    fn check_pairs(&self) -> Result<(), RangeError> {
        if self.saturation_current.is_some() && self.magnetizing_inductance().is_infinite() {
            let keys = &["inverter.saturation_current", "inverter.magnetizing"];
            return Err(RangeError::new(keys, "an ideal transformer has no core to saturate"));
        }
        if self.supply_cap.is_some() && self.supply_resistance.is_none() {
            let keys = &["inverter.supply_cap", "inverter.supply_resistance"];
            return Err(RangeError::new(keys, "a capacitor across an ideal supply does nothing"));
        }
        Ok(())
    }

    /// The overlap that puts `rms` volts across the load, if any does. An active clamp's overlap
    /// is the duty of its N switch.
    ///
    /// This is exact for a phase-shifted bridge. The others let body diodes conduct between
    /// pulses or have strong harmonics, and for them it is an estimate.
    pub fn overlap_for(&self, rms: f64, frequency: f64, conductance: f64) -> Option<f64> {
        let fraction = rms / self.full_drive_voltage(frequency, conductance);
        Some(self.overlap_of(fraction)).filter(|overlap| *overlap < 1.0)
    }

    /// The RMS voltage that the tank would settle at without a load that takes `amperes` at
    /// `volts`, and the most that it can swing to on the way there.
    #[doc(hidden)]
    pub fn unloaded(&self, frequency: f64, volts: f64, amperes: f64) -> [f64; 2] {
        let settled = (self.lamp_source(frequency).1 * amperes + volts).norm();
        let change = self.source(frequency).1 * (amperes * self.lamps_in_parallel as f64);
        [settled, settled + change.norm()]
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
        /// All the lamps on one set of switches. Each has its own transformer unless `[inverter]` says otherwise.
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
    /// Below this part of the rated current, a lamp's voltage is taken to change no further.
    #[doc(hidden)]
    pub const KNEE: f64 = 0.2;

    /// The lowest slope that a lamp is taken to have.
    #[doc(hidden)]
    pub const STEEPEST: f64 = -0.25;

    /// A lamp that has struck must have this much more than its own voltage, to come up in time.
    #[doc(hidden)]
    pub const GROWTH_MARGIN: f64 = 1.05;

    /// The voltage at the part `share` of the rated current, for a lamp whose voltage goes with
    /// its current to the power of `slope`. A slope of 1 is a resistor at every current.
    #[doc(hidden)]
    #[inline]
    pub fn voltage_at(&self, share: f64, slope: f64) -> f64 {
        self.voltage * if slope == 1.0 { share } else { share.max(Self::KNEE).powf(slope) }
    }

    /// Below this range of limits, a re-strike reads as over-voltage; above, the lamp's voltage as noise.
    pub(crate) fn room_for_limit(&self) -> RangeInclusive<f64> {
        1.5 * self.voltage..=10.0 * self.voltage
    }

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
/// A loop with a slower sense turns through no more than this angle in the sense's time constant.
const SENSE_LAG: f64 = 0.25;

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
    /// The old board's own sense networks, if it keeps them.
    #[doc(hidden)]
    pub sense: Sense,
    /// The chip also checks its senses against this inverter, and stops if they cannot be right.
    ///
    /// Set it wherever the chip drives a real one; all that `ccfl` simulates, exports and flashes has
    /// it. Without it the chip believes its pins, as its datasheet says and as a bench with voltage
    /// sources on them needs. A lone OZ972 ignores it, because it is not told its frequency.
    pub guarded: bool,
}

impl Plant {
    /// The current loop's bandwidth, in hertz.
    pub fn current_bandwidth(&self) -> f64 {
        let stable = (SENSE_LAG / self.sense.current_decay()).min(LOOP_RADIANS_PER_SECOND);
        self.loops.current_bandwidth.unwrap_or(stable / TAU)
    }

    /// The voltage loop's bandwidth, in hertz.
    pub fn voltage_bandwidth(&self) -> f64 {
        // An open tank beats against the drive, and the loop rings at twice the tank's damping.
        let stable = (self.inverter.open_damping() / 2.0).min(LOOP_RADIANS_PER_SECOND);
        let stable = stable.min(SENSE_LAG / self.sense.voltage_decay());
        self.loops.voltage_bandwidth.unwrap_or(stable / TAU)
    }

    /// Refuses values that no inverter or lamp has, or that leave the protection no room.
    pub(crate) fn check(
        mut self,
        stages: &[Topology],
        most_lamps: usize,
    ) -> Result<(), RangeError> {
        if !stages.contains(&self.inverter.topology) {
            let stages = Vec::from_iter(stages.iter().map(|stage| format!("{stage:?}")));
            let cause = format!("this chip drives a {} inverter", stages.join(" or "));
            return Err(RangeError::new(&["inverter.topology"], cause));
        }
        let (check, Lamp { per_channel, voltage, strike, limit, .. }) =
            (RangeError::check, self.lamp);
        let lamps = 1.0..=most_lamps as f64;
        check(&["lamp.per_channel"], "the number of lamps", per_channel as f64, lamps, "")?;
        self.inverter.check_ranges()?;
        self.inverter.check_pairs()?;
        self.lamp.check_ranges()?;
        self.loops.check_ranges()?;
        self.sense.check(self.inverter.parallel_cap)?;
        let keys = &["inverter.leakage", "inverter.parallel_cap"];
        check(
            keys,
            "the open tank's resonance",
            self.inverter.open_resonance(),
            10e3..=400e3,
            "Hz",
        )?;
        check(&["lamp.strike", "lamp.voltage"], "the strike voltage", strike, voltage..=10e3, "V")?;
        self.check_secondary()?;
        let (keys, what): (&[_], _) = match self.inverter.lamps_in_series {
            1 => (&["lamp.limit", "lamp.voltage"], "the voltage limit"),
            _ => (&["lamp.limit", "inverter.lamps_in_series"], "the voltage limit of a pair"),
        };
        check(keys, what, limit, self.with_series_joined().lamp.room_for_limit(), "V")
    }
}
