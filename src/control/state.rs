use crate::states;
use rust_hdl::prelude::*;

states! {
    /// Where a channel is in its life.
    pub enum ChannelState {
        /// Not enabled.
        Off = "off",
        /// The voltage is rising towards its limit.
        SoftStart = "soft start",
        /// The voltage is held at its limit, and the strike time runs.
        Striking = "striking",
        /// Current flows, but has not reached its set point.
        Lit = "lit",
        /// The current is regulated.
        Running = "running",
        /// Stopped by its protection, and latched.
        Failed = "failed",
    }
}

states! {
    /// Why a channel last stopped. It is kept until the channel starts again.
    pub enum Fault {
        /// It has not failed.
        None = "none",
        /// No current flowed before the strike time ran out, or too little at the highest drive.
        OpenLamp = "open lamp",
        /// The output had no voltage although it was driven, or the switch had too much current.
        Short = "short",
        /// The lamp had not struck after twice CTIMR, and its voltage reached the limit late or never.
        Timeout = "timeout",
        /// The current of a lit lamp stopped.
        BrokenLamp = "broken lamp",
        /// The voltage of a lit lamp rose to its limit, usually because the lamp broke.
        OverVoltage = "over-voltage",
    }
}
