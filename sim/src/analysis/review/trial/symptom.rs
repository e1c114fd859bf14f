//! What can be wrong at the end of a step of the trial.

use crate::analysis::review::HIGHEST_OPEN_PEAK;
use crate::files::design::Design;
use crate::results::summary::Summary;
use crate::results::trace::Trace;
use ccfl_bsp::sensing::RECTIFIED_MEAN;
use ccfl_rtl::{Cause, ChannelState, Fault};
use std::f64::consts::SQRT_2;

/// Of the rated current. The built-in scenarios allow 2 %, and a longer run differs a little.
const CURRENT_TOLERANCE: f64 = 0.015;
const BRIGHTNESS_TOLERANCE: f64 = 0.02;
/// Without bursts, no cycle of the last so many seconds is further than this from their mean.
const STEADY_TIME: f64 = 2e-3;
const HIGHEST_RIPPLE: f64 = 0.08;
/// A lamp fades if its burst ends with less than this part of its highest current.
const FADED: f64 = 0.7;

/// A setting that is held until `end`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub end: f64,
    /// The part of the time for which the lamp is driven.
    pub brightness: f64,
    /// The part of its rated current that it should then have.
    pub current: f64,
}

/// Currents are parts of the rated one.
#[derive(Clone, Debug)]
pub(super) enum Symptom {
    BrokenRule(String),
    Stopped(Fault, Cause),
    /// The peak, over that of the limit.
    OverLimit(f64),
    NotRegulated(ChannelState),
    /// The lowest and the highest current.
    Flickers([f64; 2]),
    /// The current that a burst reaches, before it falls again.
    Fades(f64),
    WrongCurrent(f64),
    WrongBrightness(f64),
}

impl Symptom {
    /// The gravest of the first channel that has any.
    pub fn of(design: &Design, step: Step, summary: &Summary, trace: &Trace) -> Option<Self> {
        if let Some(rule) = summary.violations.first() {
            return Some(Self::BrokenRule(rule.clone()));
        }
        let lamp = design.controller.plant().lamp;
        let extras = design.controller.description().extras;
        let (rated, is_steady) = (design.set_current() * RECTIFIED_MEAN, step.brightness == 1.0);
        let span = if is_steady { STEADY_TIME } else { design.controller.timing().dimming_period };
        summary.channels.iter().enumerate().find_map(|(channel, found)| {
            let cycles = trace.cycles_of(channel, step.end - span..step.end);
            let currents = cycles.map(|(_, cycle)| cycle.lamp_i_mean / rated);
            let [lowest, highest] =
                currents.fold([f64::MAX, 0.0], |[low, high], it| [it.min(low), it.max(high)]);
            let (current, peak) =
                (found.lamp_i_mean / rated, found.lamp_v_peak / (lamp.limit * SQRT_2));
            let ripple = (highest - current).max(current - lowest);
            let tolerance = (CURRENT_TOLERANCE + extras.spread / 3.0) * extras.overdrive;
            // Where the light is metered, a burst that ends with less current is made longer.
            let is_right =
                (current - step.current).abs() <= tolerance || (extras.meters_light && !is_steady);
            let brightness = match extras.meters_light && !is_steady {
                true => found.light * lamp.current / (design.set_current() * step.current),
                false => found.brightness,
            };

            if found.failed_at.is_some() {
                Some(Self::Stopped(found.fault, found.cause))
            } else if peak > HIGHEST_OPEN_PEAK {
                Some(Self::OverLimit(peak))
            } else if found.state != ChannelState::Running {
                Some(Self::NotRegulated(found.state))
            } else if is_steady && ripple > HIGHEST_RIPPLE * current {
                Some(Self::Flickers([lowest, highest]))
            } else if !is_right && current < FADED * highest {
                Some(Self::Fades(highest))
            } else if !is_right {
                Some(Self::WrongCurrent(current))
            } else if (brightness - step.brightness).abs() > BRIGHTNESS_TOLERANCE {
                Some(Self::WrongBrightness(brightness))
            } else {
                None
            }
        })
    }
}
