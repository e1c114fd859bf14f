//! From a trial's symptom to its likely cause, and the next step.

use super::loss::Loss;
use super::symptom::{Step, Symptom};
use crate::analysis::review::Review;
use crate::analysis::review::protection::{longer_to_light, own_key};
use crate::analysis::review::remedy::{
    CHECK_THE_DRIVE, away_from_resonance, frequency_key, towards_resonance,
};
use crate::analysis::review::tank::striking_key;
use crate::analysis::timers::{Time, setting_for};
use crate::files::design::Design;
use crate::results::excess::Limit;
use crate::run::judge::LONGEST_OVER_CURRENT;
use ccfl_rtl::description::Sensed;
use ccfl_rtl::finding::{Code, Finding};
use ccfl_rtl::inverter::Stage;
use ccfl_rtl::units::si;
use ccfl_rtl::{Cause, Fault};

/// A harmonic that is this near the open resonance is much amplified.
const HARMONIC_MARGIN: f64 = 0.1;

/// A timer that is to stop too much current takes this part of the time that is allowed for that.
const STOP_MARGIN: f64 = 0.6;

/// The findings of the equations that would keep a lamp from starting.
const LIKELY_CAUSES: [Code; 5] =
    [Code::WeakSupply, Code::LowSupply, Code::NoStrike, Code::ShortTimer, Code::FalseTrip];

pub(super) fn finding(review: &Review, design: &Design, step: Step, symptom: &Symptom) -> Finding {
    let cause =
        format!("in a simulated trial {}, {}", step.name(), description(design, step, symptom));
    let own = with_remedy(design, step, symptom, cause);
    let is_undimmed = step.brightness >= 1.0 && step.current >= 1.0;
    // A second guess at the cause would only contradict the first.
    match review.findings.iter().find(|known| LIKELY_CAUSES.contains(&known.code)) {
        Some(known) if own.code == Code::Trial && is_undimmed => {
            let remedy = format!("first clear `{}`, which is the likely cause", known.code.name());
            Finding::new(own.code, &known.key, own.cause, remedy)
        }
        _ => own,
    }
}

/// A channel's senses do not show what its other lamps carry once one has gone.
pub(super) fn of_loss(design: &Design, loss: Loss, danger: &Symptom) -> Finding {
    let controller = &design.controller;
    let step = Step { end: 0.0, brightness: 1.0, current: 1.0 };
    let when = if loss == Loss::Missing { "with a lamp missing" } else { "as a lamp breaks" };
    let cause = format!("in a simulated trial {when}, {}", description(design, step, danger));
    let mut finding = with_remedy(design, step, danger, cause);
    if finding.code == Code::OverCurrent && design.lamps_per_channel() > 1 {
        let time: Time = match loss {
            Loss::Missing => |timing| timing.strike_time,
            Loss::Breaks => |timing| timing.shutdown_delay,
        };
        finding.remedy = "give each lamp its own channel".into();
        if let Some(part) = setting_for(controller, time, STOP_MARGIN * LONGEST_OVER_CURRENT) {
            let sooner = format!("lower `{}` to {}", part.key, si(part.value, part.unit));
            let remedy = format!("{sooner}, which stops the channel sooner, or {}", finding.remedy);
            finding = Finding::new(finding.code, part.key, finding.cause, remedy)
                .cleared_by(part.value)
                .raising(false);
        }
    }
    finding
}

fn description(design: &Design, step: Step, symptom: &Symptom) -> String {
    let amperes = |part: f64| si(part * design.set_current(), "A");
    let wanted = amperes(step.current);
    match *symptom {
        Symptom::BrokenRule(ref rule) => rule.clone(),
        Symptom::Stopped(fault, cause) => {
            format!("a healthy lamp is stopped as \"{}\"", fault.explained_by(cause))
        }
        Symptom::Exceeded(excess) => excess.to_string(),
        Symptom::LockedOut => "the supply sags below the lockout as the lamps light".into(),
        Symptom::NotRegulated(state) => format!("the channel gets no further than \"{state}\""),
        Symptom::Flickers([lowest, highest]) => {
            format!("the current swings from {} to {}", amperes(lowest), amperes(highest))
        }
        Symptom::Fades(highest) => format!("the lamp reaches {} and fades again", amperes(highest)),
        Symptom::WrongCurrent(current) if step.brightness < 1.0 => {
            format!("a burst ends with {} in place of {wanted}", amperes(current))
        }
        Symptom::WrongCurrent(current) => {
            format!("the lamp has {} in place of {wanted}", amperes(current))
        }
        Symptom::WrongBrightness(part) if design.controller.description().extras.meters_light => {
            format!("the light is {}", si(part, "%"))
        }
        Symptom::WrongBrightness(part) => {
            format!("the lamp is driven for {} of the time", si(part, "%"))
        }
    }
}

fn with_remedy(design: &Design, step: Step, symptom: &Symptom, cause: String) -> Finding {
    let controller = &design.controller;
    let (chip, in_bursts) = (controller.description(), step.brightness < 1.0);
    let resonance = si(controller.plant().inverter.open_resonance(), "Hz");
    let with = |code, key: &str, remedy: &str| Finding::new(code, key, &cause, remedy);
    let stiffen = |why: &str| towards_resonance(controller, Code::Trial, format!("{cause}, {why}"));
    let harmonic = resonant_harmonic(design).unwrap_or(0);
    match *symptom {
        Symptom::BrokenRule(_) => with(Code::SafetyRule, "chip", "report this as a bug in ccfl"),
        Symptom::Exceeded(excess) => match excess.limit {
            Limit::Ringing => away_from_resonance(controller, Code::Ringing, cause),
            Limit::Voltage | Limit::RingingTime => {
                let remedy = format!("{CHECK_THE_DRIVE}: the drive is too strong for this `limit`");
                with(Code::OverVoltage, "inverter.turns_ratio", &remedy)
            }
            Limit::CurrentTime | Limit::UnstoppedCurrent => {
                let remedy =
                    format!("{CHECK_THE_DRIVE}, or fit the sense resistor for the rated RMS");
                with(Code::OverCurrent, "sense.resistor", &remedy)
            }
        },
        Symptom::Stopped(Fault::Short, Cause::None)
            if chip.sensing(Sensed::SwitchCurrent).is_some() =>
        {
            let remedy = "its switch current trips SCP, so fit a shunt that makes `scp` higher";
            with(Code::Trial, own_key(controller, &["scp"]), remedy)
        }
        Symptom::LockedOut | Symptom::Stopped(_, Cause::LowSupply) => with(
            Code::Trial,
            "inverter.supply_resistance",
            "fit a stronger supply or thicker wires",
        ),
        Symptom::Stopped(_, Cause::NoVoltage) => {
            let remedy = format!(
                "the first, cautious pulses give too little voltage for the sense to show, so move \
                 the striking frequency away from the resonance at {resonance}"
            );
            let is_above =
                chip.timing.strike_frequency > controller.plant().inverter.open_resonance();
            with(Code::Trial, &striking_key(controller), &remedy).raising(is_above)
        }
        _ if step.current < 1.0 => stiffen("since that is too near its least steady current"),
        Symptom::Stopped(Fault::BrokenLamp, Cause::None)
            if !in_bursts && chip.timing.strike_frequency > chip.timing.run_frequency =>
        {
            stiffen("since it goes out as the striking frequency ends")
        }
        Symptom::Stopped(Fault::BrokenLamp | Fault::OverVoltage, Cause::None)
        | Symptom::Fades(_) => stiffen("since it has too little voltage to come up"),
        Symptom::WrongCurrent(_) | Symptom::WrongBrightness(_) if in_bursts => {
            let slower =
                setting_for(controller, |it| it.dimming_period, 1.1 * chip.timing.dimming_period);
            let remedy =
                "the bursts are too short for this lamp to settle, so lower the dimming frequency";
            with(Code::Trial, slower.map_or("lamp.time_constant", |part| part.key), remedy)
        }
        _ if harmonic > 0 => {
            let remedy = format!(
                "harmonic {harmonic} of the drive meets the resonance at {resonance}, so move the lamp frequency"
            );
            with(Code::Trial, &frequency_key(controller), &remedy)
        }
        Symptom::Stopped(Fault::OpenLamp | Fault::Timeout, Cause::None)
        | Symptom::NotRegulated(_) => {
            let longer =
                longer_to_light(controller, Code::Trial, String::new(), chip.time_to_light);
            let remedy = format!(
                "the lamp lacks the drive or the time to come up, so {CHECK_THE_DRIVE}, or {}",
                longer.remedy
            );
            with(Code::Trial, &longer.key, &remedy)
        }
        Symptom::WrongCurrent(_) => {
            let remedy = format!(
                "the loop is out of drive or too slow, so {CHECK_THE_DRIVE}, or raise the bandwidths in `[loops]`"
            );
            with(Code::Trial, "loops.current_bandwidth", &remedy)
        }
        _ => stiffen("since the tank does not hold this lamp steady"),
    }
}

/// The harmonic of either frequency that is near the open resonance, if any is.
fn resonant_harmonic(design: &Design) -> Option<u32> {
    let (inverter, timing) = (design.controller.plant().inverter, design.controller.timing());
    // Only a drive whose half waves differ has the even ones.
    let has_even = inverter.topology.stage() == Stage::ActiveClamp;
    (2..=5).filter(|harmonic| has_even || harmonic % 2 == 1).find(|harmonic| {
        [timing.run_frequency, timing.strike_frequency].into_iter().any(|hertz| {
            (f64::from(*harmonic) * hertz / inverter.open_resonance() - 1.0).abs() < HARMONIC_MARGIN
        })
    })
}
