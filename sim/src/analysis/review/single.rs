//! Body diodes and harmonics shape these chips' waveforms too much for a phasor equation, so their
//! figures come from the switching model in open loop.

use super::{HIGHEST_OPEN_PEAK, LOW_SUPPLY, Review, lit_overlap};
use crate::models::LampCondition;
use crate::models::open_loop::{peak_beside_striking_lamps, settle};
use ccfl_bsp::sensing::RECTIFIED_MEAN;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::Topology;
use ccfl_rtl::single::{Figure, Profile, SCP_THRESHOLD, Sensed, Settings};
use ccfl_rtl::units::{clocks_at_least, code, seconds, si, volts};
use std::f64::consts::SQRT_2;

/// The room that a lit lamp's switch current should leave below the SCP threshold.
const SCP_MARGIN: f64 = 1.15;
/// An active clamp's switches are commonly rated for four times the supply.
const HIGHEST_CLAMP_DUTY: f64 = 0.75;

/// Whether the chip cannot sense its lamp's voltage.
pub(super) fn is_blind(controller: &Controller) -> bool {
    controller.profile().is_some_and(|profile| profile.sensing(Sensed::Voltage).is_none())
}

impl Review {
    pub(super) fn single_chip(&mut self, controller: &Controller, settings: &Settings) {
        let profile = settings.profile();
        let timing = profile.timing;
        let [running, striking] = profile.ramp.periods.map(|period| 1.0 / seconds(period));
        self.achieved("lamp frequency", timing.run_frequency, running, "Hz");
        if timing.strike_frequency != timing.run_frequency {
            self.achieved("striking frequency", timing.strike_frequency, striking, "Hz");
        }
        self.add("Controller", "soft start", timing.soft_start, "s");
        let names: &[&str] = match profile.dead_times {
            [high, low] if high == low => &["dead time"],
            _ => &["dead time before the P switch", "dead time before the N switch"],
        };
        for (name, time) in names.iter().zip(profile.dead_times) {
            self.achieved(name, time, seconds(clocks_at_least(time)), "s");
        }
        self.add("Controller", "maximum overlap", profile.highest_overlap[0], "%");
        if let Some((_, level)) = profile.sensing(Sensed::Current) {
            self.achieved("current set point", level, volts(code(level)), "V");
        }
        for Figure { name, asked, achieved, unit } in profile.figures.iter().copied() {
            self.achieved(name, asked, achieved, unit);
        }
        for (name, level) in ["starts above a supply of", "stops below a supply of"]
            .into_iter()
            .zip(profile.under_voltage)
        {
            self.achieved(name, level, volts(code(level)), "V");
        }
        self.switch_voltage(controller, profile);
        let allowed = if timing.strike_time > 0.0 { timing.strike_time } else { timing.soft_start };
        self.time_to_light(controller, &profile.tuning(&controller.plant()), allowed);
        self.protection(controller, profile);
    }

    fn switch_voltage(&mut self, controller: &Controller, profile: &Profile) {
        let inverter = controller.plant().inverter;
        let duty = profile.highest_overlap[0].max(profile.highest_overlap[1]);
        let volts = match inverter.topology {
            Topology::ActiveClamp => inverter.supply / (1.0 - duty),
            Topology::PushPull => 2.0 * inverter.supply,
            _ => inverter.supply,
        };
        self.add("Tank", "switch voltage, without spikes", volts, "V");
        if inverter.topology == Topology::ActiveClamp && duty > HIGHEST_CLAMP_DUTY {
            self.warnings.push(format!(
                "at the largest duty of {} the switches see {}; lower that duty, or check their rating",
                si(duty, "%"),
                si(volts, "V")
            ));
        }
    }

    fn one_lamp_missing(&mut self, controller: &Controller, profile: &Profile) {
        let peak = peak_beside_striking_lamps(controller, profile.highest_overlap[1]);
        let peak = peak / (controller.plant().lamp.limit * SQRT_2);
        if peak > HIGHEST_OPEN_PEAK {
            self.warnings.push(format!(
                "when the other lamps strike, a missing one's voltage rings to {peak:.2} times its \
                 limit, faster than the loop can answer; lower `supply` or `turns_ratio`"
            ));
        }
    }

    fn protection(&mut self, controller: &Controller, profile: &Profile) {
        let (plant, timing) = (controller.plant(), profile.timing);
        if LOW_SUPPLY * plant.inverter.supply < profile.under_voltage[0] {
            let lockout = si(profile.under_voltage[0], "V");
            self.warnings.push(format!(
                "the supply is too near the chip's lockout at {lockout}; raise `supply`"
            ));
        }
        if timing.strike_time > 0.0 && timing.strike_time < timing.soft_start {
            let remedy = "lengthen the first or shorten the second";
            self.warnings
                .push(format!("the strike time ends before the soft start does; {remedy}"));
        }
        // Above resonance the leakage holds more energy than the capacitor, and hands it over.
        let kick = timing.strike_frequency / plant.inverter.open_resonance();
        if profile.idles_low && kick > HIGHEST_OPEN_PEAK {
            self.warnings.push(format!(
                "above the open resonance, a stop with no lamp rings to {kick:.2} times the voltage \
                 limit, because the low sides stay on; leave the transformer that much margin"
            ));
        }
        // Its switches rest between pulses, so its lamps can load one another.
        if plant.inverter.topology == Topology::PushPull && plant.lamp.per_channel > 1 {
            self.one_lamp_missing(controller, profile);
        }
        if is_blind(controller) {
            let overlap = profile.highest_overlap[1];
            let peak = settle(controller, timing.strike_frequency, overlap, LampCondition::Open)
                .0
                .lamp_v_peak;
            self.add("Controller", "maximum overlap with no lamp", overlap, "%");
            self.add("Tank", "voltage with no lamp, as RMS", peak / SQRT_2, "V");
            if peak / SQRT_2 > plant.lamp.limit {
                let safe = overlap_for(controller, profile, plant.lamp.limit, LampCondition::Open);
                self.warnings.push(format!(
                    "with no lamp the voltage reaches {}, over the limit, and this chip cannot sense \
                     it; raise `lclmp` until the maximum overlap with no lamp is below {}",
                    si(peak / SQRT_2, "V"),
                    si(safe.unwrap_or(overlap), "%")
                ));
            }
        }
        if let Some((_, ohms)) = profile.sensing(Sensed::SwitchCurrent) {
            let peak = |overlap, lamps| settle(controller, timing.run_frequency, overlap, lamps).1;
            let lit = peak(lit_overlap(controller), LampCondition::Healthy);
            self.add("Tank", "switch current when lit", lit, "A");
            self.add(
                "Tank",
                "switch current into a short",
                peak(profile.highest_overlap[1], LampCondition::Shorted),
                "A",
            );
            if SCP_MARGIN * lit * ohms > SCP_THRESHOLD {
                let least = si(SCP_MARGIN * lit, "A");
                self.warnings
                    .push(format!("a healthy lamp may trip SCP; raise `scp` to {least} or more"));
            }
        }
    }
}

pub(super) fn overlap_for(
    controller: &Controller,
    profile: &Profile,
    rms: f64,
    lamps: LampCondition,
) -> Option<f64> {
    let is_open = lamps == LampCondition::Open;
    let hertz =
        if is_open { profile.timing.strike_frequency } else { profile.timing.run_frequency };
    let conductance = controller.plant().lamp.conductance();
    // A lamp strikes on the peak, and is regulated on the mean.
    let is_enough = |overlap| match settle(controller, hertz, overlap, lamps).0 {
        steady if is_open => steady.lamp_v_peak >= rms * SQRT_2,
        steady => steady.lamp_i_mean >= rms * conductance * RECTIFIED_MEAN,
    };
    let (mut low, mut high) = (0.0, profile.highest_overlap[usize::from(is_open)]);
    if !is_enough(high) {
        return None;
    }
    while high - low > 2e-3 {
        let middle = (low + high) / 2.0;
        *if is_enough(middle) { &mut high } else { &mut low } = middle;
    }
    Some(high)
}
