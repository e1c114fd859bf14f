//! Which input of the two ADCs has which pin.

use crate::chips::description::{Description, Pin, Role, Sensed};

/// The ADC input that has the dimming pin on the first converter, and the supply on the second.
pub const COMMON_INPUT: usize = 12;
/// The inputs of each ADC, from 0, that a single-channel chip may use besides input 12.
pub(crate) const SENSE_INPUTS: usize = 4;
/// The one of those on the first ADC that reads as 0 V while the host sets the brightness.
pub(crate) const MODE_INPUT: usize = 3;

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
    pub fn converter(self) -> &'static str {
        ["first", "second"][self.adc]
    }
}

/// Where the first channel's voltage is.
pub const VOLTAGE_SENSE: AdcInput = AdcInput { adc: 1, input: 0 };

/// Where a single-channel chip's board senses the switches' supply, as the array does on VINS.
/// Grounded, it leaves the chip without feed-forward.
pub const SUPPLY_SENSE: AdcInput = AdcInput { adc: 1, input: 3 };

/// The input of the second ADC that has the switches' supply.
pub fn supply_input(chip: &Description) -> usize {
    if chip.pin(Role::DividedSupply).is_some() { COMMON_INPUT } else { SUPPLY_SENSE.input }
}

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
                spare.next().expect("the ADCs have enough inputs")
            }
            _ => return None,
        };
        Some((*pin, AdcInput { adc, input }))
    };
    chip.pins.iter().filter_map(place).collect()
}
