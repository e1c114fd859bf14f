//! What the inverter's nominal parts say that the senses can read.

use super::margins::{HANDOVER_DRIVE, MARGIN, RINGING_MARGIN, TRUSTED_VOLTAGE, VISIBLE_RIPPLE};
use crate::control::drive_law::LEAST_SUPPLY;
use crate::control::sense::SOME_CURRENT;
use crate::control::tuning::{Tuning, steps};
use crate::design::inverter::{HIGHEST_RINGING, Inverter, Lamp, Plant, STRAY_CAPS, Stage};
use crate::design::sense::{Response, Senses};
use crate::design::units::volts;
use num_complex::Complex64;
use std::f64::consts::{PI, SQRT_2};

impl Tuning {
    /// The volts on a sense from which its ripple must show.
    pub fn ripple_shows_from(sense: &Response) -> f64 {
        VISIBLE_RIPPLE / sense.ripple[0]
    }

    /// The regulator's value for a drive, in steps.
    pub(super) fn as_regulated(&self, drive: f64, striking: bool) -> i64 {
        let share = if striking { self.striking_drive() } else { 1.0 };
        steps(drive / share / Self::LEAST_DRIVE)
    }

    fn frequency(&self, striking: bool) -> f64 {
        if striking { self.timing.strike_frequency } else { self.timing.run_frequency }
    }

    /// The unloaded tank's voltage per unit of drive, at the most.
    fn open_gain(&self, inverter: &Inverter, striking: bool) -> f64 {
        let open = inverter.full_drive_voltage(self.frequency(striking), 0.0);
        // Prolonged pulses give up to 2.2 times their overlap, where others give π/2 times it.
        if self.prolongs_pulses() { open * 4.4 / PI } else { open }
    }

    /// The most drive that needs no answer from the senses. It takes any tank past their diodes.
    fn drive_on_trust(&self, striking: bool) -> f64 {
        let Plant { inverter, lamp, .. } = self.plant;
        let Senses { current, voltage } = self.senses;
        let open = voltage.dead_zone() * lamp.limit;
        // A dummy load keeps the voltage down, and may show its current first.
        let loaded = open.min(current.dead_zone().max(SOME_CURRENT) * lamp.voltage);
        let audible = self.drive_behind(striking, open, 0.0);
        let audible = audible.max(self.drive_behind(striking, loaded, loaded * lamp.conductance()));
        audible.max(TRUSTED_VOLTAGE * lamp.limit / self.open_gain(&inverter, striking))
    }

    /// The same, as the regulator counts.
    pub(super) fn trusted_drive(&self, striking: bool) -> i64 {
        self.as_regulated(self.drive_on_trust(striking), striking).max(32)
    }

    /// The part of its limit that a tank within its tolerance can reach with a dead voltage sense.
    pub fn voltage_on_trust(&self) -> f64 {
        let tanks =
            self.tanks(Self::USUAL_TANK_ERROR / 2.0).map(|tank| self.open_gain(&tank, true));
        self.drive_on_trust(true) * tanks[0].max(tanks[1]) / self.plant.lamp.limit
    }

    /// The inverter with its tank so much smaller, and larger.
    fn tanks(&self, error: f64) -> [Inverter; 2] {
        [1.0 - error, 1.0 + error].map(|part| self.plant.inverter.with_tank_at(part))
    }

    /// The tanks that need the most drive: with much leakage, and furthest from the resonance on either side.
    pub(super) fn hardest_tanks(&self) -> [Inverter; 2] {
        let [small, large] = self.tanks(self.tank_error);
        // Stray capacitance lets more drive pass for a sound one, which only the trips make safe.
        let strays = if self.plant.fast_trip { STRAY_CAPS.iter().sum() } else { 0.0 };
        [small.parallel_cap, large.parallel_cap + strays]
            .map(|parallel_cap| Inverter { parallel_cap, ..large })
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
        let most = if self.plant.fast_trip { 1.0 } else { harmless.max(HANDOVER_DRIVE) };
        self.rated_drive() + steps(most)
    }

    /// The steps of drive that must be allowed on top of that, with the supply at this part of
    /// nominal. If it is not sensed, it may be at half.
    pub(super) fn supply_allowance(&self, supply: f64) -> i64 {
        match supply {
            ..LEAST_SUPPLY => steps(2.0),
            // The feed-forward keeps a pulse's volt-seconds, and a shorter kick carries less charge.
            1.0.. if self.lets_go => steps(supply.sqrt()),
            _ => 0,
        }
    }

    /// The most drive that can go with these codes on the two senses, as the regulator counts.
    pub(super) fn plausible_drive(&self, striking: bool, current: u32, voltage: u32) -> i64 {
        let lamp = self.plant.lamp;
        let share = self.senses.current.share(volts(current));
        let (amperes, steepest) = (share * lamp.current, lamp.voltage_at(share, Lamp::STEEPEST));
        let of_a_lamp =
            self.plant.inverter.secondary_voltage(self.frequency(striking), steepest, amperes);
        let sensed =
            (!self.is_blind).then(|| lamp.limit * self.senses.voltage.share(volts(voltage)));
        // An active clamp's harmonics grow with its duty, and the peak would excuse any drive.
        let is_spiky = self.plant.inverter.topology.stage() == Stage::ActiveClamp && share > 0.25;
        let rms = match sensed {
            Some(rms) if is_spiky => rms.min(Lamp::COLDEST * of_a_lamp),
            Some(rms) => rms,
            None => of_a_lamp,
        };
        let most = self.drive_behind(striking, rms, amperes);
        self.as_regulated(most, striking).max(self.trusted_drive(striking))
    }

    /// The most drive that a sound inverter needs for this RMS voltage and current.
    fn drive_behind(&self, striking: bool, rms: f64, amperes: f64) -> f64 {
        let hertz = self.frequency(striking);
        let ([small, large], [_, with_strays]) =
            (self.tanks(self.tank_error), self.hardest_tanks());
        let drives = [small, large, with_strays].map(|inverter| {
            let drive = |load| {
                let drive = inverter.drive_for_load(hertz, rms, load);
                if !self.lets_go {
                    return drive;
                }
                // Short pulses need the one, long ones the other, and those between a little more.
                (drive.powi(4) + drive_in_kicks(&inverter, hertz, rms, load).powi(4)).powf(0.25)
            };
            inverter.possible_loads(hertz, rms, amperes).into_iter().map(drive).fold(0.0, f64::max)
        });
        MARGIN * drives.into_iter().fold(0.0, f64::max)
    }
}

/// The drive for this RMS voltage and current, where the switches let go and each pulse is a kick:
/// the leakage's current rises while it lasts, and runs back to the supply in as long again.
fn drive_in_kicks(inverter: &Inverter, hertz: f64, rms: f64, amperes: Complex64) -> f64 {
    let through_lamps = amperes / (PI * hertz);
    let charge =
        SQRT_2 * (2.0 * inverter.parallel_cap * rms + through_lamps.im).hypot(through_lamps.re);
    let volts = inverter.pulse_height() * inverter.turns_ratio;
    let seconds = (charge * inverter.leakage / volts).sqrt();
    inverter.drive_at((2.0 * hertz * seconds).min(1.0))
}
