//! Every figure on which the guard's checks rest. The manual's table is generated from this one.

/// One of them.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    /// The check that has it.
    pub check: &'static str,
    /// In SI units; a percentage is a fraction.
    pub value: f64,
    /// Its unit, or none for a count.
    pub unit: &'static str,
    /// What it is, and where it comes from.
    pub reason: &'static str,
}

macro_rules! margins {
    ($($check:literal { $($(#[doc = $reason:literal])+ $name:ident = $value:expr, $unit:literal;)* })*) => {
        $($($(#[doc = $reason])+ pub const $name: f64 = $value;)*)*

        /// All of them, by check.
        pub const ALL: &[Margin] =
            &[$($(Margin { check: $check, value: $name, unit: $unit, reason: concat!($($reason),+) },)*)*];
    };
}

margins! {
    "Voltage trips" {
        /// A sense explains a trip from this part of the limit. The lowest comparator trips at 106 %,
        /// and the peak detector keeps 77 % of that for one scan.
        EXPLAINS_A_TRIP = 0.8, "%";
        /// The sense has this long to do so: two scans, since the first may just miss the peak.
        TRIP_WINDOW = 46e-6, "s";
        /// So many trips within a second stop a channel. Ten stray pulses may be put down
        /// to a lamp that waits at its strike voltage, and each real trip lowers the drive.
        MOST_TRIPS = 15.0, "";
    }
    "Trip search" {
        /// So many trips in a row begin a search. Ten stray pulses a second would do that once in 300,000 years.
        TRIPS_TO_SEARCH = 8.0, "";
        /// They are in a row if they are at most so many cycles apart, in which a lamp comes back to its full drive.
        CYCLES_IN_A_ROW = 63.0, "";
    }
    "Stuck sense" {
        /// A sense has moved if it has changed by more than this, which is the ADC's own ±4 codes.
        NOISE = 10e-3, "V";
        /// A sense must move once its ripple should be this high, which is three times that.
        VISIBLE_RIPPLE = 29e-3, "V";
        /// It is stuck after four ticks without a move, which span at least this.
        LEAST_STILLNESS = 0.7e-3, "s";
    }
    "Drive limit" {
        /// This part of the limit is driven on trust, with no answer from the voltage sense. A tank
        /// with four times the design's gain then still keeps the limit.
        TRUSTED_VOLTAGE = 0.25, "%";
        /// Each rise of that sense allows this part of the way to the limit. The rest covers a sense
        /// that has lagged the drive by a scan.
        SLACK = 0.75, "%";
        /// At the limit a rise allows this much more, so that the loop can follow the supply.
        LEAST_SLACK = 0.007, "%";
    }
    "Plausibility" {
        /// The drive may be this part of what the phasor equations give, for harmonics (5 %), the
        /// senses' parts (5 %) and losses (5 %).
        MARGIN = 1.15, "%";
        /// A lit lamp's may be this part of what the switching model gives at the worst corner of a wide
        /// `tank_tolerance`. Half a reading at the opposite corner needs 4 to 7 % more than that model.
        CORNER_MARGIN = 1.02, "%";
        /// A lamp counts as lit for that from this part of its rated current, which is below any gapless setting.
        LIT_CURRENT = 0.7, "%";
        /// Too much drive stops a channel after this long in all. That is twice the time that a lamp has to come up.
        DOUBT_TIME = 3.9e-3, "s";
    }
    "Ceiling" {
        /// With all the drive there is, a sound inverter gives this part of the rated current. That
        /// is what a supply at its lowest leaves of it.
        ENOUGH_CURRENT = 0.875, "%";
    }
    "Unseen strike" {
        /// A cold lamp needs at least this part of its strike voltage.
        STRIKE_VOLTAGE = 0.85, "%";
    }
    "Missing voltage" {
        /// Below this part of the limit a voltage sense is silent. A dummy load with a quarter of its
        /// current shows nearly three times that, on the reference lamp.
        SILENT = 0.035, "%";
    }
    "Swapped senses" {
        /// A voltage sense has answered from this part of the limit, which is a third of the trusted voltage.
        ANSWERING = 0.08, "%";
        /// Its pin must also have this much: a rectifier's offset, and five times the noise that the median leaves.
        CLEAR_OF_NOISE = 120e-3, "V";
        /// The charge that the last run has left in a series capacitor rings its tank, and shows within this time.
        RING_TIME = 120e-6, "s";
    }
    "Drop-outs" {
        /// A lamp that has parted keeps at least this part of its rated voltage, and a short does not.
        LAMP_VOLTAGE = 0.75, "%";
    }
    "Supply" {
        /// Below this part of nominal, the supply may be to blame: its 10 %, 3 % for the divider and 2 % for noise.
        LOW_SUPPLY = 0.85, "%";
    }
    "Stray current" {
        /// A rectifier may add this to its output, either way.
        RECTIFIER_OFFSET = 30e-3, "V";
        /// The current past a lamp may be this part of what was measured, since its filter lags a rising voltage.
        STRAY_MARGIN = 1.15, "%";
    }
    "Handover" {
        /// Without fast trips, a lamp that comes up after the striking frequency may have this part of its rated drive.
        HANDOVER_DRIVE = 1.06, "%";
        /// It may have more while the design's tank would ring this far under its limit, which is the tank's 5 % and the ripple.
        RINGING_MARGIN = 1.12, "%";
        /// With fast trips it has its rated drive at the most, but only for this long: a few cycles.
        HANDOVER_TIME = 60e-6, "s";
    }
}
