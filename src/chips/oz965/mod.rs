//! The OZ965: an active-clamp controller with analog dimming, and a voltage sense that the chip never had.
//!
//! ```text
//! OPS ─► HCLMP or LCLMP ─► DutyClamp ─┐
//! SST ────────────────────────────────┴─► ceiling ─┐
//! FB, ADJ ───────────────────────────────────────► Core ─► Leg ─► NDR, PDR
//! SCP, or CMP at its ceiling with OPS low ─► trip ─┘
//! ```

mod chip;
mod duty_clamp;
mod parts;

pub use chip::Oz965;
#[doc(hidden)]
pub use duty_clamp::DutyClamp;
pub use parts::{Parts, reference_plant};

/// N off to P on, and P off to N on.
const DEAD_TIMES: [f64; 2] = [250e-9, 220e-9];
/// Above this on OPS, the lamp is there.
const OPS_THRESHOLD: f64 = 0.6;
/// The duty with a clamp pin at 0 V, and what each volt takes off.
const CLAMP_LAW: [f64; 2] = [0.95, 0.45];
/// The part of SST's rise that its first, larger current makes.
const SST_KNEE: f64 = 0.8;
