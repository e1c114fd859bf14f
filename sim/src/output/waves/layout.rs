//! Which signals a design's waveforms have. The VCD file and the GTKWave save file both follow it.

use crate::files::design::Design;
use crate::results::observer::{analog_pins, digital_pins};
use ccfl_rtl::description::Switch;

/// Resolutions, as steps per unit, so that noise in the last digits is not a change.
const MILLI: f64 = 1e3;

const HUB_FLAGS: [&str; 4] = ["ref_on", "ena_pp", "clk", "talk"];
pub(super) const LAMP_REALS: [(&str, f64); 2] = [("lamp_v_peak", 1e1), ("lamp_i_rms", 1e6)];
pub(super) const TANK_REALS: [(&str, f64); 2] = [("lamp_v", 1e1), ("primary_i", 1e4)];

pub(super) struct Layout {
    pub has_hub: bool,
    pub hub_flags: &'static [&'static str],
    pub channels: usize,
    /// Switches A to D: the pin, and whether it conducts when low.
    pub gates: [Option<(&'static str, bool)>; 4],
    /// The other one-bit pins of a channel.
    pub flags: Vec<&'static str>,
    pub voltages: Vec<(&'static str, f64)>,
    /// With the internal signals come the tank's waveforms.
    pub detailed: bool,
}

impl Layout {
    pub fn new(design: &Design, detailed: bool) -> Self {
        let has_hub = design.controller.description().has_hub;
        let voltages = if has_hub { vec!["fb", "ovp"] } else { analog_pins(&design.controller) };
        Self {
            has_hub,
            hub_flags: &HUB_FLAGS[..3 + usize::from(design.controller.description().has_talk())],
            channels: design.channels(),
            gates: Switch::ALL.map(|switch| design.controller.description().gate(switch)),
            flags: digital_pins(&design.controller),
            voltages: voltages.into_iter().map(|name| (name, MILLI)).collect(),
            detailed,
        }
    }
}
