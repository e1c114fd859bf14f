use super::margins::{EXPLAINS_A_TRIP, LEAST_SLACK, SLACK};
use super::plausibility::{Band, top_of};
use super::thresholds::Evidence;
use crate::blocks::Rom;
use crate::bundle;
use crate::control::signals::{Regulation, Sample};
use crate::control::tuning::{Tuning, steps};
use crate::design::units::{code, volts};
use crate::hdl::ports::Ports;
use crate::hdl::register::Register;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

bundle! {
/// What is kept of a channel's limit.
pub struct Reach {
  /// The most drive that the voltage sense has vouched for, in twos of steps.
  drive: Bits<11>,
  /// The reading that it must pass to vouch for more, in 64s of codes.
  mark: Bits<6>,
} }

/// Lets an unloaded tank's drive rise only as fast as the voltage sense answers.
///
/// Near its resonance a tank's gain varies twofold with its tolerances, so no fixed drive both
/// strikes every lamp and keeps the limit. But each time that the sense rises it has shown itself
/// alive, and the drive may go most of the way to where that reading puts the limit. A sense that
/// has come off, shorted or stuck never rises again. A rise is one of 64 codes, which no noise
/// makes. Near the limit there is no room for that, so there any rise counts, and on a noisy board
/// the voltage trip is the limit.
#[derive(LogicBlock, Ports)]
pub struct DriveLimit {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) seen: Evidence<In>,
    pub(crate) regulation: Regulation<In>,
    pub(crate) sample: Sample<In>,
    pub(crate) band: Signal<In, Band>,
    pub(crate) rose: Signal<In, Bit>,
    pub(crate) earlier: Reach<In>,
    pub(crate) now: Reach<Out>,
    /// The drive is beyond what is trusted, and as high as the sense has vouched for.
    pub(crate) reached: Signal<Out, Bit>,
    slacks: Rom<4, 7>,
    /// A lamp loads the tank, or the drive starts again. No slack is kept for later.
    tightens: Signal<Local, Bit>,
    near_limit: Constant<Bits<6>>,
    reading: Signal<Local, Bits<6>>,
    /// The mark less the reading, in two's complement.
    below_mark: DFF<Bits<7>>,
    is_near_limit: DFF<Bit>,
    present: DFF<Bits<11>>,
    slack: DFF<Bits<7>>,
    reach: Register<Reach>,
    is_reached: DFF<Bit>,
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
        let near_limit = code(tuning.senses.voltage.pin(EXPLAINS_A_TRIP)) / 64;
        DriveLimit!(slacks: Rom::new(slack), near_limit: Constant::new(near_limit.to_bits()))
    }
}

impl Logic for DriveLimit {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slacks, present, slack, reach, is_reached, below_mark, is_near_limit);
        self.present.d.next = self.regulation.drive.val().get_bits::<11>(1);
        self.is_reached.d.next = self.present.q.val() > self.earlier.drive.val();
        self.reached.next = self.is_reached.q.val() && self.seen.range.above_trusted.val();

        self.tightens.next = self.seen.flags.some_current.val() || self.seen.drive.restart.val();
        self.slacks.address.next = self.band.val();
        self.slack.d.next = self.slacks.word.val();
        if self.tightens.val() {
            self.slack.d.next = 0.into();
        }
        self.reading.next = self.sample.voltage.val().get_bits::<6>(6);
        self.is_near_limit.d.next = self.reading.val() >= self.near_limit.val();
        self.below_mark.d.next =
            bit_cast::<7, 6>(self.earlier.mark.val()) - bit_cast::<7, 6>(self.reading.val());
        self.reach.d.drive.next = self.earlier.drive.val();
        self.reach.d.mark.next = self.earlier.mark.val();
        if self.below_mark.q.val().get_bit(6)
            || self.tightens.val()
            || (self.rose.val() && self.is_near_limit.q.val())
        {
            self.reach.d.drive.next = self.present.q.val() + bit_cast::<11, 7>(self.slack.q.val());
            self.reach.d.mark.next = self.reading.val();
        } else if self.below_mark.q.val().get_bits::<5>(1).any() {
            self.reach.d.mark.next = self.reading.val() + 1;
        }
        Reach::join(&mut self.reach.q, &mut self.now);
    }
}
