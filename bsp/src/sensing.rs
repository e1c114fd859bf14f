//! The networks that bring lamp current, lamp voltage and supply to the ADC.

use ccfl_rtl::array::Settings;
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use std::f64::consts::{PI, SQRT_2};

/// The time constant of FB's filter, which the protection's timing relies on.
pub const FB_FILTER: f64 = 30e-6;

/// The time constant with which OVP's peak detector decays.
pub const OVP_DECAY: f64 = 100e-6;

/// The supply, as a fraction of nominal, at which VINS reads its threshold.
pub const UNDER_VOLTAGE: f64 = 0.8;

/// That threshold, in volts.
pub const VINS_THRESHOLD: f64 = 1.5;

/// The mean of a rectified sine, per unit of its RMS value.
pub const RECTIFIED_MEAN: f64 = 2.0 * SQRT_2 / PI;

/// Part values for a design, in ohms and farads. The manual's hardware page draws the networks.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SenseNetworks {
    /// Carries the lamp current.
    pub fb_sense: f64,
    /// From the sense resistor's rectifier to FB.
    pub fb_filter_resistor: f64,
    /// From FB to ground.
    pub fb_filter_cap: f64,
    /// The lower leg of a divider whose upper leg is the tank's parallel capacitor.
    pub ovp_divider_cap: f64,
    /// Holds the peak on OVP.
    pub ovp_hold_cap: f64,
    /// Across the holding capacitor.
    pub ovp_bleed: f64,
    /// From the supply to VINS.
    pub vins_upper: f64,
    /// From VINS to ground.
    pub vins_lower: f64,
    /// Across that.
    pub vins_filter_cap: f64,
}

impl SenseNetworks {
    /// The values that scale a design's lamp and supply to the chips' thresholds.
    pub fn new(settings: &Settings) -> Self {
        let design = settings.design();
        let fb_sense = FB_TARGET / (design.lamp.current * RECTIFIED_MEAN);
        // Large beside the ADC's 15 pF sampling capacitor, so that a sample barely disturbs them.
        let hold_cap = 10e-9;
        let vins_lower = 10e3;

        let division = design.lamp.limit * SQRT_2 / OVP_THRESHOLD;
        Self {
            fb_sense,
            fb_filter_resistor: FB_FILTER / hold_cap,
            fb_filter_cap: hold_cap,
            ovp_divider_cap: design.inverter.parallel_cap * (division - 1.0),
            ovp_hold_cap: hold_cap,
            ovp_bleed: OVP_DECAY / hold_cap,
            vins_upper: vins_lower
                * (UNDER_VOLTAGE * design.inverter.supply / VINS_THRESHOLD - 1.0),
            vins_lower,
            vins_filter_cap: hold_cap,
        }
    }
}
