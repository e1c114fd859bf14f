use super::DIODE_DROP;
use ccfl_rtl::inverter::Topology;

/// What the switches do to the primary. Where none conducts, the body diodes do, so the voltage is
/// a range and the current decides where in it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Drive {
    /// In secondary volts: with a positive current, and with a negative one.
    pub volts: [f64; 2],
    /// For each of those, 1 if the current passes through the clamp capacitor.
    pub clamped: [f64; 2],
    /// For each of those, 1 or −1 if it passes through the supply, one way or the other.
    pub supplied: [f64; 2],
    /// 1 while a switch puts the supply across the primary.
    pub overlap: f64,
}

impl Drive {
    pub fn new(topology: Topology, [a, b, c, d]: [bool; 4], supply: f64, turns_ratio: f64) -> Self {
        // A diode's drop always opposes the current.
        let (supplied, diodes, clamped, powered) = match topology {
            Topology::ActiveClamp if b => ([1.0; 2], 0.0, [0.0; 2], true),
            Topology::ActiveClamp if a => ([0.0; 2], 0.0, [1.0; 2], false),
            Topology::ActiveClamp => ([0.0, 1.0], 1.0, [1.0, 0.0], false),
            Topology::PushPull if a || b => ([if a { 1.0 } else { -1.0 }; 2], 0.0, [0.0; 2], true),
            Topology::PushPull => ([-1.0, 1.0], 1.0, [0.0; 2], false),
            _ => {
                let leg = |high, low: bool| [f64::from(high), f64::from(high || !low)];
                let (first, second) = (leg(a, b), leg(c, d));
                let floating = f64::from(!a && !b) + f64::from(!c && !d);
                let supplied = [first[0] - second[1], first[1] - second[0]];
                (supplied, floating, [0.0; 2], (a && d) || (b && c))
            }
        };
        let drop = diodes * DIODE_DROP;
        let volts = [supplied[0] * supply - drop, supplied[1] * supply + drop];
        let volts = volts.map(|volts| volts * turns_ratio);
        Self { volts, clamped, supplied, overlap: powered.into() }
    }

    /// For a mean over a step: `old` gives way to `new` for the last `share` of it.
    pub fn replace(&mut self, old: Self, new: Self, share: f64) {
        for side in 0..2 {
            self.volts[side] += (new.volts[side] - old.volts[side]) * share;
            self.clamped[side] += (new.clamped[side] - old.clamped[side]) * share;
            self.supplied[side] += (new.supplied[side] - old.supplied[side]) * share;
        }
        self.overlap += (new.overlap - old.overlap) * share;
    }

    /// For each switch, the sign of a primary current that flows in its body diode.
    pub fn diode_directions(topology: Topology) -> [f64; 4] {
        if topology == Topology::ActiveClamp {
            [1.0, -1.0, 0.0, 0.0]
        } else {
            [-1.0, 1.0, 1.0, -1.0]
        }
    }
}

/// The current that a load will draw in the next step, at any voltage.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Response {
    /// At the start of the step.
    pub now: f64,
    /// The mean over the step, with no voltage.
    pub undriven: f64,
    /// What each volt adds to that.
    pub admittance: f64,
}

impl Response {
    /// The voltage that stops the current by the end of the step, as far as the diodes allow it.
    #[inline]
    pub fn voltage(self, [lowest, highest]: [f64; 2]) -> f64 {
        ((self.now / 2.0 - self.undriven) / self.admittance).max(lowest).min(highest)
    }
}
