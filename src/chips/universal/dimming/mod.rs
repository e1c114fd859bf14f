//! Dimming that measures its light.
//!
//! ```text
//!                                               ┌─ share ─► Amplitude ─► target
//! VDIM, PWM, host ─► Brightness ─► LightTarget ─┼─ length ──────────────────────► BurstTimer ─► next cycle
//! VSYNC ─► Frames ─► whose burst, frame ─┘      └─ due ─► LightMeter ─► LeadCorrector ──┘
//!                                                  FB ──────┘
//! ```
//!
//! A lamp spends the start of each burst coming up, so a burst is as long as its light should
//! last, and then a *lead* longer. Each channel learns its own lead, from the light that its last
//! burst gave. A short burst ends before the lamp is up, and so has less amplitude too.
//! The brightest settings have no bursts, but a lower current.

mod amplitude;
mod brightness;
mod burst_timer;
mod dimmer;
mod duty_meter;
mod frames;
mod lead_corrector;
mod light_meter;
mod light_target;
mod voltage_scale;

pub use amplitude::Amplitude;
pub use brightness::Brightness;
pub use burst_timer::BurstTimer;
pub use dimmer::Dimmer;
pub use duty_meter::DutyMeter;
pub use frames::Frames;
pub use lead_corrector::LeadCorrector;
pub use light_meter::LightMeter;
pub use light_target::LightTarget;
pub use voltage_scale::VoltageScale;

use crate::bundle;
use rust_hdl::prelude::*;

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

bundle! {
    /// The light that a channel is to give in its next frame.
    pub struct Quota {
        /// As a time at the full current, as a sum of FB, and as a part of the full light.
        length: Span,
        due: Light,
        share: Fraction,
    }

    /// The burst of the channel whose turn it is.
    pub struct NewBurst {
        /// It begins after the cycle that is being decided, with this quota.
        begins: Bit,
        quota: Quota,
    }

    /// A frame that has no gap, and dims by its current.
    pub struct Gapless {
        is_on: Bit,
        cut: Cut,
    }

    /// The errors of a channel's last bursts.
    pub struct Streak {
        /// How many clear ones in a row have had one sign, and whether that is an excess.
        length: Bits<2>,
        is_excess: Bit,
    }
}
