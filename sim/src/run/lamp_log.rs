//! What the recorder keeps of each lamp of a channel.

use crate::results::observer::Cycle;
use crate::results::summary::LampSummary;
use crate::run::bursts::Bursts;

#[derive(Clone, Default)]
pub(crate) struct LampLog {
    pub bursts: Bursts,
    v_peak: f64,
    i_rms_highest: f64,
}

impl LampLog {
    /// Takes a cycle that has ended at `clock`.
    pub fn push(&mut self, clock: u64, cycle: &Cycle, is_running: bool) {
        self.v_peak = self.v_peak.max(cycle.lamp_v_peak);
        self.i_rms_highest = self.i_rms_highest.max(cycle.lamp_i_rms);
        if is_running {
            self.bursts.push(clock, cycle);
        }
    }

    /// For the design's dimming period in clocks, and the mean of its rectified rated current.
    pub fn summary(&self, dimming_period: u64, rated_mean: f64) -> LampSummary {
        let mean = |value| self.bursts.mean(dimming_period, value);
        LampSummary {
            lamp_i_rms: mean(|cycle| cycle.lamp_i_rms),
            lamp_i_mean: mean(|cycle| cycle.lamp_i_mean),
            lamp_v_rms: mean(|cycle| cycle.lamp_v_rms),
            light: self.bursts.light(dimming_period) / rated_mean,
            lamp_v_peak: self.v_peak,
            lamp_i_rms_highest: self.i_rms_highest,
        }
    }
}
