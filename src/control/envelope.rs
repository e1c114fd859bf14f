use super::DriveLaw;
use super::cadence::CyclePart;
use super::tuning::{Steps, Tuning, held, steps};
use crate::blocks::{Rom, Slot, SlotFlag, SlotRam};
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// Where the envelope waits in the dark, and the least that a partial cycle gets.
const DARK: f64 = 1.0 / 16.0;
/// This near to where it is heading, an edge is over: 32 steps, or 8 %.
const NEARLY: u64 = 32;
/// The drive's relative rise per second while a lamp is helped: slow enough that a lamp which
/// comes up quickly has done so before it matters.
const BOOST_RATE: f64 = 500.0;
/// Where the switches let go, a last cycle with less drive than this only brakes the tank, and one
/// with more adds nothing. A loop around the light needs every step to count. These figures are
/// from the switching model.
const USEFUL_PARTS: [f64; 2] = [0.4, 1.0];
/// A hurry and a retreat are this much faster.
const FASTER: i64 = 3;

/// Each cycle's drive, as a part of the steady one. Settles in four clocks.
///
/// ```text
/// 1 ┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄▅▇▇▇▇▇▇▇▇┄┄┄┄┄┄
///         ▂▃▃▃▃▃▃▃▃▄▄▅▅▅▅         ▄
/// 0 ▁▁▁▁▂▅ plateau  boost  loaded  ▁▁▁▁
/// ```
///
/// A burst first heads for a plateau that is safe with no load, and for the steady drive once the
/// lamp loads the tank. On most tanks the two are the same. Every whole cycle halves the distance
/// in logarithms, so a burst begins with 25, 50, 71, 84, 92 and 96 %, which keeps the tank from
/// ringing. The same rule leads from the striking frequency's drive to the running one's.
#[derive(LogicBlock, Ports)]
pub struct Envelope {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    /// The [`Regulator`](super::Regulator)'s. It comes three clocks before the inputs below.
    pub(crate) drive: Signal<In, Bits<12>>,
    /// The [`DriveLaw`]'s and [`Arrival`](super::Arrival)'s, a clock after that.
    pub(crate) lack: Signal<In, Bits<11>>,
    pub(crate) loaded: Signal<In, Bit>,
    /// The channel is off.
    pub(crate) clear: Signal<In, Bit>,
    pub(crate) striking: Signal<In, Bit>,
    /// A [`Cadence`](super::Cadence)'s, and the channel's [`BurstMeter`](super::BurstMeter)'s.
    pub(crate) parity: Signal<In, Bit>,
    pub(crate) whole: Signal<In, Bit>,
    pub(crate) partial: Signal<In, Bit>,
    pub(crate) part: Signal<In, CyclePart>,
    /// The lamp needs more voltage. These three may come two clocks after the inputs above.
    pub(crate) boost: Signal<In, Bit>,
    /// The voltage is near its limit, with the lamp not yet up.
    pub(crate) retreat: Signal<In, Bit>,
    /// It needs it sooner, because its own load keeps the voltage down.
    pub(crate) hurry: Signal<In, Bit>,
    /// For the next cycle.
    pub(crate) share: Signal<Out, Steps>,
    pub(crate) dark: Signal<Out, Bit>,
    /// The same for a steady lamp, at once.
    pub(crate) steady_share: Signal<Out, Steps>,
    /// These three tell how things stood before this turn. The cycle is not a dark one.
    pub(crate) driven: Signal<Out, Bit>,
    /// It is dark, or on its way to the plateau.
    pub(crate) rising: Signal<Out, Bit>,
    /// It has nearly the steady drive, or more.
    pub(crate) full: Signal<Out, Bit>,
    striking_share: Constant<Steps>,
    dark_share: Constant<Steps>,
    unloaded_drive: Constant<Steps>,
    lack_mask: Constant<Bits<10>>,
    nearly: Constant<Steps>,
    boost_step: Constant<Steps>,
    hurry_step: Constant<Steps>,
    retreat_step: Constant<Steps>,
    part_shares: Rom<6, 14>,
    shares: SlotRam<16>,
    interrupted: SlotFlag,
    earlier: DFF<Steps>,
    was_driven: DFF<Bit>,
    is_new: DFF<Bit>,
    extra: DFF<Bits<10>>,
    allowed: DFF<Steps>,
    room: DFF<Steps>,
    plateau: DFF<Steps>,
    /// From the plateau, and from the steady drive, each with `NEARLY` added.
    above_plateau: DFF<Steps>,
    above_steady: DFF<Steps>,
    sum: DFF<Steps>,
    halfway: Signal<Local, Steps>,
    push: DFF<Steps>,
    pushed: Signal<Local, Steps>,
    weakened: DFF<Steps>,
    after: DFF<Steps>,
    is_driven: DFF<Bit>,
    is_interrupted: DFF<Bit>,
}

impl Envelope {
    /// With the burst's edges sized for the plant's tank.
    pub fn new(tuning: &Tuning) -> Self {
        let boost = steps((BOOST_RATE / tuning.timing.run_frequency).exp()).max(1);
        let unloaded = steps(tuning.unloaded_drive() / Tuning::LEAST_DRIVE).clamp(0, 4095);
        // Prolonged pulses grow less than in proportion to the overlap, so their plateau needs
        // three eighths more feed-forward. That figure is from the switching model.
        let lack_mask = if tuning.prolongs_pulses() { 0x3ff } else { 0 };
        let unloaded = unloaded - ((DriveLaw::lack_at(tuning, 1.0) * 3 / 8) & lack_mask);
        let [least, most] =
            if tuning.meters_light && tuning.lets_go { USEFUL_PARTS } else { [0.0, 1.0] };
        let share = |part| (least + (most - least) * f64::from(part) / 64.0).max(DARK);
        Envelope!(
            striking_share: Constant::new(held(steps(tuning.striking_drive()))),
            dark_share: Constant::new(held(steps(DARK))),
            unloaded_drive: Constant::new(held(unloaded)),
            lack_mask: Constant::new(bits(lack_mask as u64)),
            nearly: Constant::new(bits(NEARLY)),
            boost_step: Constant::new(held(boost)),
            hurry_step: Constant::new(held(FASTER * boost)),
            retreat_step: Constant::new(held(-FASTER * boost)),
            part_shares: Rom::new(|part| steps(share(part))),
        )
    }
}

impl Logic for Envelope {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            part_shares,
            shares,
            interrupted,
            earlier,
            was_driven,
            is_new,
            allowed,
            room
        );
        clock!(self, clock, plateau, above_plateau, above_steady, sum, push, extra);
        clock!(self, clock, weakened, after, is_driven, is_interrupted);
        self.earlier.d.next = self.shares.stored.val().get_bits::<14>(0);
        self.was_driven.d.next = self.shares.stored.val().get_bit(14);
        self.is_new.d.next = self.shares.stored.val().get_bit(15) != self.parity.val();

        self.extra.d.next = (bit_cast::<10, 9>(self.lack.val().get_bits::<9>(2))
            + bit_cast::<10, 8>(self.lack.val().get_bits::<8>(3)))
            & self.lack_mask.val();
        self.allowed.d.next = self.unloaded_drive.val() + bit_cast::<14, 10>(self.extra.q.val());
        self.room.d.next = self.allowed.q.val() - bit_cast::<14, 12>(self.drive.val());
        self.plateau.d.next = 0.into();
        if self.room.q.val().get_bit(13) {
            self.plateau.d.next = self.room.q.val();
        }
        self.above_steady.d.next = self.earlier.q.val() + self.nearly.val();
        self.above_plateau.d.next = self.above_steady.q.val() - self.plateau.q.val();
        self.driven.next = self.was_driven.q.val();
        self.rising.next = self.interrupted.earlier.val()
            && self.above_plateau.q.val().get_bit(13)
            && !self.striking.val();
        self.full.next = !self.above_steady.q.val().get_bit(13);

        // The extra step rounds upwards, so that an edge comes all the way to its goal.
        self.sum.d.next = self.earlier.q.val() + self.plateau.q.val() + 1;
        if self.loaded.val() {
            self.sum.d.next = self.earlier.q.val() + (self.earlier.q.val() >> 13);
        }
        self.halfway.next = (self.sum.q.val() >> 1).replace_bit(13, self.sum.q.val().get_bit(13));
        self.push.d.next = self.boost_step.val();
        if self.retreat.val() {
            self.push.d.next = self.retreat_step.val();
        } else if self.hurry.val() {
            self.push.d.next = self.hurry_step.val();
        }
        self.pushed.next = self.earlier.q.val() + self.push.q.val();
        self.part_shares.address.next = self.part.val();
        self.weakened.d.next = self.halfway.val() + self.part_shares.word.val();

        self.steady_share.next = 0.into();
        if self.striking.val() {
            self.steady_share.next = self.striking_share.val();
        }
        self.after.d.next = self.earlier.q.val();
        self.is_driven.d.next = self.was_driven.q.val();
        self.is_interrupted.d.next = self.rising.val();
        if self.clear.val() || self.striking.val() {
            self.after.d.next = self.steady_share.val();
            self.is_driven.d.next = true;
            self.is_interrupted.d.next = true;
        } else if self.is_new.q.val() {
            self.is_driven.d.next = self.whole.val() || self.partial.val();
            self.is_interrupted.d.next = self.rising.val() || !self.whole.val();
            if !self.whole.val() {
                self.after.d.next = self.dark_share.val();
                if self.partial.val() {
                    self.after.d.next = self.weakened.q.val();
                }
            } else if self.retreat.val() {
                // No further than to the dark, whatever the voltage sense says.
                if self.earlier.q.val().get_bits::<4>(10) != 14 {
                    self.after.d.next = self.pushed.val();
                }
            } else if self.boost.val() {
                // No further than to twice the drive.
                if self.earlier.q.val().get_bits::<6>(8) != 1 {
                    self.after.d.next = self.pushed.val();
                }
            } else {
                self.after.d.next = self.halfway.val();
            }
        }
        self.share.next = self.after.q.val();
        self.dark.next = !self.is_driven.q.val();

        self.interrupted.commit.next = self.commit.val();
        self.interrupted.now.next = self.is_interrupted.q.val();
        self.shares.read_slot.next = self.slot.val();
        self.shares.write_slot.next = self.slot.val();
        self.shares.write.next = self.commit.val();
        self.shares.value.next = bit_cast::<16, 14>(self.after.q.val())
            .replace_bit(14, self.is_driven.q.val())
            .replace_bit(15, self.parity.val());
    }
}
