//! How far a real board may be from its design.

use crate::files::design::{Design, SupplyRange};

/// How far each thing may be off, as fractions.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances {
    /// Of the supply, either way, where the design gives no range.
    pub supply: f64,
    /// Of the leakage and the parallel capacitor, which both err the same way.
    pub tank: f64,
    /// By how much a worn lamp's running and strike voltages have risen.
    pub ageing: f64,
}

impl Tolerances {
    /// What `check` allows for, `sweep` takes unless it is told otherwise, and `stress` draws from.
    pub const USUAL: Self = Self { supply: SupplyRange::USUAL_TOLERANCE, tank: 0.05, ageing: 0.1 };

    /// A design's lowest and highest supply, as parts of its nominal one.
    pub fn supplies(self, design: &Design) -> [f64; 2] {
        design.supply_range.shares(design.controller.plant().inverter.supply, self.supply)
    }
}
