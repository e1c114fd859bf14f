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
        /// Also a stop for [`Cause::LowSupply`], which is no fault of the lamp.
        Timeout = "timeout",
        /// The current of a lit lamp stopped.
        BrokenLamp = "broken lamp",
        /// The voltage of a lit lamp rose to its limit, usually because the lamp broke.
        OverVoltage = "over-voltage",
    }
}

states! {
    /// What is behind a [`Fault`], where the controller can tell more than that.
    pub enum Cause {
        /// There is no fault, or it says all that is known.
        None = "none",
        /// The voltage sense has come off, is shorted or is stuck.
        VoltageSense = "voltage sense",
        /// The current sense has come off or is stuck.
        CurrentSense = "current sense",
        /// The channel's voltage sense shows another channel's lamp.
        SwappedSenses = "swapped senses",
        /// The lamp's current has broken off again and again, as at a loose connector.
        Arc = "arc",
        /// The output is far too weak for its drive, as with shorted turns or a saturating core.
        Transformer = "transformer",
        /// The lamp's terminals are shorted: there is current and no voltage.
        BridgedLamp = "bridged lamp",
        /// The supply was too low to keep the lamp lit, or fell below the lockout at every start.
        LowSupply = "low supply",
        /// Neither sense has shown anything since the start, so the two cannot be told apart.
        NoVoltage = "short or dead voltage sense",
        /// The current is far less than the drive should give. Either its sense reads low, or a bad
        /// transformer still keeps the lamp lit.
        LowCurrent = "current reads low",
        /// Its voltage has tripped the comparator again and again.
        VoltageTrip = "voltage trip",
        /// Its current has, as that of a shorted switch or a saturating core does.
        CurrentTrip = "current trip",
    }
}

states! {
    /// Where the hub is in its life.
    pub enum HubState {
        /// ENA is low or the supply is too low.
        Off = "off",
        /// REF is on, and ENA_PP follows in 1 ms.
        Waking = "waking",
        /// ENA_PP is high, and no channel has pulled TALK low yet.
        Starting = "starting",
        /// TALK is low, and CLK runs at the striking frequency.
        Striking = "striking",
        /// TALK has risen: running frequency, and dimming.
        Running = "running",
        /// ENA_PP is low, and REF follows in 1 ms.
        Stopping = "stopping",
        /// A channel failed in group mode, or the supply sagged at every start. Only a power cycle leaves this state.
        Latched = "latched",
    }
}

impl Fault {
    /// The most telling name for a stop: that of its cause, if one was found.
    pub fn explained_by(self, cause: Cause) -> String {
        if cause == Cause::None { self.to_string() } else { cause.to_string() }
    }
}
