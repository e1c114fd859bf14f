use super::balance::{Band, top_of};
use crate::blocks::{Rom, Slot, SlotRam};
use crate::control::tuning::{Tuning, steps};
use crate::design::units::volts;
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// The part of the way to the voltage limit that one sign of life is good for.
const SLACK: f64 = 0.75;
/// At the limit it is good for this much more drive, so that the loop can still follow the supply.
const LEAST_SLACK: f64 = 0.007;

/// The drive in twos of steps.
type Reach = Bits<11>;

/// Lets an unloaded tank's drive rise only as fast as the voltage sense answers, and times how
/// long a channel has been in doubt. Settles in three clocks.
///
/// Near its resonance a tank's gain varies twofold with its tolerances, so no fixed drive both
/// strikes every lamp and keeps the limit. But each time that the sense rises it has shown itself
/// alive, and the drive may go most of the way to where that reading puts the limit. A sense that
/// has come off, shorted or stuck never rises again.
#[derive(LogicBlock, Ports)]
pub struct Leash {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) tick: Signal<In, Bit>,
    pub(crate) drive: Signal<In, Bits<12>>,
    pub(crate) band: Signal<In, Band>,
    pub(crate) rose: Signal<In, Bit>,
    /// A lamp loads the tank, or the drive starts again. The leash keeps no slack for later.
    pub(crate) gather: Signal<In, Bit>,
    /// The doubt goes on, or is over. With neither, the count stands.
    pub(crate) doubt: Signal<In, Bit>,
    pub(crate) acquit: Signal<In, Bit>,
    /// The drive is as high as the sense has vouched for.
    pub(crate) taut: Signal<Out, Bit>,
    /// The doubt has lasted two ticks, and sixteen.
    pub(crate) lingering: Signal<Out, Bit>,
    pub(crate) convicted: Signal<Out, Bit>,
    slacks: Rom<4, 7>,
    /// The ticks of doubt, above the reach.
    memory: SlotRam<16>,
    present: DFF<Reach>,
    slack: DFF<Bits<7>>,
    reach: DFF<Reach>,
    doubted: DFF<Bits<5>>,
    is_taut: DFF<Bit>,
    is_lingering: DFF<Bit>,
    is_convicted: DFF<Bit>,
}

impl Leash {
    /// With the slack that each reading of the voltage earns.
    pub fn new(tuning: &Tuning) -> Self {
        let slack = |band| {
            // The sample may be from a trough of the ripple.
            let sense = tuning.senses.voltage;
            let peak = top_of(band).map_or(f64::INFINITY, volts) * (1.0 + sense.ripple[1]);
            steps(1.0 + (SLACK * (1.0 - sense.share(peak))).max(LEAST_SLACK)) / 2
        };
        Leash!(slacks: Rom::new(slack))
    }
}

impl Logic for Leash {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slacks, memory, present, slack, reach, doubted, is_taut);
        clock!(self, clock, is_lingering, is_convicted);
        self.present.d.next = self.drive.val().get_bits::<11>(1);
        self.is_taut.d.next = self.present.q.val() > self.memory.stored.val().get_bits::<11>(0);
        self.taut.next = self.is_taut.q.val();

        self.slacks.address.next = self.band.val();
        self.slack.d.next = self.slacks.word.val();
        if self.gather.val() {
            self.slack.d.next = 0.into();
        }
        self.reach.d.next = self.memory.stored.val().get_bits::<11>(0);
        if self.rose.val() || self.gather.val() {
            self.reach.d.next = self.present.q.val() + bit_cast::<11, 7>(self.slack.q.val());
        }

        self.is_convicted.d.next = self.memory.stored.val().get_bit(15);
        self.is_lingering.d.next = self.memory.stored.val().get_bits::<4>(12).any();
        self.lingering.next = self.is_lingering.q.val();
        self.convicted.next = self.is_convicted.q.val();
        self.doubted.d.next = self.memory.stored.val().get_bits::<5>(11);
        if self.acquit.val() {
            self.doubted.d.next = 0.into();
        } else if self.doubt.val() && self.tick.val() && !self.is_convicted.q.val() {
            self.doubted.d.next = self.memory.stored.val().get_bits::<5>(11) + 1;
        }

        self.memory.read_slot.next = self.slot.val();
        self.memory.write_slot.next = self.slot.val();
        self.memory.write.next = self.commit.val();
        self.memory.value.next = (bit_cast::<16, 5>(self.doubted.q.val()) << 11)
            | bit_cast::<16, 11>(self.reach.q.val());
    }
}
