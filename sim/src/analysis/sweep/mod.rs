//! One controller, run with its supply, tank and lamp at the ends of their tolerances.

mod plot;
mod trial;

pub use crate::analysis::tolerances::Tolerances;
pub use plot::plot;
pub use trial::{MARGINS, Margins, measure};

use crate::files::design::{Corner, Design};

/// The nominal design and its eight corners, each with a name. All share one controller, and so
/// one compiled model.
pub fn corners(design: &Design, tolerances: Tolerances) -> Vec<(String, Design)> {
    let (Tolerances { tank, ageing, .. }, [low, high]) = (tolerances, tolerances.supplies(design));
    // Rounded, so that a corner's file has plain percentages and reads back exactly.
    let rounded = |part: f64| (part * 1e4).round() / 1e4;
    let at = |name: String, [supply, tank, lamp]: [f64; 3]| {
        let corner =
            Corner { supply, leakage: tank, parallel_cap: tank, voltage: lamp, strike: lamp };
        (name, Design { corner, ..design.clone() })
    };
    let mut corners = vec![at("nominal".into(), [1.0; 3])];
    for (supply, supply_name) in [(low, "low supply"), (high, "high supply")] {
        for (tank, tank_name) in [(1.0 - tank, "small tank"), (1.0 + tank, "large tank")] {
            for (lamp, lamp_name) in [(1.0, "new lamp"), (1.0 + ageing, "aged lamp")] {
                corners.push(at(
                    format!("{supply_name}, {tank_name}, {lamp_name}"),
                    [supply, tank, lamp].map(rounded),
                ));
            }
        }
    }
    corners
}
