use super::plausibility::{Band, top_of};
use crate::blocks::Rom;
use crate::bundle;
use crate::control::pace::SlowRounds;
use crate::control::signals::Regulation;
use crate::control::tuning::{Tuning, steps};
use crate::design::units::volts;
use crate::hdl::ports::Ports;
use crate::hdl::register::Register;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// The part of the way to the voltage limit that one sign of life is good for.
const SLACK: f64 = 0.75;
/// At the limit it is good for this much more drive, so that the loop can still follow the supply.
const LEAST_SLACK: f64 = 0.007;

/// The drive in twos of steps.
type Reach = Bits<11>;

bundle! {
    /// What is kept of a channel's limit.
    pub struct DriveLimitState {
        /// The most drive that the voltage sense has vouched for.
        reach: Reach,
        /// The ticks for which the channel has been in doubt. It stops at sixteen.
        doubted: Bits<5>,
    }

    /// Where a channel stands with that.
    pub struct DriveLimitFlags {
        /// The drive is as high as the sense has vouched for.
        reached: Bit,
        /// The doubt has lasted two ticks, which is longer than a sense takes to follow; and sixteen.
        lingering: Bit,
        expired: Bit,
    }
}

/// Lets an unloaded tank's drive rise only as fast as the voltage sense answers, and times how
/// long a channel has been in doubt.
///
/// Near its resonance a tank's gain varies twofold with its tolerances, so no fixed drive both
/// strikes every lamp and keeps the limit. But each time that the sense rises it has shown itself
/// alive, and the drive may go most of the way to where that reading puts the limit. A sense that
/// has come off, shorted or stuck never rises again.
#[derive(LogicBlock, Ports)]
pub struct DriveLimit {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slow: SlowRounds<In>,
    pub(crate) regulation: Regulation<In>,
    pub(crate) band: Signal<In, Band>,
    pub(crate) rose: Signal<In, Bit>,
    /// A lamp loads the tank, or the drive starts again. No slack is kept for later.
    pub(crate) tighten: Signal<In, Bit>,
    /// The doubt goes on, or is over. With neither, the count stands.
    pub(crate) doubt: Signal<In, Bit>,
    pub(crate) cleared: Signal<In, Bit>,
    pub(crate) earlier: DriveLimitState<In>,
    pub(crate) now: DriveLimitState<Out>,
    pub(crate) flags: DriveLimitFlags<Out>,
    slacks: Rom<4, 7>,
    present: DFF<Reach>,
    slack: DFF<Bits<7>>,
    is_counting: DFF<Bit>,
    is_cleared: DFF<Bit>,
    kept: Register<DriveLimitState>,
    found: Register<DriveLimitFlags>,
}

impl DriveLimit {
    /// The clocks until its outputs follow its inputs.
    pub const LATENCY: u32 = 3;

    /// With the slack that each reading of the voltage earns.
    pub fn new(tuning: &Tuning) -> Self {
        let slack = |band| {
            // The sample may be from a trough of the ripple.
            let sense = tuning.senses.voltage;
            let peak = top_of(band).map_or(f64::INFINITY, volts) * (1.0 + sense.ripple[1]);
            steps(1.0 + (SLACK * (1.0 - sense.share(peak))).max(LEAST_SLACK)) / 2
        };
        DriveLimit!(slacks: Rom::new(slack))
    }
}

impl Logic for DriveLimit {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slacks, present, slack, kept, found, is_counting, is_cleared);
        DriveLimitState::join(&mut self.kept.q, &mut self.now);
        DriveLimitFlags::join(&mut self.found.q, &mut self.flags);
        self.present.d.next = self.regulation.drive.val().get_bits::<11>(1);
        self.found.d.reached.next = self.present.q.val() > self.earlier.reach.val();

        self.slacks.address.next = self.band.val();
        self.slack.d.next = self.slacks.word.val();
        if self.tighten.val() {
            self.slack.d.next = 0.into();
        }
        self.kept.d.reach.next = self.earlier.reach.val();
        if self.rose.val() || self.tighten.val() {
            self.kept.d.reach.next = self.present.q.val() + bit_cast::<11, 7>(self.slack.q.val());
        }

        self.found.d.lingering.next = self.earlier.doubted.val() >= 2;
        self.found.d.expired.next = self.earlier.doubted.val() >= 16;
        self.kept.d.doubted.next = self.earlier.doubted.val();
        self.is_counting.d.next = self.doubt.val() && self.slow.tick.val();
        self.is_cleared.d.next = self.cleared.val();
        if self.is_cleared.q.val() {
            self.kept.d.doubted.next = 0.into();
        } else if self.is_counting.q.val() && !self.flags.expired.val() {
            self.kept.d.doubted.next = self.earlier.doubted.val() + 1;
        }
    }
}
