//! Dimming that measures its light.
//!
//! ```text
//!                                             ┌─ share ─► Amplitude ─► target
//! VDIM, PWM, host ─► Brightness ─► Allowance ─┼─ length ──────────────────► BurstTimer ─► whole, partial
//! VSYNC ─► Frames ─► whose burst, frame ─┘    └─ due ─► LightMeter ─► Corrector ─────┘
//!                                                FB ──────┘
//! ```
//!
//! A lamp spends the start of each burst coming up, so a burst is as long as its light should
//! last, and then a *lead* longer. Each channel learns its own lead, from the light that its last
//! burst gave. A short burst ends before the lamp is up, and so has less amplitude too.
//! The brightest settings have no bursts, but a lower current.

mod allowance;
mod amplitude;
mod brightness;
mod burst_timer;
mod corrector;
mod dimmer;
mod duty_meter;
mod frames;
mod light_meter;
mod voltage_scale;

pub use allowance::Allowance;
pub use amplitude::Amplitude;
pub use brightness::Brightness;
pub use burst_timer::BurstTimer;
pub use corrector::Corrector;
pub use dimmer::Dimmer;
pub use duty_meter::DutyMeter;
pub use frames::Frames;
pub use light_meter::LightMeter;
pub use voltage_scale::VoltageScale;

use rust_hdl::prelude::Bits;

/// A part of the full light, in 4096ths. The highest stands for all of it.
type Fraction = Bits<12>;

/// A time, in 64ths of a cycle.
type Span = Bits<17>;

/// FB summed over rounds, in two's complement. Only differences count, so a sum may wrap round.
type Light = Bits<22>;

/// A change of a lead, in 64ths of a cycle and two's complement.
type Correction = Bits<11>;

/// What is taken off the current's set point, in quarters of a code.
type Cut = Bits<12>;
