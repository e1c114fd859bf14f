//! What the inverter's nominal parts say that the senses can read.

use crate::control::drive_law::LEAST_SUPPLY;
use crate::control::tuning::{Tuning, steps};
use crate::design::inverter::{HIGHEST_RINGING, Inverter, Lamp, Plant, Stage};
use crate::design::units::{code, volts};
use std::f64::consts::{PI, SQRT_2, TAU};

/// The converter's noise is taken to move a reading by no more than this many codes.
pub(super) const NOISE: u64 = 8;
/// A ripple of this many codes, from trough to crest, stands out of that.
const VISIBLE_RIPPLE: f64 = 24.0;

/// The time constant of the current sense's filter, which the protection's timing relies on.
pub const FB_FILTER: f64 = 30e-6;
/// The time constant with which a peak detector decays.
pub const OVP_DECAY: f64 = 100e-6;

/// The part of the voltage limit that is driven on trust. Any more must show on the senses.
const TRUSTED_VOLTAGE: f64 = 0.25;
/// The leakage and the parallel capacitor may be off by this much, which is twice their tolerance.
const TANK_ERROR: f64 = 0.1;
/// For harmonics, losses, the senses' own parts and a worn lamp.
pub(super) const MARGIN: f64 = 1.15;
/// A lamp that comes up may have this multiple of its rated drive; or more, while the nominal tank
/// would still keep this margin to its highest ringing.
const HANDOVER_DRIVE: f64 = 1.06;
const RINGING_MARGIN: f64 = 1.12;

impl Tuning {
    /// The part of its value by which the voltage sense falls between two peaks.
    pub(super) fn voltage_ripple(&self) -> f64 {
        1.0 / (2.0 * self.timing.strike_frequency * OVP_DECAY)
    }

    /// The most that it can be: of an active clamp's half waves, only one may reach the detector.
    pub(super) fn deepest_voltage_ripple(&self) -> f64 {
        let half_waves = match self.plant.inverter.topology.stage() {
            Stage::ActiveClamp => 2.0,
            Stage::FullBridge | Stage::PushPull => 1.0,
        };
        half_waves / (2.0 * self.timing.run_frequency * OVP_DECAY)
    }

    /// The current sense's ripple, likewise. A rectified sine's second harmonic is two thirds of its mean.
    pub(super) fn current_ripple(&self) -> f64 {
        2.0 / (3.0 * TAU * self.timing.strike_frequency * FB_FILTER)
    }

    /// The volts on a sense from which a ripple of this part must show.
    pub(super) fn ripple_shows_from(ripple: f64) -> f64 {
        volts(1) * VISIBLE_RIPPLE / ripple
    }

    /// The regulator's value for a drive, in steps.
    fn as_regulated(&self, drive: f64, striking: bool) -> i64 {
        let share = if striking { self.striking_drive() } else { 1.0 };
        steps(drive / share / Self::LEAST_DRIVE)
    }

    fn frequency(&self, striking: bool) -> f64 {
        if striking { self.timing.strike_frequency } else { self.timing.run_frequency }
    }

    /// The most drive that needs no answer from the senses, as the regulator counts.
    pub(super) fn trusted_drive(&self, striking: bool) -> i64 {
        let open = self.plant.inverter.full_drive_voltage(self.frequency(striking), 0.0);
        let drive = TRUSTED_VOLTAGE * self.plant.lamp.limit / open;
        // Prolonged pulses give up to 2.2 times their overlap, where others give π/2 times it.
        let drive = if self.prolongs_pulses() { drive * PI / 4.4 } else { drive };
        self.as_regulated(drive, striking).max(32)
    }

    /// The drive that the nominal tank needs for the lamp's ratings, as the regulator counts.
    pub(super) fn rated_drive(&self) -> i64 {
        let (lamp, hertz) = (self.plant.lamp, self.timing.run_frequency);
        let full = self.plant.inverter.full_drive_voltage(hertz, lamp.conductance());
        self.as_regulated(lamp.voltage / full, false)
    }

    /// The most drive just after the striking frequency, as the regulator counts.
    pub(super) fn handover_drive(&self) -> i64 {
        let Plant { inverter, lamp, .. } = self.plant;
        let [_, ring] = inverter.unloaded(self.timing.run_frequency, lamp.voltage, lamp.current);
        let harmless = HIGHEST_RINGING * lamp.limit / (RINGING_MARGIN * ring);
        self.rated_drive() + steps(harmless.max(HANDOVER_DRIVE))
    }

    /// The steps of drive that must be allowed on top of that, with the supply at this part of
    /// nominal. If it is not sensed, it may be at half.
    pub(super) fn supply_allowance(&self, supply: f64) -> i64 {
        match supply {
            ..LEAST_SUPPLY => steps(2.0),
            // The feed-forward keeps a pulse's volt-seconds, and a shorter kick carries less charge.
            1.1.. if self.lets_go => steps((supply / 1.1).sqrt()),
            _ => 0,
        }
    }

    /// The most drive that can go with these codes on the two senses, as the regulator counts.
    pub(super) fn plausible_drive(&self, striking: bool, current: u32, voltage: u32) -> i64 {
        let (lamp, hertz) = (self.plant.lamp, self.frequency(striking));
        let share = f64::from(current) / f64::from(code(self.current_volts));
        let of_a_lamp = lamp.voltage_at(share, Lamp::STEEPEST);
        let sensed = self.voltage_volts.map(|limit| lamp.limit * volts(voltage) / limit);
        // An active clamp's harmonics grow with its duty, and the peak would excuse any drive.
        let is_spiky = self.plant.inverter.topology.stage() == Stage::ActiveClamp && share > 0.25;
        let rms = match sensed {
            Some(rms) if is_spiky => rms.min(MARGIN * of_a_lamp),
            Some(rms) => rms,
            None => of_a_lamp,
        };
        let needed = |part: f64| {
            let nominal = self.plant.inverter;
            let (leakage, parallel_cap) = (nominal.leakage * part, nominal.parallel_cap * part);
            let inverter = Inverter { leakage, parallel_cap, ..nominal };
            let amperes = share * lamp.current;
            let drive =
                inverter.unloaded(hertz, rms, amperes)[0] / inverter.full_drive_voltage(hertz, 0.0);
            if !self.lets_go {
                return drive;
            }
            // Short pulses need the one, long ones the other, and those between a little more.
            (drive.powi(4) + drive_in_kicks(&inverter, hertz, rms, amperes).powi(4)).powf(0.25)
        };
        let most = needed(1.0 - TANK_ERROR).max(needed(1.0 + TANK_ERROR));
        self.as_regulated(MARGIN * most, striking).max(self.trusted_drive(striking))
    }
}

/// The drive for this RMS voltage and current, where the switches let go and each pulse is a kick:
/// the leakage's current rises while it lasts, and runs back to the supply in as long again.
fn drive_in_kicks(inverter: &Inverter, hertz: f64, rms: f64, amperes: f64) -> f64 {
    let charge = SQRT_2 * (2.0 * inverter.parallel_cap * rms).hypot(amperes / (PI * hertz));
    let seconds = (charge * inverter.leakage / (inverter.supply * inverter.turns_ratio)).sqrt();
    inverter.drive_at((2.0 * hertz * seconds).min(1.0))
}
