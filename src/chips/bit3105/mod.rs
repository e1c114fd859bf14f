//! The BIT3105: a full bridge whose N switches have a fixed duty and whose P switches are modulated.
//!
//! ```text
//! DIMDC ─► BurstOscillator ─► dark ─┐ ┌─► PWMOUT
//! INN, CLAMP, SST ────────────────► Core ─► Drive ─► POUT1 NOUT1 POUT2 NOUT2
//! OLP ─┬─► trip, after SST ─────────┘
//!      └─► LOAD
//! ```

mod chip;
mod drive;
mod parts;

pub use chip::Bit3105;
#[doc(hidden)]
pub use drive::Drive;
pub use parts::{Parts, reference_plant};

/// INN at the rated current.
const INN_TARGET: f64 = 1.25;
/// CLAMP at the peak of the lamp's voltage limit.
const CLAMP_THRESHOLD: f64 = 2.0;
/// OLP senses the lamp from the first of these, and loses it below the second.
const OLP_THRESHOLDS: [f64; 2] = [0.32, 0.3];
/// The valley and the peak of the dimming ramp.
const PWM_RAMP: [f64; 2] = [0.2, 2.0];
/// SST passes the 2.25 V peak of the lamp's ramp at this part of its rise to 2.5 V.
const SOFT_START_SHARE: f64 = 0.9;
