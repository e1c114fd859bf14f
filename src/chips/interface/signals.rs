use crate::blocks::{PerChannel, Slot};
use crate::bundle;
use crate::control::{Drivers, HubState, Report, Samples, Stops};
use crate::design::units::Code;
use crate::stages::Gates;
use rust_hdl::prelude::*;

bundle! {
    /// What the enable pin, the dimming pin and the host ask for.
    pub struct Host {
        /// The enable pin, unless the host has switched the lamps off or the interlock has.
        enable: Bit,
        /// A rising `enable` may restart what has failed. The host's own off and on must not.
        retry: Bit,
        /// `vdim` is the host's, and not the dimming pin's.
        sets_brightness: Bit,
        vdim: Code,
        /// That channel's light is to be so many 256ths lower.
        trim_channel: Slot,
        trim: Bits<8>,
    }

    /// All that the board gives a chip.
    pub struct FromBoard {
        stops: Stops,
        host: Host,
        samples: Samples,
        drivers: Drivers,
        /// One more than the channel that failed first, or zero.
        first_failed: Slot,
    }

    /// What a chip shows on the LEDs.
    pub struct Indicators {
        striking: Bit,
        running: Bit,
        vsync_locked: Bit,
        latched: Bit,
        /// The number that one of them blinks.
        blinks: Slot,
    }

    /// What a chip says of itself as a whole.
    pub struct Overview {
        /// The gate drivers should be on; and the chip waits for them.
        wants_drivers: Bit,
        waking: Bit,
        hub_state: HubState,
        shows: Indicators,
        /// For the host: the dimming voltage in force, and the switches' supply.
        vdim: Code,
        supply: Code,
    }

    /// All that a chip gives the board.
    pub struct ToBoard {
        gates: Gates,
        /// The channels that are dark, and those whose L pins are driven.
        l: PerChannel,
        selected: PerChannel,
        report: Report,
        overview: Overview,
    }
}
