//! The OZ9939: a push-pull or half-bridge controller with a striking frequency and three ways to dim.
//!
//! ```text
//! DIM, LCT ─► Dimming ─► set point, dark ─┐
//! ISEN, VSEN, OVPT, SSTCMP ─────────────► Core ─► Leg ─► DRV1, DRV2
//! TIMER ─► Protection ─► trip ────────────┘
//! ```

mod chip;
mod dimming;
mod parts;
mod protection;

pub use chip::Oz9939;
pub use parts::{Parts, reference_plant};
#[doc(hidden)]
pub use {dimming::Dimming, protection::Protection};

/// ISEN at the rated current.
const ISEN_TARGET: f64 = 1.18;
/// Above this on ISEN, the lamp has struck.
const ISEN_LIT: f64 = 0.7;
/// VSEN at the peak of the lamp's voltage limit.
const VSEN_LIMIT: f64 = 2.92;
/// The valley and the peak of the LCT sawtooth.
const LCT_RAMP: [f64; 2] = [0.1, 1.5];
/// Each drive can reach 45 % of a cycle, which is this part of its own half.
const MAX_OVERLAP: f64 = 0.9;
/// The datasheet's figure is a minimum, and this is the most: a clock more in the shortest cycle.
const OVERLAP_LIMIT: f64 = 0.906;
/// The least gap between the drives. The duty limit leaves a longer one.
const DEAD_TIME: f64 = 100e-9;
