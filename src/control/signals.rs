//! The bundles that pass between the blocks of the control logic, and between it and a chip.

use super::state::{Cause, ChannelState, Fault};
use super::tuning::Steps;
use crate::blocks::{Level, StartRamp, Turn};
use crate::bundle;
use crate::design::units::Code;
use rust_hdl::prelude::*;

/// A part of a switching cycle, in 64ths.
pub type CyclePart = Bits<6>;

/// The regulator's output, in [`Steps`] above the least drive.
pub type Drive = Bits<12>;

bundle! {
    /// The interlock's orders.
    pub struct Stops {
        /// High from configuration, and while the button is down. It stands for cycling the supply.
        reset: Bit,
        /// The board has stopped until the next reset.
        kill: Bit,
        /// Every gate must be off on the next clock: for that, or for a moment after a fast trip.
        off: Bit,
    }

    /// Each is high for a clock as its comparator turns the gates off, and again for as long as it does.
    pub struct FastTrips {
        voltage: Bit,
        current: Bit,
    }

    /// What the ADCs and the comparators have read. On a chip's own pins, nothing is filtered.
    pub struct Samples {
        /// The input of each whose number is the turn's slot, from the turn's clock 2.
        /// These are medians, which no single spike moves.
        fb: Code,
        ovp: Code,
        /// The same with their ripple and their peaks. Only a wild sample is taken out of the first.
        unfiltered_fb: Code,
        unfiltered_ovp: Code,
        /// The supply's sense: smoothed for the lockout, and ahead of any rise for the feed-forward.
        vins: Code,
        quick_vins: Code,
        trips: FastTrips,
    }

    /// How far the gate drivers are.
    pub struct Drivers {
        /// They have had the time to wake, while the chip is `waking`.
        awake: Bit,
        /// They are awake and bootstrapped, so the low sides should conduct.
        precharge: Bit,
    }

    /// What a chip tells of all its channels at once.
    pub struct Common {
        /// Some channel may run.
        enable: Bit,
        /// The lamps are at the striking frequency.
        striking: Bit,
        start: StartRamp,
        /// More drive for every channel, if the tuning `is_biased`.
        bias: Steps,
        /// A lamp that has not struck gets little more than a lit one's drive, for the frequency
        /// can give it the rest. It then strikes without a surge of current.
        sparing: Bit,
        /// The frequency may be one at which the ADC's scan hides a lit lamp's ripple.
        wandering: Bit,
    }

    /// The senses of the channel whose turn it is.
    pub struct Readings {
        /// A supply sense at 0 V is taken to be nominal.
        samples: Samples,
        /// The set point of the current.
        target: Code,
        /// The limit in force, which may be below the design's.
        limit: Code,
        /// The chip's own sign of ignition, and its own sign that any current flows.
        lit: Bit,
        conducting: Bit,
    }

    /// What a channel's next switching cycle is to be. With neither flag it is dark.
    pub struct NextCycle {
        whole: Bit,
        partial: Bit,
        /// The drive of a partial cycle.
        part: CyclePart,
    }

    /// All that was read of a channel. It stands until the next turn's inputs are read.
    pub struct Sample {
        state: ChannelState,
        current: Code,
        unfiltered_current: Code,
        target: Code,
        voltage: Code,
        unfiltered_voltage: Code,
        limit: Code,
        lit: Bit,
        conducting: Bit,
        start: StartRamp,
        /// Turns over once in each cycle, when the next one has been decided.
        parity: Bit,
        cycle: NextCycle,
    }

    /// The comparators' answers to a [`Sample`].
    pub struct Flags {
        /// The channel is off or has failed; is lit or running; is running.
        stopped: Bit,
        burning: Bit,
        running: Bit,
        /// Stray capacitance explains the current, so the next four do not count it.
        stray: Bit,
        /// The current is that of a lamp which has struck; and of one which conducts.
        trace: Bit,
        some_current: Bit,
        /// It has reached a quarter of its target, a half, 15/16 and 9/8.
        quarter: Bit,
        half: Bit,
        regulated: Bit,
        excessive: Bit,
        /// The target is so low that a healthy lamp may drop out, until the loop brings it back.
        dimmed: Bit,
        /// The voltage is above that of a short. Always high without a voltage sense.
        some_voltage: Bit,
        /// It is the highest that strikes no lamp, at which an open tank is measured.
        probed: Bit,
        /// It is so high that a drive which rose quickly would take it over the limit.
        high: Bit,
        /// It is near the design's limit, or at the one in force.
        near_limit: Bit,
        /// It is at the design's limit, and a quarter above it.
        at_limit: Bit,
        far_over_limit: Bit,
    }

    /// Where the channel was in its burst before this turn.
    pub struct Burst {
        /// The cycle is not a dark one.
        driven: Bit,
        /// It is dark, or on its way to the plateau.
        rising: Bit,
        /// It has nearly the steady drive, or more; and more than that drive.
        full: Bit,
        boosted: Bit,
        /// It has had more than that in this burst.
        was_boosted: Bit,
        /// The next cycle is decided in this turn.
        is_new: Bit,
    }

    /// How far the lamp has come up in this burst.
    pub struct LampRise {
        /// The current is all that this drive will give: it has settled, or its time is over.
        settled: Bit,
        /// That, or the current has been at its target in this burst. From now on it must not stop.
        due: Bit,
        /// The target has been low, and the current has not yet followed it up again.
        returning: Bit,
        /// The lamp loads the tank.
        loaded: Bit,
        /// The burst is too young for a healthy lamp to show more than a trace of current.
        young: Bit,

        /// It needs more voltage; or less, because that is near its limit.
        boost: Bit,
        retreat: Bit,
    }

    /// The regulator before this turn.
    pub struct Regulation {
        drive: Drive,
        /// The drive may go no higher, for whatever reason.
        held_back: Bit,
    }

    /// What is known of the channel's drive.
    pub struct DriveFlags {
        /// [`Common::striking`] as the turn began.
        striking: Bit,
        /// The steady level is at its ceiling.
        capped: Bit,
        /// The drive is held at that of a lit lamp, by [`Common::sparing`].
        spared: Bit,
        /// The senses show the steady drive, and not the edge of a burst.
        steady: Bit,
        /// The drive goes back to its least.
        restart: Bit,
        /// The drive rises slowly, to find what the open tank makes of it.
        probing: Bit,
    }

    /// What is wrong with a lamp's current or voltage.
    pub struct Losses {
        /// Stays high through the dark, until the lamp conducts again.
        current_lost: Bit,
        voltage_lost: Bit,
        /// The lamp has faded before the striking frequency has ended, and may strike again.
        faded: Bit,
        /// The burst must go on, to show whether the lamp is there.
        in_doubt: Bit,
        /// The voltage is too low for a lamp, though perhaps not for long yet.
        low_voltage: Bit,
        /// The voltage is at its limit; or a quarter above it, while a lamp comes up.
        over_voltage: Bit,
    }

    /// Where the channel goes from here.
    pub struct Progress {
        next_state: ChannelState,
        /// The loop asks for more than there is. Stays as it is through the dark.
        out_of_drive: Bit,
        /// The lamp must be driven, although it is asked to be dark.
        prolong: Bit,
    }

    /// The guard's verdict.
    pub struct Alarm {
        /// The channel must stop, whatever its chip says.
        raised: Bit,
        /// What is to blame, if it stops or has stopped for any reason.
        cause: Cause,
    }

    /// The drive that a turn has worked out.
    pub struct Levels {
        /// The level of the next cycle; zero if that is dark.
        next_cycle: Level,
        /// The level in the middle of a long burst.
        steady: Level,
    }

    /// All that a turn has found. [`stage`](super::stage) says from which clock each part stands.
    pub struct Verdict {
        /// The state as it was read, and whether that is lit or running.
        state: ChannelState,
        burning: Bit,
        loss: Losses,
        progress: Progress,
        alarm: Alarm,
        level: Levels,
        /// The next cycle is a dark one; and it has been decided in this turn.
        dark: Bit,
        is_new: Bit,
        /// The lamp has half of its current.
        half: Bit,
        /// The lamp has come up in this burst, or its time for that is over.
        arrived: Bit,
        /// The senses show the lamp as it is driven: it has arrived, or this is the end of a burst.
        settled: Bit,
        /// The drive may go no higher, for whatever reason.
        held_back: Bit,
        /// It must not switch, while a shorted switch is sought; but its low sides should conduct.
        held_off: Bit,
        recharging: Bit,
        /// It is out of drive or spared, while the voltage is under its limit and the senses vouch for it.
        lacks_voltage: Bit,
    }

    /// What the chip's own rule makes of that.
    pub struct Ruling {
        /// Anything but `None` stops the channel. It follows the verdict in two clocks.
        fault: Fault,
        /// Its burst must go on.
        prolong: Bit,
    }

    /// Where a chip's one channel is in its life.
    pub struct Life {
        /// It is driven; and its lamp has struck.
        run: Bit,
        burning: Bit,
        /// The lamp has gone out too recently for a sign of ignition to be believed.
        lit_is_stale: Bit,
    }

    /// What people are told of a channel.
    pub struct Status {
        state: ChannelState,
        /// Why it last stopped, and what is behind that.
        fault: Fault,
        cause: Cause,
    }

    /// The channel whose turn it is, for the host. As the turn ends, all of this is valid.
    pub struct Report {
        turn: Turn,
        /// Its cause means nothing without a fault.
        status: Status,
        /// These three are the [`Verdict`]'s, with its steady level.
        level: Level,
        settled: Bit,
        dark: Bit,
    }
}

bundle! {
    /// What is kept of the current that passes a channel's lamp.
    pub struct StrayState {
        /// At the probed voltage, in 32nds of the rated current and rounded up. Zero is none.
        size: Bits<4>,
        /// The voltage of the last run has died away; and `size` has been measured since.
        is_armed: Bit,
        is_known: Bit,
        /// It explains all that the sense shows.
        explains: Bit,
        /// So not even a trace counts, for the lamp has had the time to show more.
        hides_trace: Bit,
    }
}
