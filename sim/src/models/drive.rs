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
    /// 1 while a switch puts the supply across the primary.
    pub overlap: f64,
}

impl Drive {
    pub fn new(topology: Topology, [a, b, c, d]: [bool; 4], supply: f64, turns_ratio: f64) -> Self {
        let (above, below) = (supply + DIODE_DROP, -DIODE_DROP);
        let (volts, clamped, powered) = match topology {
            Topology::ActiveClamp if b => ([supply; 2], [0.0; 2], true),
            Topology::ActiveClamp if a => ([0.0; 2], [1.0; 2], false),
            Topology::ActiveClamp => ([below, above], [1.0, 0.0], false),
            Topology::PushPull if a || b => ([if a { supply } else { -supply }; 2], [0.0; 2], true),
            Topology::PushPull => ([-above, above], [0.0; 2], false),
            _ => {
                let leg = |high, low| {
                    if high {
                        [supply; 2]
                    } else if low {
                        [0.0; 2]
                    } else {
                        [below, above]
                    }
                };
                let (first, second) = (leg(a, b), leg(c, d));
                ([first[0] - second[1], first[1] - second[0]], [0.0; 2], (a && d) || (b && c))
            }
        };
        Self { volts: volts.map(|volts| volts * turns_ratio), clamped, overlap: powered.into() }
    }

    /// For a mean over a step: `old` gives way to `new` for the last `share` of it.
    pub fn replace(&mut self, old: Self, new: Self, share: f64) {
        for side in 0..2 {
            self.volts[side] += (new.volts[side] - old.volts[side]) * share;
            self.clamped[side] += (new.clamped[side] - old.clamped[side]) * share;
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
