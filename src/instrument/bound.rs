//! The highest voltage that any sequence of probes can give, on any tank that is allowed for.
//!
//! The tank is passive, and so are the body diodes: a switch that is off can only take energy out.
//! So volt-seconds Φ add at most Φ / √L to the root of twice the stored energy, where L is the
//! leakage beside the core, and at most Φ / √(L C) to the voltage. That holds at any phase and with
//! any load. Earlier probes add a geometric series, since a rest leaves only a part of each.

use super::ring::Ring;
use crate::design::inverter::{Inverter, Stage};

/// The real turns ratio may be this many times the design's.
pub const HIGHEST_RATIO: f64 = 2.0;

/// Each inductance, each capacitor and the losses may be this far off, either way.
pub const TOLERANCE: f64 = 0.4;

/// All that a probe can do, in seconds.
#[derive(Clone, Copy)]
pub(super) struct Dose {
    /// How long all of its kicks together put the supply on the primary.
    pub kicks: f64,
    /// Half a cycle, if the stage chops.
    pub chop: Option<f64>,
    pub rest: f64,
}

/// One tank at the ends of its tolerances.
pub(super) struct Extreme {
    inverter: Inverter,
    ring: Ring,
}

impl Extreme {
    /// All of them, with the least losses.
    pub fn all(design: &Inverter, transformers: usize) -> Vec<Self> {
        let ratios = [1.0 - TOLERANCE, 1.0, HIGHEST_RATIO];
        let extreme = |(ratio, large): (f64, u32)| {
            let part = |bit: u32| 1.0 + if large >> bit & 1 == 1 { TOLERANCE } else { -TOLERANCE };
            let mut inverter = *design;
            inverter.turns_ratio *= ratio;
            inverter.leakage *= part(0);
            inverter.parallel_cap *= part(1);
            inverter.series_cap *= part(2);
            inverter.clamp_cap *= part(2);
            inverter.set_magnetizing(design.magnetizing_inductance() * part(3));
            inverter.scale_losses(1.0 - TOLERANCE);
            Self { inverter, ring: Ring::of(&inverter, transformers) }
        };
        let all = ratios.into_iter().flat_map(|ratio| (0..16).map(move |large| (ratio, large)));
        all.map(extreme).collect()
    }

    /// The core's inductance, seen from the secondary.
    fn core(&self) -> f64 {
        self.inverter.magnetizing_inductance() * self.inverter.turns_ratio.powi(2)
    }

    /// How fast the ringing falls during a rest. A stage that chops rests with its primary open.
    fn resting_decay(&self, chops: bool) -> f64 {
        let Inverter { winding_resistance, leakage, shunt_resistance, parallel_cap, .. } =
            self.inverter;
        let open =
            winding_resistance / (leakage + self.core()) + 1.0 / (shunt_resistance * parallel_cap);
        if chops { open / 2.0 } else { self.ring.decay[0] }
    }

    /// The same for all that the next probe would read. A full bridge quenches its slow mode.
    pub fn slowest_decay(&self, chops: bool) -> f64 {
        match self.inverter.topology.stage() {
            Stage::ActiveClamp => self.ring.decay[0].min(self.ring.decay[1]),
            Stage::FullBridge | Stage::HalfBridge | Stage::PushPull => self.resting_decay(chops),
        }
    }

    /// The peak voltage that it cannot pass.
    pub fn reach(&self, dose: Dose) -> f64 {
        let Inverter { turns_ratio, leakage, parallel_cap, .. } = self.inverter;
        let Ring { gain, omega: [fast, slow], decay: [_, slow_decay], .. } = self.ring;
        let series = |decay: f64| -1.0 / (-decay * dose.rest).exp_m1();
        let kicks = dose.kicks * ((1.0 / leakage + 1.0 / self.core()) / parallel_cap).sqrt();
        // Chopping leaves a ripple, and starting it rings by as much again.
        let ripple = dose.chop.map_or(0.0, |half| 1.0 / (fast * half / 2.0).min(1.5).cos() - 1.0);
        let one_probe = turns_ratio * (kicks + 2.0 * ripple);
        let slow_pile = match slow > 0.0 {
            true => gain * slow * dose.kicks * (series(slow_decay) - 1.0),
            false => 0.0,
        };
        let decay = self.resting_decay(dose.chop.is_some());
        self.inverter.pulse_height() * (one_probe * series(decay) + slow_pile)
    }
}
