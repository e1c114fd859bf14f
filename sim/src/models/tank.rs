use super::STEP_SECONDS;
use super::lanes::{Lanes, Mask, ZERO};
use ccfl_rtl::inverter::Inverter;

/// A saturated core has its inductance divided by this.
pub(crate) const SATURATED: f64 = 50.0;

/// In each lane, one lamp's transformer and resonant tank, seen from the secondary.
///
/// ```text
/// drive ── series_cap ── resistance ──┬── leakage ── winding ──┬───────┬─ voltage
///                                    core                parallel_cap  load
/// ```
///
/// It is integrated by the trapezoidal rule, which neither damps nor excites a resonance, and stays
/// stable across a short. A step has two parts, because the bridge's voltage may depend on where
/// the current is heading.
#[derive(Clone, Debug)]
pub(super) struct Tank {
    pub voltage: Lanes,
    leakage_current: Lanes,
    series_voltage: Lanes,
    core: Core,
    /// Ohms: each reactance as the trapezoidal rule sees it.
    inductor: f64,
    series_cap: f64,
    parallel_cap: f64,
    /// The series capacitor and a bridge's primary resistance together.
    primary: f64,
    winding: f64,
    shunt_conductance: f64,
    /// How much of `voltage` survives a step.
    retention: Lanes,
    /// The volts that `voltage` gains per ampere of mean current.
    charging: Lanes,
    /// The leakage's mean current per volt across the core.
    secondary_admittance: Lanes,
    /// How much of the current that the transformer would draw gets past `primary`.
    passed: Lanes,
    /// The mean current per volt of drive.
    pub admittance: Lanes,
}

/// The magnetizing inductance. An ideal one never carries current.
#[derive(Clone, Debug)]
struct Core {
    /// The current that the flux would take if the core did not saturate.
    flux: Lanes,
    knee: f64,
    current: Lanes,
    /// The mean current that a volt adds in a step, below the knee.
    admittance: f64,
    is_saturated: Mask,
}

impl Core {
    #[inline(always)]
    fn admittance(&self) -> Lanes {
        self.is_saturated.choose(self.admittance * SATURATED, self.admittance)
    }

    /// Tells whether a core has gone into saturation or come out of it.
    #[inline(always)]
    fn step(&mut self, volts: Lanes) -> bool {
        self.flux += volts * (2.0 * self.admittance);
        if self.knee == f64::INFINITY {
            self.current = self.flux;
            return false;
        }
        let excess = self.flux - self.flux.min(self.knee).max(-self.knee);
        self.current = self.flux + excess * (SATURATED - 1.0);
        let before = std::mem::replace(&mut self.is_saturated, excess.abs().above(0.0));
        (before ^ self.is_saturated).any()
    }
}

impl Tank {
    pub fn new(inverter: &Inverter) -> Self {
        let ratio = inverter.turns_ratio.powi(2);
        let series_cap = STEP_SECONDS / (2.0 * inverter.reflected_series_cap());
        let mut tank = Self {
            voltage: ZERO,
            leakage_current: ZERO,
            series_voltage: ZERO,
            core: Core {
                flux: ZERO,
                knee: inverter.saturation_current.unwrap_or(f64::INFINITY) / inverter.turns_ratio,
                current: ZERO,
                admittance: STEP_SECONDS / (2.0 * inverter.magnetizing_inductance() * ratio),
                is_saturated: Mask::default(),
            },
            inductor: 2.0 * inverter.leakage / STEP_SECONDS,
            series_cap,
            parallel_cap: STEP_SECONDS / (2.0 * inverter.parallel_cap),
            primary: series_cap + inverter.series_resistance() * ratio,
            winding: inverter.winding_resistance,
            shunt_conductance: 1.0 / inverter.shunt_resistance,
            retention: ZERO,
            charging: ZERO,
            secondary_admittance: ZERO,
            passed: ZERO,
            admittance: ZERO,
        };
        tank.load(ZERO);
        tank
    }

    /// Puts `conductance` siemens across the output.
    #[inline(always)]
    pub fn load(&mut self, conductance: Lanes) {
        let (one, leak) =
            (Lanes::from(1.0), (conductance + self.shunt_conductance) * self.parallel_cap);
        let kept = one / (one + leak);
        self.retention = (one - leak) * kept;
        self.charging = kept * (2.0 * self.parallel_cap);
        self.secondary_admittance = one / (self.charging * 0.5 + (self.inductor + self.winding));
        self.follow_core();
    }

    #[inline(always)]
    fn follow_core(&mut self) {
        let transformer = self.secondary_admittance + self.core.admittance();
        self.passed = Lanes::from(1.0) / (transformer * self.primary + 1.0);
        self.admittance = transformer * self.passed;
    }

    /// The current from the switches.
    #[inline(always)]
    pub fn current(&self) -> Lanes {
        self.leakage_current + self.core.current
    }

    /// The leakage's mean current over the next step, with no voltage across the core.
    #[inline(always)]
    fn coasting_current(&self) -> Lanes {
        let opposing = self.voltage * ((self.retention + 1.0) * 0.5);
        (self.leakage_current * self.inductor - opposing) * self.secondary_admittance
    }

    /// The mean current over the next step if the switches gave no voltage.
    #[inline(always)]
    pub fn undriven_current(&self) -> Lanes {
        (self.coasting_current() + self.core.current) * self.passed
            - self.series_voltage * self.admittance
    }

    /// Takes a step with this mean voltage from the switches, and gives their mean current.
    #[inline(always)]
    pub fn step(&mut self, drive: Lanes) -> Lanes {
        let mean = self.undriven_current() + drive * self.admittance;
        let across_core = drive - self.series_voltage - mean * self.primary;
        let secondary = self.coasting_current() + across_core * self.secondary_admittance;
        self.leakage_current = secondary * 2.0 - self.leakage_current;
        self.series_voltage += mean * (2.0 * self.series_cap);
        self.voltage = self.retention * self.voltage + self.charging * secondary;
        if self.core.step(across_core) {
            self.follow_core();
        }
        mean
    }

    pub fn drop_residue(&mut self) {
        let Self { leakage_current, voltage, series_voltage, core, .. } = self;
        for value in [leakage_current, voltage, series_voltage, &mut core.flux] {
            value.drop_below(1e-30);
        }
    }
}
