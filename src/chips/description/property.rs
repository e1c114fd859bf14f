/// One thing that must always be true at a chip's pins.
///
/// Its numbers are written out where it is stated, and never taken from the constants that the
/// logic is built from. A wrong constant would otherwise prove itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Property {
    /// Its name in `ccfl prove`.
    pub name: &'static str,
    /// The same in words.
    pub statement: &'static str,
    /// What the monitor watches for it.
    pub rule: Rule,
}

/// What a property demands. Times are in clocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// Reset stops the drive in this time.
    Reset(u64),
    /// So does the enable pin.
    Enable(u64),
    /// So does a supply pin below these volts.
    UnderVoltage(u64, f64),
    /// The fault input turns every gate off in this time, until reset.
    FaultInput(u64),
    /// So does an ADC that fails.
    AdcLatch(u64),
    /// So does a hub that latches.
    GroupLatch {
        /// That time.
        clocks: u64,
        /// Besides reset, a low enable pin releases it.
        enable_releases: bool,
    },
    /// Either trip pin turns every gate off in this time, while it is low.
    FastTrip(u64),
    /// From this long after a channel has failed until it is released, it drives nothing.
    Latch(u64),
    /// The switches of a pair never conduct together.
    ShootThrough,
    /// For each pair, the time with both off before its first switch, and before its second.
    DeadTime([[u64; 2]; 2]),
    /// A diagonal pair conducts for at most this percentage of a half period.
    Overlap(u64),
    /// A switch that powers the primary conducts only in one window for each tooth of the ramp.
    Duty {
        /// From the edge of `clk` that the gates answer until the window opens.
        after: u64,
        /// How long it is open, while running and while striking.
        longest: [u64; 2],
    },
    /// A channel that is not selected is off in this time.
    Selection(u64),
    /// From the beginning of one probe to the next, the gates differ from those of a probe without kicks for a limited time.
    VoltSeconds {
        /// That time.
        clocks: u64,
        /// The period and the dead time, if such a probe chops. Otherwise it moves no gate.
        chopping: Option<[u64; 2]>,
    },
    /// A probe begins only after every gate has rested for this long.
    Rest(u64),
}

impl Property {
    pub(crate) const fn new(name: &'static str, rule: Rule, statement: &'static str) -> Self {
        Self { name, statement, rule }
    }
}

/// On the board, reset and the enable pin pass a spike filter, which adds so many clocks to their rules.
pub const SPIKE_FILTER_CLOCKS: u64 = 26;

/// These two are for logic that turns every gate off as it stops.
pub(crate) const RESET: Property = Property::new(
    "reset",
    Rule::Reset(5),
    "reset turns every gate off in 5 clocks, and 26 more behind the board's filter",
);
pub(crate) const ENA: Property = Property::new(
    "enable",
    Rule::Enable(9),
    "ENA low turns every gate off in 9 clocks, and 26 more behind the board's filter",
);

/// The board gives these three to any chip.
pub(crate) const FAST_TRIP: Property = Property::new(
    "fast-trip",
    Rule::FastTrip(4),
    "either trip pin turns every gate off in 4 clocks",
);
pub(crate) const FAULT_INPUT: Property = Property::new(
    "fault-input",
    Rule::FaultInput(3),
    "the fault input turns every gate off in 3 clocks, until reset",
);
pub(crate) const ADC_LATCH: Property = Property::new(
    "adc-latch",
    Rule::AdcLatch(2),
    "a failed ADC turns every gate off in 2 clocks, until reset",
);
