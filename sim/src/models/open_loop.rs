//! A design's power stage with fixed gate pulses and no controller.

use super::{LampCondition, PowerStage, STEP_CLOCKS};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::Topology;
use ccfl_rtl::oz972::{DEAD_TIME_AB, DEAD_TIME_CD};
use ccfl_rtl::units::{CLOCK_HZ, clocks, clocks_at_least};

const MEASURED_CYCLES: u64 = 16;

/// When each of A, B, C and D turns on in a cycle and for how long, in clocks.
pub fn pulses(controller: &Controller, hertz: f64, overlap: f64) -> [(u64, u64); 4] {
    let period = (CLOCK_HZ / hertz).round() as u64;
    let (half, never) = (period / 2, (0, 0));
    let width = (overlap * half as f64) as u64;
    let Some(profile) = controller.profile() else {
        let [first, second] = [DEAD_TIME_AB, DEAD_TIME_CD].map(clocks_at_least);
        let lag = width + first + second;
        return [
            (first, half - first),
            (half + first, half - first),
            (lag, half - second),
            (lag + half, half - second),
        ];
    };
    let [before_high, before_low] = profile.dead_times.map(clocks_at_least);
    match controller.plant().inverter.topology {
        Topology::ActiveClamp => {
            let rest = period.saturating_sub(2 * width + before_high + before_low);
            [(2 * width + before_high, rest), (0, 2 * width), never, never]
        }
        Topology::PushPull => [(0, width), (half, width), never, never],
        _ => {
            let (delay, low) = (profile.ramp.delay, half + before_low);
            [(delay, width), (half + before_low, low), (half + delay, width), (before_low, low)]
        }
    }
}

/// Where the power stage settles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Steady {
    pub lamp_v_peak: f64,
    pub lamp_i_mean: f64,
    pub switch_peak: f64,
}

/// Drives the design's lamps, which are lit unless they are `Open` or shorted, until the tank settles.
pub fn settle(controller: &Controller, hertz: f64, overlap: f64, lamps: LampCondition) -> Steady {
    let mut plant = controller.plant();
    // Any voltage strikes it.
    plant.lamp.strike = 1.0;
    let mut stage = PowerStage::new(&plant.inverter, &plant.lamp);
    for position in 0..plant.lamp.per_channel {
        stage.change_lamp(position, |lamp| lamp.set_condition(lamps));
    }
    let (period, pulses) = ((CLOCK_HZ / hertz).round() as u64, pulses(controller, hertz, overlap));
    let at =
        |phase: u64| pulses.map(|(on, length)| (phase + period - on % period) % period < length);
    let cycle: Vec<[bool; 4]> = (0..period).map(at).collect();
    let settling = clocks((7.0 / plant.inverter.open_damping()).clamp(1e-3, 10e-3));
    let mut switches = [false; 4];
    for (clock, wanted) in (0..settling + MEASURED_CYCLES * period).zip(cycle.iter().cycle()) {
        if *wanted != std::mem::replace(&mut switches, *wanted) {
            stage.switch(switches, clock % STEP_CLOCKS);
        }
        if (clock + 1).is_multiple_of(STEP_CLOCKS) {
            stage.step();
        }
        if clock == settling {
            stage.end_cycle();
        }
    }
    let measured = stage.end_cycle();
    Steady {
        lamp_v_peak: measured.lamp_v_peak,
        lamp_i_mean: measured.lamp_i_mean,
        switch_peak: stage.switch_peak(),
    }
}
