use super::STEP_SECONDS;
use ccfl_rtl::inverter::Inverter;

/// A saturated core has its inductance divided by this.
pub(super) const SATURATED: f64 = 50.0;

/// One lamp's transformer and resonant tank, seen from the secondary.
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
    pub voltage: f64,
    leakage_current: f64,
    series_voltage: f64,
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
    retention: f64,
    /// The volts that `voltage` gains per ampere of mean current.
    charging: f64,
    /// The leakage's mean current per volt across the core.
    secondary_admittance: f64,
    /// How much of the current that the transformer would draw gets past `primary`.
    passed: f64,
    /// The mean current per volt of drive.
    pub admittance: f64,
}

/// The magnetizing inductance. An ideal one never carries current.
#[derive(Clone, Debug)]
struct Core {
    /// The current that the flux would take if the core did not saturate.
    flux: f64,
    knee: f64,
    current: f64,
    /// The mean current that a volt adds in a step, below the knee.
    admittance: f64,
    is_saturated: bool,
}

impl Core {
    fn admittance(&self) -> f64 {
        self.admittance * if self.is_saturated { SATURATED } else { 1.0 }
    }

    /// Tells whether the core has gone into saturation or come out of it.
    #[inline]
    fn step(&mut self, volts: f64) -> bool {
        self.flux += 2.0 * self.admittance * volts;
        let excess = self.flux.abs() - self.knee;
        self.current = self.flux;
        if excess > 0.0 {
            self.current += (SATURATED - 1.0) * excess.copysign(self.flux);
        }
        std::mem::replace(&mut self.is_saturated, excess > 0.0) != self.is_saturated
    }
}

impl Tank {
    pub fn new(inverter: &Inverter) -> Self {
        let ratio = inverter.turns_ratio.powi(2);
        let series_cap = STEP_SECONDS / (2.0 * inverter.reflected_series_cap());
        let mut tank = Self {
            voltage: 0.0,
            leakage_current: 0.0,
            series_voltage: 0.0,
            core: Core {
                flux: 0.0,
                knee: inverter.saturation_current.unwrap_or(f64::INFINITY) / inverter.turns_ratio,
                current: 0.0,
                admittance: STEP_SECONDS / (2.0 * inverter.magnetizing_inductance() * ratio),
                is_saturated: false,
            },
            inductor: 2.0 * inverter.leakage / STEP_SECONDS,
            series_cap,
            parallel_cap: STEP_SECONDS / (2.0 * inverter.parallel_cap),
            primary: series_cap + inverter.series_resistance() * ratio,
            winding: inverter.winding_resistance,
            shunt_conductance: 1.0 / inverter.shunt_resistance,
            retention: 0.0,
            charging: 0.0,
            secondary_admittance: 0.0,
            passed: 0.0,
            admittance: 0.0,
        };
        tank.load(0.0);
        tank
    }

    /// Puts `conductance` siemens across the output.
    pub fn load(&mut self, conductance: f64) {
        let leak = (conductance + self.shunt_conductance) * self.parallel_cap;
        let kept = 1.0 / (1.0 + leak);
        self.retention = (1.0 - leak) * kept;
        self.charging = 2.0 * self.parallel_cap * kept;
        self.secondary_admittance = 1.0 / (self.inductor + self.winding + self.charging / 2.0);
        self.follow_core();
    }

    fn follow_core(&mut self) {
        let transformer = self.secondary_admittance + self.core.admittance();
        self.passed = 1.0 / (1.0 + self.primary * transformer);
        self.admittance = transformer * self.passed;
    }

    /// The current from the switches.
    #[inline]
    pub fn current(&self) -> f64 {
        self.leakage_current + self.core.current
    }

    /// The leakage's mean current over the next step, with no voltage across the core.
    #[inline]
    fn coasting_current(&self) -> f64 {
        let opposing = self.voltage * (1.0 + self.retention) / 2.0;
        (self.inductor * self.leakage_current - opposing) * self.secondary_admittance
    }

    /// The mean current over the next step if the switches gave no voltage.
    #[inline]
    pub fn undriven_current(&self) -> f64 {
        (self.coasting_current() + self.core.current) * self.passed
            - self.series_voltage * self.admittance
    }

    /// Takes a step with this mean voltage from the switches, and gives their mean current.
    #[inline]
    pub fn step(&mut self, drive: f64) -> f64 {
        let mean = self.undriven_current() + drive * self.admittance;
        let across_core = drive - self.series_voltage - self.primary * mean;
        let secondary = self.coasting_current() + across_core * self.secondary_admittance;
        self.leakage_current = 2.0 * secondary - self.leakage_current;
        self.series_voltage += 2.0 * self.series_cap * mean;
        self.voltage = self.retention * self.voltage + self.charging * secondary;
        if self.core.step(across_core) {
            self.follow_core();
        }
        mean
    }

    /// Ends a decay before it reaches the subnormal numbers, which are very slow.
    pub fn drop_residue(&mut self) {
        let Self { leakage_current, voltage, series_voltage, core, .. } = self;
        for value in [leakage_current, voltage, series_voltage, &mut core.flux] {
            if value.abs() < 1e-30 {
                *value = 0.0;
            }
        }
    }
}
