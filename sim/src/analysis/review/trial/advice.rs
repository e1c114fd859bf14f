//! From a trial's symptom to its likely cause, and the next step.

use super::symptom::{Step, Symptom};
use crate::files::design::Design;
use ccfl_rtl::description::Sensed;
use ccfl_rtl::inverter::Stage;
use ccfl_rtl::units::si;
use ccfl_rtl::{Cause, Fault};

/// A harmonic that is this near the open resonance is much amplified.
const HARMONIC_MARGIN: f64 = 0.1;

pub(super) fn warning(design: &Design, step: Step, symptom: &Symptom) -> String {
    let percent = |part: f64| format!("{:.0} %", part * 100.0);
    let when = match step {
        Step { brightness, .. } if brightness < 1.0 => {
            format!("at {} brightness", percent(brightness))
        }
        Step { current, .. } if current < 1.0 => format!("at {} of the current", percent(current)),
        _ => "at full brightness".into(),
    };
    let (what, remedy) = (description(design, step, symptom), remedy(design, step, symptom));
    format!("in a simulated trial {when}, {what}; {remedy}")
}

fn description(design: &Design, step: Step, symptom: &Symptom) -> String {
    let amperes = |part: f64| si(part * design.set_current(), "A");
    let wanted = amperes(step.current);
    match *symptom {
        Symptom::BrokenRule(ref rule) => rule.clone(),
        Symptom::Stopped(fault, cause) => {
            format!("a healthy lamp is stopped as \"{}\"", fault.explained_by(cause))
        }
        Symptom::OverLimit(peak) => format!("the voltage reaches {peak:.2} times its limit"),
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

fn remedy(design: &Design, step: Step, symptom: &Symptom) -> String {
    let (chip, plant) = (design.controller.description(), design.controller.plant());
    let (hertz, in_bursts) = (chip.timing.run_frequency, step.brightness < 1.0);
    let resonance = si(plant.inverter.open_resonance(), "Hz");
    let stiffen =
        format!("raise `leakage`, or the lamp frequency towards the resonance at {resonance}");
    let harmonic = resonant_harmonic(design).unwrap_or(0);
    match *symptom {
        Symptom::BrokenRule(_) => "do not flash this design, and report it as a bug".into(),
        Symptom::Stopped(Fault::Short, Cause::None)
            if chip.sensing(Sensed::SwitchCurrent).is_some() =>
        {
            "its switch current trips SCP, so raise `scp`".into()
        }
        Symptom::Stopped(_, Cause::LowSupply) => {
            "the supply sags under the load, so lower `supply_resistance`".into()
        }
        Symptom::Stopped(_, Cause::NoVoltage) => format!(
            "the first, cautious pulses give too little voltage for the sense to show, so move the \
             striking frequency away from the resonance at {resonance}"
        ),
        _ if step.current < 1.0 => {
            format!(
                "that is too near this lamp's least steady current, so dim it less, or {stiffen}"
            )
        }
        Symptom::Stopped(Fault::BrokenLamp, Cause::None)
            if !in_bursts && chip.timing.strike_frequency > hertz =>
        {
            format!("it goes out as the striking frequency ends, so lower that, or {stiffen}")
        }
        Symptom::Stopped(Fault::BrokenLamp | Fault::OverVoltage, Cause::None)
        | Symptom::Fades(_) => {
            format!(
                "it has too little voltage to come up, so raise `limit` if the transformer stands \
                 that, or {stiffen}"
            )
        }
        Symptom::WrongCurrent(_) | Symptom::WrongBrightness(_) if in_bursts => {
            "the bursts are too short for this lamp to settle, so lower the dimming frequency"
                .into()
        }
        _ if harmonic > 0 => format!(
            "harmonic {harmonic} of the drive meets the resonance at {resonance}, so move the lamp \
             frequency"
        ),
        Symptom::Stopped(Fault::OpenLamp | Fault::Timeout, Cause::None)
        | Symptom::NotRegulated(_) => {
            "the lamp lacks the time or the drive to come up, so lengthen its timers, or \
             raise `turns_ratio`"
                .into()
        }
        Symptom::WrongCurrent(_) => {
            "the loop is out of drive or too slow, so raise `turns_ratio`, or the bandwidths in \
             `[loops]`"
                .into()
        }
        Symptom::OverLimit(_) => {
            "the unloaded tank rings, so lower `supply` or `turns_ratio`, or raise `limit` if the \
             transformer stands that"
                .into()
        }
        _ => format!("the tank does not hold this lamp steady, so {stiffen}"),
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
