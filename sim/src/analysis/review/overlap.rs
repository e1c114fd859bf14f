//! The overlap that a lamp needs.

use crate::models::LampCondition;
use crate::models::open_loop::settle;
use ccfl_bsp::sensing::RECTIFIED_MEAN;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::Modulation;
use std::f64::consts::SQRT_2;

/// The overlap that gives a lit lamp, or an open tank while striking, this voltage; if the chip allows it.
pub(super) fn overlap_for(controller: &Controller, rms: f64, lamps: LampCondition) -> Option<f64> {
    let (chip, plant, is_open) =
        (controller.description(), controller.plant(), lamps == LampCondition::Open);
    let hertz = if is_open { chip.timing.strike_frequency } else { chip.timing.run_frequency };
    let conductance = if is_open { 0.0 } else { plant.lamp.conductance() };
    let highest = chip.highest_overlap[usize::from(is_open)];
    match chip.modulation {
        Modulation::PhaseShift => plant
            .inverter
            .overlap_for(rms, hertz, conductance)
            .filter(|overlap| *overlap <= highest),
        // Body diodes and harmonics shape these waveforms too much for a phasor equation. A lamp
        // strikes on the peak, and is regulated on the mean.
        Modulation::PulseWidth => {
            least(highest, |overlap| match settle(controller, hertz, overlap, lamps).0 {
                steady if is_open => steady.lamp_v_peak >= rms * SQRT_2,
                steady => steady.lamp_i_mean >= rms * conductance * RECTIFIED_MEAN,
            })
        }
    }
}

fn least(highest: f64, is_enough: impl Fn(f64) -> bool) -> Option<f64> {
    let (mut low, mut high) = (0.0, highest);
    if !is_enough(high) {
        return None;
    }
    while high - low > 2e-3 {
        let middle = (low + high) / 2.0;
        *if is_enough(middle) { &mut high } else { &mut low } = middle;
    }
    Some(high)
}

/// The overlap that a design's lit lamp needs, or else the most that it can have.
pub(crate) fn lit_overlap(controller: &Controller) -> f64 {
    let needed = overlap_for(controller, controller.plant().lamp.voltage, LampCondition::Healthy);
    needed.unwrap_or(controller.description().highest_overlap[0])
}

/// The time that the loops need to strike the lamp and bring it to its current.
pub(crate) fn time_to_rise(controller: &Controller) -> f64 {
    let striking = overlap_for(controller, controller.plant().lamp.strike, LampCondition::Open);
    let sweeping = controller.description().extras.sweep.map_or(0.0, |sweep| sweep.time);
    sweeping + controller.tuning().rise_time(striking.unwrap_or(0.0), lit_overlap(controller))
}
