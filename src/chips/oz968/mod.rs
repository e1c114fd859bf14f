//! The OZ968: an active-clamp controller whose brightness and contrast are set over SMBus.
//!
//! ```text
//! SMBC, SMBD ◄─► SmbusTarget ◄─► Registers ─► contrast ─► CNT
//!                                    └─► ADJ ─┐
//! FB, OVP, SST ─────────────────────────────► Core ─► Leg ─► NDR, PDR
//! OVP, SCP or no current, after SST ─► trip ──┘
//! ```

mod chip;
mod parts;
mod registers;
mod smbus;

pub use chip::Oz968;
pub use parts::{Parts, reference_plant};
#[doc(hidden)]
pub use {registers::Registers, smbus::SmbusTarget};

/// The chip's seven-bit SMBus address.
pub const ADDRESS: u8 = 0x28;
/// The contrast register: 0x00 is 0.8 V on CNT, and 0xff is 2.8 V.
pub const CONTRAST: u8 = 0xa9;
/// The brightness register: 0x00 is the brightest. Its top five bits count.
pub const BRIGHTNESS: u8 = 0xaa;

const DEAD_TIMES: [f64; 2] = [400e-9; 2];
/// ADJ at the highest and the lowest brightness.
const ADJ_RANGE: [f64; 2] = [2.5, 0.9];
/// Below this, nothing drives ADJ from outside.
const ADJ_FLOATING: f64 = 0.25;
/// OVP at the peak of the lamp's voltage limit.
const OVP_THRESHOLD: f64 = 2.0;
/// The two currents into SST.
const SST_AMPERES: [f64; 2] = [50e-6, 0.6e-6];
/// The part of SST's rise that the first current makes, given that the second takes 26.6 times as long.
const SST_KNEE: f64 = 1.0 / (1.0 + 26.6 * SST_AMPERES[1] / SST_AMPERES[0]);
