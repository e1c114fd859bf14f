use super::{Fraction, Light, Span};
use crate::blocks::{Multiplier, Slot, SlotRam, SlotSequencer};
use crate::chips::universal::Settings;
use crate::design::units::code;
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// FB summed over one cycle, at the rated current and during the overdrive.
pub(super) fn light_per_cycle(settings: &Settings) -> [f64; 2] {
    let rounds = 1.0 / (settings.frequency_of(settings.running_length()) * SlotSequencer::ROUND);
    settings.targets().map(|volts| f64::from(code(volts)) * rounds)
}

/// The light that one channel is to give in a frame. Settles in five rounds.
#[derive(LogicBlock, Ports)]
pub struct Allowance {
    pub(crate) clock: Signal<In, Clock>,
    /// Clears each trim, if it lasts a round.
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) round: Signal<In, Bit>,
    /// That channel's light is to be so many 256ths lower. Both must stand for a round.
    pub(crate) trim_channel: Signal<In, Slot>,
    pub(crate) trim: Signal<In, Bits<8>>,
    pub(crate) brightness: Signal<In, Fraction>,
    pub(crate) cycles: Signal<In, Bits<12>>,
    pub(crate) overdriven: Signal<In, Bit>,
    pub(crate) channel: Signal<In, Slot>,
    /// That light, as a time at the full current and as a sum of FB.
    pub(crate) length: Signal<Out, Span>,
    pub(crate) due: Signal<Out, Light>,
    /// The same as a part of the full light, after three rounds.
    pub(crate) share: Signal<Out, Fraction>,
    /// For a 32nd of a cycle.
    rated_light: Constant<Bits<12>>,
    raised_light: Constant<Bits<12>>,
    trims: SlotRam<8>,
    is_trimmed: DFF<Bit>,
    is_wanted: DFF<Bit>,
    /// In 256ths.
    kept: DFF<Bits<9>>,
    trimming: Multiplier<12, 20>,
    timing: Multiplier<15, 26>,
    weighing: Multiplier<20, 26>,
}

impl Allowance {
    /// With the design's frequency and set points.
    pub fn new(settings: &Settings) -> Self {
        let constant = |light: f64| Constant::new(bits((light / 32.0).round() as u64));
        let [rated_light, raised_light] = light_per_cycle(settings).map(constant);
        Allowance!(rated_light, raised_light)
    }
}

impl Logic for Allowance {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept);
        clock!(self, clock, trims, is_trimmed, is_wanted, trimming, timing, weighing);
        self.is_trimmed.d.next = self.reset.val() || (self.slot.val() == self.trim_channel.val());
        self.trims.read_slot.next = self.slot.val();
        self.trims.write_slot.next = self.slot.val();
        self.trims.write.next = self.commit.val() && self.is_trimmed.q.val();
        self.trims.value.next = self.trim.val();
        if self.reset.val() {
            self.trims.value.next = 0.into();
        }
        self.is_wanted.d.next = self.slot.val() == self.channel.val();
        if self.commit.val() && self.is_wanted.q.val() {
            self.kept.d.next = 256 - bit_cast::<9, 8>(self.trims.stored.val());
        }

        self.trimming.slot.next = self.slot.val();
        self.trimming.commit.next = self.commit.val();
        self.trimming.round.next = self.round.val();
        self.trimming.value.next = self.brightness.val();
        self.trimming.factor.next = bit_cast::<12, 9>(self.kept.q.val());
        self.share.next = self.trimming.product.val().get_bits::<12>(8);

        self.timing.slot.next = self.slot.val();
        self.timing.commit.next = self.commit.val();
        self.timing.round.next = self.round.val();
        self.timing.value.next = self.trimming.product.val().get_bits::<15>(5);
        self.timing.factor.next = self.cycles.val();
        self.length.next = self.timing.product.val().get_bits::<17>(9);

        self.weighing.slot.next = self.slot.val();
        self.weighing.commit.next = self.commit.val();
        self.weighing.round.next = self.round.val();
        self.weighing.value.next = self.timing.product.val().get_bits::<20>(6);
        self.weighing.factor.next = self.rated_light.val();
        if self.overdriven.val() {
            self.weighing.factor.next = self.raised_light.val();
        }
        self.due.next = self.weighing.product.val().get_bits::<22>(4);
    }
}
