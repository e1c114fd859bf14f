//! The networks that bring lamp current, lamp voltage and supply to the ADCs.

use ccfl_rtl::control::supply_division;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Description, Pin, Role, Sensed};
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use std::f64::consts::{PI, SQRT_2};

pub(crate) use ccfl_rtl::networks::HOLD_CAP;
use ccfl_rtl::networks::{FB_FILTER, OVP_DECAY};

/// The mean of a rectified sine, per unit of its RMS value.
pub const RECTIFIED_MEAN: f64 = 2.0 * SQRT_2 / PI;
/// The ADC input that has the dimming pin on the first converter, and the supply on the second.
pub const COMMON_INPUT: usize = 12;
/// The inputs of each ADC, from 0, that a single-channel chip may use besides input 12.
pub(crate) const SENSE_INPUTS: usize = 4;
/// The one of those on the first ADC that reads as 0 V while the host sets the brightness.
pub(crate) const MODE_INPUT: usize = 3;
const VINS_LOWER: f64 = 10e3;

/// The capacitor of the supply's divider. The OZ976's lockout must not see the ripple of twelve
/// bridges. Elsewhere it is smaller, because the lamp feels all of its lag in the feed-forward.
pub(crate) fn supply_cap(controller: &Controller) -> f64 {
    if controller.description().has_talk() { HOLD_CAP } else { 4.7e-9 }
}

/// The time constant of that divider and its capacitor.
pub fn supply_filter(controller: &Controller) -> f64 {
    supply_cap(controller)
        * VINS_LOWER
        * (1.0 - supply_division(controller.plant().inverter.supply))
}

/// Where an analog pin is wired.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AdcInput {
    /// 0 is the converter on `adc_sdo_fb`, and 1 that on `adc_sdo_ovp`.
    pub adc: usize,
    /// Its input, from 0.
    pub input: usize,
}

impl AdcInput {
    /// The converter's name in the manual.
    pub(crate) fn converter(self) -> &'static str {
        ["first", "second"][self.adc]
    }
}

/// Where the first channel's voltage is.
pub const VOLTAGE_SENSE: AdcInput = AdcInput { adc: 1, input: 0 };

/// Where a single-channel chip's board senses the switches' supply, as the array does on VINS.
/// Grounded, it leaves the chip without feed-forward.
pub const SUPPLY_SENSE: AdcInput = AdcInput { adc: 1, input: 3 };

/// A chip's analog inputs. Each further channel has its current and its voltage on the next input.
pub fn adc_inputs(chip: &Description) -> Vec<(Pin, AdcInput)> {
    let all = (1..SENSE_INPUTS).flat_map(|input| [(0, input), (1, input)]);
    let mut spare = all
        .filter(|place| ![(0, MODE_INPUT), (SUPPLY_SENSE.adc, SUPPLY_SENSE.input)].contains(place));
    let place = |pin: &Pin| {
        let (adc, input) = match pin.role {
            Role::Sense(Sensed::Current, _) => (0, 0),
            Role::Sense(Sensed::Voltage, _) => (VOLTAGE_SENSE.adc, VOLTAGE_SENSE.input),
            Role::Dimming { .. } => (0, COMMON_INPUT),
            Role::Supply | Role::DividedSupply => (1, COMMON_INPUT),
            Role::Mode(_) => (0, MODE_INPUT),
            Role::Sense(..) | Role::Setting(_) => {
                spare.next().expect("the shell has enough inputs")
            }
            _ => return None,
        };
        Some((*pin, AdcInput { adc, input }))
    };
    chip.pins.iter().filter_map(place).collect()
}

/// The volts on the current sense at the rated current, and on the voltage sense at the limit.
///
/// A chip that has no voltage sense gets the array's, for the monitor alone.
pub fn scales(controller: &Controller) -> [f64; 2] {
    let scale = |what| Some(controller.description().sensing(what)?.1);
    [scale(Sensed::Current).unwrap_or(FB_TARGET), scale(Sensed::Voltage).unwrap_or(OVP_THRESHOLD)]
}

/// The name, value and unit of each part that is not the old board's. The manual's hardware page draws the networks.
pub fn networks(controller: &Controller) -> Vec<(&'static str, f64, &'static str)> {
    let (plant, [current, voltage]) = (controller.plant(), scales(controller));
    let division = plant.lamp.limit * SQRT_2 / voltage;
    let mut parts = Vec::new();
    if !plant.sense.has_current() {
        parts.extend([
            ("R1, current sense", current / (plant.lamp.current * RECTIFIED_MEAN), "Ω"),
            ("R2, current filter", FB_FILTER / HOLD_CAP, "Ω"),
            ("C1, current filter", HOLD_CAP, "F"),
        ]);
    }
    if !plant.sense.has_voltage() {
        parts.extend([
            ("C2, voltage divider", plant.inverter.parallel_cap * (division - 1.0), "F"),
            ("C3, peak hold", HOLD_CAP, "F"),
            ("R3, peak bleed", OVP_DECAY / HOLD_CAP, "Ω"),
        ]);
    }
    parts.extend([
        ("R4, VINS upper", VINS_LOWER * (1.0 / supply_division(plant.inverter.supply) - 1.0), "Ω"),
        ("R5, VINS lower", VINS_LOWER, "Ω"),
        ("C4, VINS filter", supply_cap(controller), "F"),
    ]);
    let scale = |what| controller.description().sensing(what).map(|(_, scale)| scale);
    parts.extend(
        scale(Sensed::Presence)
            .map(|volts| ("gain from C1 to the lamp detector", volts / current, "")),
    );
    parts.extend(
        scale(Sensed::SwitchCurrent)
            .map(|ohms| ("SCP shunt times its amplifier's gain", ohms, "Ω")),
    );
    parts
}
