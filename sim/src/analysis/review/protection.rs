//! Whether the chip's protection suits its inverter.

use super::Review;
use super::ballast::SMALLER_BALLAST;
use super::overlap::{lit_overlap, overlap_for, time_to_rise};
use super::remedy::{CHECK_THE_DRIVE, frequency_key};
use crate::analysis::timers::{Time, setting_for, with_value};
use crate::models::LampCondition;
use crate::models::open_loop::{peak_beside_striking_lamps, settle};
use crate::run::judge::HIGHEST_OPEN_PEAK;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Description, Role, Rule, Sensed};
use ccfl_rtl::finding::{Code, Finding, just_above};
use ccfl_rtl::inverter::Stage;
use ccfl_rtl::single::SCP_THRESHOLD;
use ccfl_rtl::units::{seconds, si};
use std::f64::consts::SQRT_2;

/// The lamp should be lit and regulated within this part of the time that it has.
const RISE_MARGIN: f64 = 0.8;
/// The room that a lit lamp's switch current should leave below the SCP threshold.
const SCP_MARGIN: f64 = 1.15;
/// An active clamp's switches are commonly rated for four times the supply.
const HIGHEST_CLAMP_DUTY: f64 = 0.75;
/// A clamp is chosen to give this part of the limit with no lamp.
const CLAMP_MARGIN: f64 = 0.98;

impl Review {
    pub(super) fn protection(&mut self, controller: &Controller) {
        let chip = controller.description();
        self.switch_voltage(controller, chip);
        if controller.plant().inverter.topology.stage() == Stage::HalfBridge {
            self.least_gap(chip);
        }
        self.time_to_light(controller);
        self.thresholds(controller, chip);
    }

    /// What the proved duty leaves a slow gate transformer or level shifter to turn its switch off.
    fn least_gap(&mut self, chip: &Description) {
        for property in &chip.properties {
            if let Rule::Duty { longest, .. } = property.rule {
                let [running, striking] =
                    [0, 1].map(|which| chip.ramp.periods[which] / 2 - longest[which]);
                let gap = seconds(running.min(striking));
                self.add("Controller", "least gap between the two switches", gap, "s");
            }
        }
    }

    fn time_to_light(&mut self, controller: &Controller) {
        let (needed, allowed) = (time_to_rise(controller), controller.description().time_to_light);
        let soft_start = controller.timing().soft_start;
        let cause = if needed > RISE_MARGIN * allowed {
            format!(
                "the loop needs {} to light the lamp, and the protection is armed after {}",
                si(needed, "s"),
                si(allowed, "s")
            )
        } else if allowed < soft_start {
            "the strike time ends before the soft start does".into()
        } else {
            return;
        };
        let lacking = (needed / RISE_MARGIN).max(soft_start) - allowed;
        self.findings.push(longer_to_light(controller, Code::ShortTimer, cause, lacking));
    }

    fn switch_voltage(&mut self, controller: &Controller, chip: &Description) {
        let inverter = controller.plant().inverter;
        let duty = chip.highest_overlap[0].max(chip.highest_overlap[1]);
        let volts = match inverter.topology.stage() {
            Stage::ActiveClamp => inverter.supply / (1.0 - duty),
            Stage::PushPull => 2.0 * inverter.supply,
            Stage::FullBridge | Stage::HalfBridge => inverter.supply,
        };
        self.add("Tank", "switch voltage, without spikes", volts, "V");
        if inverter.topology.stage() == Stage::ActiveClamp && duty > HIGHEST_CLAMP_DUTY {
            let cause = format!(
                "at the largest duty of {} the switches see {}",
                si(duty, "%"),
                si(volts, "V")
            );
            let remedy = format!(
                "keep that duty below {}, unless the switches are rated for this",
                si(HIGHEST_CLAMP_DUTY, "%")
            );
            let is_unlit = chip.highest_overlap[1] > chip.highest_overlap[0];
            let clamps = [if is_unlit { "lclmp" } else { "hclmp" }, "max_duty"];
            self.find(Code::SwitchVoltage, own_key(controller, &clamps), cause, remedy);
        }
    }

    fn one_lamp_missing(&mut self, controller: &Controller, chip: &Description) {
        let peak = peak_beside_striking_lamps(controller, chip.highest_overlap[1]);
        let peak = peak / (controller.plant().lamp.limit * SQRT_2);
        let (key, remedy) = match controller.plant().inverter.lamps_in_parallel {
            1 => ("inverter.turns_ratio", format!("{CHECK_THE_DRIVE}, or fit a lower supply")),
            _ => ("inverter.ballast_cap", SMALLER_BALLAST.into()),
        };
        if peak > HIGHEST_OPEN_PEAK {
            let cause = format!(
                "when the other lamps strike, a missing one's voltage rings to {peak:.2} times its \
                 limit, faster than the loop can answer"
            );
            self.find(Code::OverVoltage, key, cause, remedy);
        }
    }

    /// With no voltage sense, only LCLMP keeps the limit.
    fn clamp_with_no_lamp(&mut self, controller: &Controller, chip: &Description) {
        let (limit, overlap) = (controller.plant().lamp.limit, chip.highest_overlap[1]);
        let (open, _) =
            settle(controller, chip.timing.strike_frequency, overlap, LampCondition::Open);
        let rms = open.lamp_v_peak / SQRT_2;
        self.add("Controller", "maximum overlap with no lamp", overlap, "%");
        self.add("Tank", "voltage with no lamp, as RMS", rms, "V");
        if rms <= limit {
            return;
        }
        let safe =
            overlap_for(controller, CLAMP_MARGIN * limit, LampCondition::Open).unwrap_or(0.0);
        let clamps = |volts: &f64| {
            with_value(controller, "lclmp", |_| *volts).description().highest_overlap[1] < safe
        };
        let volts = (0..=250).map(|step| f64::from(step) / 100.0).find(clamps);
        let cause = format!(
            "with no lamp the voltage reaches {}, over the limit, and this chip cannot sense it",
            si(rms, "V")
        );
        let or = volts.map(|it| format!(", or fit a divider that puts {} on `lclmp`", si(it, "V")));
        let remedy = format!("fit the voltage sense and give its `ovp`{}", or.unwrap_or_default());
        let finding =
            Finding::new(Code::OverVoltage, own_key(controller, &["lclmp"]), cause, remedy);
        self.findings.push(finding.cleared_by(volts).raising(true));
    }

    fn thresholds(&mut self, controller: &Controller, chip: &Description) {
        let (plant, timing) = (controller.plant(), chip.timing);
        if chip.pin(Role::Supply).is_some()
            && self.low_supply * plant.inverter.supply < chip.under_voltage[0]
        {
            let lockout = si(chip.under_voltage[0], "V");
            let cause = format!("the supply is too near the chip's lockout at {lockout}");
            let remedy = "check `supply` against the board, or fit a higher one";
            self.find(Code::LowSupply, "inverter.supply", cause, remedy);
        }
        // Above resonance the leakage holds more energy than the capacitor, and hands it over.
        let kick = timing.strike_frequency / plant.inverter.open_resonance();
        if chip.idles_low && kick > HIGHEST_OPEN_PEAK {
            let cause = format!(
                "above the open resonance, a stop with no lamp rings to {kick:.2} times the voltage \
                 limit, because the low sides stay on"
            );
            let resonance = si(plant.inverter.open_resonance(), "Hz");
            let remedy = format!("move the lamp frequency below the resonance at {resonance}");
            self.find(Code::OverVoltage, frequency_key(controller), cause, remedy).raises =
                Some(false);
        }
        // Lamps load one another on one secondary, and where the switches rest between pulses.
        let rests = matches!(plant.inverter.topology.stage(), Stage::PushPull | Stage::HalfBridge);
        if plant.inverter.lamps_in_parallel > 1 || (rests && plant.lamp.per_channel > 1) {
            self.one_lamp_missing(controller, chip);
        }
        if chip.is_blind() {
            self.clamp_with_no_lamp(controller, chip);
        }
        if let Some((_, ohms)) = chip.sensing(Sensed::SwitchCurrent) {
            let peak = |overlap, lamps| settle(controller, timing.run_frequency, overlap, lamps).1;
            let lit = peak(lit_overlap(controller), LampCondition::Healthy);
            self.add("Tank", "switch current when lit", lit, "A");
            self.add(
                "Tank",
                "switch current into a short",
                peak(chip.highest_overlap[1], LampCondition::Shorted),
                "A",
            );
            if SCP_MARGIN * lit * ohms > SCP_THRESHOLD {
                let least = just_above(SCP_MARGIN * lit);
                let remedy = format!("fit a shunt that makes `scp` {} or more", si(least, "A"));
                let (key, cause) = (own_key(controller, &["scp"]), "a healthy lamp may trip SCP");
                self.findings.push(
                    Finding::new(Code::FalseTrip, key, cause, remedy)
                        .cleared_by(least)
                        .raising(true),
                );
            }
        }
    }
}

/// The path of the first of these keys that the chip has.
pub(super) fn own_key(controller: &Controller, keys: &[&str]) -> &'static str {
    let mut draft = controller.draft();
    let mut fields = draft.tables().into_iter().flat_map(|table| table.fields());
    fields.find(|field| keys.contains(&field.key)).map_or("chip", |field| field.path[0])
}

/// Names the part that gives the lamp so many `seconds` more to light.
pub(super) fn longer_to_light(
    controller: &Controller,
    code: Code,
    cause: String,
    seconds: f64,
) -> Finding {
    let time: Time = match controller.timing().strike_time > 0.0 {
        true => |timing| timing.strike_time,
        false => |timing| timing.soft_start,
    };
    // The part's three digits may round the time down.
    match setting_for(controller, time, 1.02 * (time(controller.timing()) + seconds)) {
        Some(part) => {
            let remedy = format!("raise `{}` to {}", part.key, si(part.value, part.unit));
            Finding::new(code, part.key, cause, remedy).cleared_by(part.value).raising(true)
        }
        None => Finding::new(
            code,
            "loops.voltage_bandwidth",
            cause,
            "raise the bandwidths in `[loops]`",
        ),
    }
}
