use super::STEP_SECONDS;
use ccfl_rtl::inverter::Inverter;

/// One lamp's transformer and resonant tank, seen from the secondary.
///
/// It is integrated by the trapezoidal rule, which neither damps nor excites a resonance, and stays
/// stable across a short. A step has two parts, because the bridge's voltage may depend on where
/// the current is heading.
#[derive(Clone, Debug)]
pub(super) struct Tank {
    pub current: f64,
    pub voltage: f64,
    series_voltage: f64,
    /// Ohms: each reactance as the trapezoidal rule sees it.
    inductor: f64,
    series_cap: f64,
    parallel_cap: f64,
    winding: f64,
    shunt_conductance: f64,
    /// How much of `voltage` survives a step.
    retention: f64,
    /// The volts that `voltage` gains per ampere of mean current.
    charging: f64,
    /// The mean current per volt of net drive.
    pub admittance: f64,
}

impl Tank {
    pub fn new(inverter: &Inverter) -> Self {
        let mut tank = Self {
            current: 0.0,
            voltage: 0.0,
            series_voltage: 0.0,
            inductor: 2.0 * inverter.leakage / STEP_SECONDS,
            series_cap: STEP_SECONDS / (2.0 * inverter.reflected_series_cap()),
            parallel_cap: STEP_SECONDS / (2.0 * inverter.parallel_cap),
            winding: inverter.winding_resistance,
            shunt_conductance: 1.0 / inverter.shunt_resistance,
            retention: 0.0,
            charging: 0.0,
            admittance: 0.0,
        };
        tank.load(0.0);
        tank
    }

    /// Puts `conductance` siemens across the output.
    pub fn load(&mut self, conductance: f64) {
        let leak = (conductance + self.shunt_conductance) * self.parallel_cap;
        self.retention = (1.0 - leak) / (1.0 + leak);
        self.charging = 2.0 * self.parallel_cap / (1.0 + leak);
        self.admittance =
            1.0 / (self.inductor + self.winding + self.series_cap + self.charging / 2.0);
    }

    /// The mean current over the next step if the bridge gave no voltage.
    #[inline]
    pub fn undriven_current(&self) -> f64 {
        let opposing = self.series_voltage + self.voltage * (1.0 + self.retention) / 2.0;
        (self.inductor * self.current - opposing) * self.admittance
    }

    /// Takes a step with this mean voltage from the bridge, and gives the mean current.
    #[inline]
    pub fn step(&mut self, drive: f64) -> f64 {
        let mean = self.undriven_current() + drive * self.admittance;
        self.current = 2.0 * mean - self.current;
        self.series_voltage += 2.0 * self.series_cap * mean;
        self.voltage = self.retention * self.voltage + self.charging * mean;
        mean
    }

    /// Ends a decay before it reaches the subnormal numbers, which are very slow.
    pub fn drop_residue(&mut self) {
        for value in [&mut self.current, &mut self.voltage, &mut self.series_voltage] {
            if value.abs() < 1e-30 {
                *value = 0.0;
            }
        }
    }
}
