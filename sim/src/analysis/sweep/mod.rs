//! One controller, run with its supply, tank and lamp at the ends of their tolerances.

mod plot;
mod trial;

pub use plot::plot;
pub use trial::{MARGINS, Margins, measure};

use crate::files::design::{Corner, Design};

/// How far each thing may be off, as fractions.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances {
    /// Of the supply, either way.
    pub supply: f64,
    /// Of the leakage and the parallel capacitor, which both err the same way.
    pub tank: f64,
    /// By how much a worn lamp's running and strike voltages have risen.
    pub ageing: f64,
}

impl Tolerances {
    /// What `sweep` takes unless it is told otherwise, and what `stress` draws from.
    pub const USUAL: Self = Self { supply: 0.1, tank: 0.05, ageing: 0.1 };
}

/// The nominal design and its eight corners, each with a name. All share one controller, and so
/// one compiled model.
pub fn corners(
    design: &Design,
    Tolerances { supply, tank, ageing }: Tolerances,
) -> Vec<(String, Design)> {
    // Rounded, so that a corner's file has plain percentages and reads back exactly.
    let part = |change: f64| ((1.0 + change) * 1e4).round() / 1e4;
    let at = |name: String, [supply, tank, lamp]: [f64; 3]| {
        let corner =
            Corner { supply, leakage: tank, parallel_cap: tank, voltage: lamp, strike: lamp };
        (name, Design { corner, ..design.clone() })
    };
    let mut corners = vec![at("nominal".into(), [1.0; 3])];
    for (supply, supply_name) in [(-supply, "low supply"), (supply, "high supply")] {
        for (tank, tank_name) in [(-tank, "small tank"), (tank, "large tank")] {
            for (lamp, lamp_name) in [(0.0, "new lamp"), (ageing, "aged lamp")] {
                corners.push(at(
                    format!("{supply_name}, {tank_name}, {lamp_name}"),
                    [supply, tank, lamp].map(part),
                ));
            }
        }
    }
    corners
}
