use super::lanes::{Lanes, ZERO};
use super::meter::MeteredLamp;
use super::{Discharge, STEP_SECONDS};
use ccfl_rtl::inverter::{Inverter, Lamp};

/// In each lane, one path across a secondary: a ballast capacitor if there is one, and a lamp or two.
///
/// A lamp has no capacitance here. So a dark one gets all the voltage, and two dark ones half each.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    /// From the capacitor to ground.
    pub lamps: Vec<MeteredLamp>,
    /// Each lamp's part of the voltage behind the capacitor.
    shares: [Lanes; 2],
    /// Ohms: the capacitor as the trapezoidal rule sees it, or zero.
    ballast: f64,
    ballast_voltage: Lanes,
    /// The mean current of a step, per volt of the secondary above `ballast_voltage`.
    pub admittance: Lanes,
}

impl Chain {
    pub fn new(inverter: &Inverter, lamp: &Lamp, discharge: Discharge) -> Self {
        let mut chain = Self {
            lamps: vec![MeteredLamp::new(lamp, discharge); inverter.lamps_in_series],
            shares: [Lanes::from(1.0), ZERO],
            ballast: inverter.ballast_cap.map_or(0.0, |farads| STEP_SECONDS / (2.0 * farads)),
            ballast_voltage: ZERO,
            admittance: ZERO,
        };
        chain.follow_lamps();
        chain
    }

    /// This must follow every change of a lamp's load.
    #[inline(always)]
    pub fn follow_lamps(&mut self) {
        let upper = &self.lamps[0].lamp;
        if let Some(MeteredLamp { lamp: lower, .. }) = self.lamps.get(1) {
            let both = upper.load + lower.load;
            let share = both.above(0.0).choose(lower.load / both, 0.5);
            // A short to ground takes the current past the lower lamp too.
            let share = upper.sensed.below(upper.load).choose(1.0, share);
            self.shares = [share, Lanes::from(1.0) - share];
        }
        let conductance = upper.load * self.shares[0];
        self.admittance = conductance / (conductance * self.ballast + 1.0);
    }

    /// The current that the capacitor's charge would drive into a secondary at zero volts.
    #[inline(always)]
    pub fn returned_current(&self) -> Lanes {
        self.ballast_voltage * self.admittance
    }

    /// Takes a step with the secondary's mean voltage and its last, as [`MeteredLamp::step`] does.
    #[inline(always)]
    pub fn step(&mut self, mean: Lanes, last: Lanes, sense: &mut impl FnMut(Lanes)) -> bool {
        let current = (mean - self.ballast_voltage) * self.admittance;
        self.ballast_voltage += current * (2.0 * self.ballast);
        let mut has_changed = false;
        for (lamp, share) in self.lamps.iter_mut().zip(self.shares) {
            has_changed |= lamp.step((last - self.ballast_voltage) * share, sense);
        }
        if has_changed {
            self.follow_lamps();
        }
        has_changed
    }

    /// The current out of its lowest lamp.
    #[inline(always)]
    pub fn sensed_current(&self) -> Lanes {
        self.lamps[self.lamps.len() - 1].sensed
    }

    pub fn drop_residue(&mut self) {
        self.ballast_voltage.drop_below(1e-30);
    }
}
