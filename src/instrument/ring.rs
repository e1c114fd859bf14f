use crate::design::inverter::{Inverter, Stage};

/// How a tank without a lamp rings, while the switches hold its primary at zero volts.
///
/// The fast mode is the leakage with the parallel capacitor. The slow one is the core with the
/// series or clamp capacitor; it has no frequency if either is missing. A step of one volt from the
/// switches gives `gain × (slow cosine − fast cosine)`, each dying away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ring {
    /// Volts on the secondary per volt from the switches.
    pub gain: f64,
    /// Of the fast mode and the slow one, in radians per second.
    pub omega: [f64; 2],
    /// How fast each one's amplitude falls, per second.
    pub decay: [f64; 2],
    /// What the capacitor on the primary adds to the sum of the two squared frequencies. It is the
    /// primary's amperes per volt-second, over those farads.
    pub primary_share: f64,
}

/// The farads and ohms in series with each of so many primaries on one set of switches.
fn primary_branch(inverter: &Inverter, transformers: usize) -> [f64; 2] {
    let shared = inverter.primary_resistance * transformers as f64;
    match inverter.topology.stage() {
        Stage::FullBridge | Stage::HalfBridge => {
            [inverter.series_cap, inverter.series_resistance()]
        }
        Stage::PushPull => [f64::INFINITY, shared],
        Stage::ActiveClamp => [inverter.clamp_cap / transformers as f64, shared],
    }
}

/// What the winding's, the primary's and the shunt resistance each add to the decay of a mode.
fn losses(inverter: &Inverter, transformers: usize, omega: f64) -> [f64; 3] {
    let ratio = inverter.turns_ratio.powi(2);
    // The currents with one volt on the output.
    let secondary = omega * inverter.parallel_cap;
    let across_core = 1.0 - omega * inverter.leakage * secondary;
    let magnetizing = across_core / (omega * inverter.magnetizing_inductance() * ratio);
    let stored = inverter.leakage * secondary.powi(2) + magnetizing * across_core / omega;
    let [_, primary] = primary_branch(inverter, transformers);
    let lost = [
        inverter.winding_resistance * secondary.powi(2),
        primary * ratio * (secondary - magnetizing).powi(2),
        1.0 / inverter.shunt_resistance,
    ];
    lost.map(|lost| lost / (2.0 * stored))
}

impl Ring {
    /// Of one of so many equal transformers on a set of switches.
    pub fn of(inverter: &Inverter, transformers: usize) -> Self {
        let Inverter { turns_ratio, leakage, parallel_cap, .. } = *inverter;
        let ([farads, _], core) =
            (primary_branch(inverter, transformers), inverter.magnetizing_inductance());
        let (secondary, primary) = (1.0 / (leakage * parallel_cap), 1.0 / (core * farads));
        let primary_share = primary + turns_ratio.powi(2) / (leakage * farads);
        let sum = secondary + primary_share;
        let apart = (sum * sum - 4.0 * secondary * primary).sqrt();
        let fast = (sum + apart) / 2.0;
        let slow = secondary * primary / fast;
        let omega = [fast, slow].map(f64::sqrt);
        let decay = |omega: f64| match omega > 0.0 {
            true => losses(inverter, transformers, omega).iter().sum(),
            false => 0.0,
        };
        Self {
            gain: turns_ratio * secondary / apart,
            omega,
            decay: omega.map(decay),
            primary_share,
        }
    }

    /// Each mode's part of the current that a kick leaves in the primary.
    pub fn currents(&self) -> [f64; 2] {
        let [fast, slow] = self.omega.map(|omega| omega * omega);
        let of_slow = match slow > 0.0 {
            true => slow * (fast / self.primary_share - 1.0) / (fast - slow),
            false => 0.0,
        };
        [1.0 - of_slow, of_slow]
    }

    /// The same with the primary's share that the capacitors of `typed` give it, if any does.
    pub fn with_capacitors_of(self, typed: &Inverter, transformers: usize) -> Option<Self> {
        let [farads, _] = primary_branch(typed, transformers);
        let [fast, slow] = self.omega.map(|omega| omega * omega);
        let improve = |secondary: f64, _| {
            let ratio = self.gain * (fast - slow) / secondary;
            let loading = 1.0 + typed.parallel_cap * ratio * ratio / farads;
            (fast + slow - fast * slow / secondary) / loading
        };
        let secondary = (0..400).fold(fast, improve);
        let is_settled = (improve(secondary, 0) / secondary - 1.0).abs() < 1e-4;
        (is_settled && secondary > slow)
            .then_some(Self { primary_share: fast + slow - secondary, ..self })
    }

    /// The inverter that rings like this, and has the capacitors of `typed`.
    ///
    /// Its winding takes the losses that the two other resistances leave. If those leave next to
    /// nothing, all three shrink alike.
    pub fn explain(&self, typed: &Inverter, transformers: usize) -> Inverter {
        let [farads, _] = primary_branch(typed, transformers);
        let [fast, slow] = self.omega.map(|omega| omega * omega);
        let secondary = fast + slow - self.primary_share;
        let turns_ratio = self.gain * (fast - slow) / secondary;
        let leakage = 1.0 / (secondary * typed.parallel_cap);
        let mut inverter = Inverter { turns_ratio, leakage, ..*typed };
        if slow > 0.0 {
            inverter.set_magnetizing(secondary / (fast * slow * farads));
        }
        let [winding, primary, shunt] = losses(&inverter, transformers, self.omega[0]);
        let left = self.decay[0] - primary - shunt;
        if left > 0.05 * self.decay[0] {
            inverter.winding_resistance *= left / winding;
        } else {
            inverter.scale_losses(self.decay[0] / (winding + primary + shunt));
        }
        inverter
    }
}

#[doc(hidden)]
impl Inverter {
    /// Sets whichever key the stage has for it.
    pub fn set_magnetizing(&mut self, henries: f64) {
        match self.topology.stage() {
            Stage::FullBridge | Stage::HalfBridge => self.bridge_magnetizing = Some(henries),
            Stage::PushPull | Stage::ActiveClamp => self.magnetizing = henries,
        }
    }

    pub(super) fn scale_losses(&mut self, part: f64) {
        self.winding_resistance *= part;
        self.primary_resistance *= part;
        self.bridge_resistance = self.bridge_resistance.map(|ohms| ohms * part);
        self.shunt_resistance /= part;
    }
}
