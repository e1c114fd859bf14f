use super::NoiseFilter;
use super::signals::Scan;
use ccfl_rtl::blocks::{Ram, Slot, Synchronizer, Timer};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::interface::{Samples, Stops};
use ccfl_rtl::ports::{Ports, dff_setup};
use ccfl_rtl::slices::QuickSlices;
use ccfl_rtl::units::{CLOCK_HZ, Code};
use rust_hdl::prelude::*;
use std::ops::RangeInclusive;

/// Twelve channels, then VDIM or VINS.
const INPUTS: u64 = 13;

/// The fields of a command. Every frame sets the range, because a brown-out resets it.
const MANUAL_MODE: u64 = 0b0001 << 12;
const SETS_OPTIONS: u64 = 1 << 11;
const DOUBLE_RANGE: u64 = 1 << 6;
const LOWEST_CHANNEL_BIT: u64 = 7;

/// From 1.44 µs, which gives the ADC its 325 ns to acquire, to a scan of 21.6 µs.
const FRAME_CLOCKS: RangeInclusive<u64> = 144..=166;

/// Scans two ADS7953 that share CS, SCLK and SDI: one has FB and VDIM, the other OVP and VINS.
///
/// ```text
/// clock of frame  0   4   8        124 128 132      144…166
/// cs_n            ▁▁▁▁▁▁▁▁▁▁ ┄ ▁▁▁▁▁▁▁▁▁▁▁▁▔▔▔▔▔▔▔▔▔▁
/// sclk            ▁▁▁▁▔▔▔▔▁▁ ┄ ▁▁▁▁▔▔▔▔▁▁▁▁▁▁▁▁▁▁▁▁▁▁   12.5 MHz
/// ```
///
/// A reply names its channel, which must be the one asked for two frames earlier. Its data is used
/// only once the *next* reply's channel has proved right too, so a line that sticks in mid-frame
/// never passes for a measurement.
#[derive(LogicBlock, Ports)]
pub struct AdcScanner {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) stops: Stops<In>,
    pub(crate) adc_cs_n: Signal<Out, Bit>,
    pub(crate) adc_sclk: Signal<Out, Bit>,
    pub(crate) adc_sdi: Signal<Out, Bit>,
    pub(crate) adc_sdo_fb: Signal<In, Bit>,
    pub(crate) adc_sdo_ovp: Signal<In, Bit>,
    /// The `samples` answer this within two clocks.
    pub(crate) wanted_input: Signal<In, Slot>,
    pub(crate) samples: Samples<Out>,
    /// The dimming pin, without the converter's noise.
    pub(crate) pin_vdim: Signal<Out, Code>,
    /// The last sixteen replies were in sequence, so every value is fresh.
    pub(crate) adc_healthy: Signal<Out, Bit>,
    pub(crate) scan: Scan<Out>,
    last_but_one: Constant<Bits<8>>,
    /// A command, but for its channel, and where that goes.
    options: Constant<Bits<16>>,
    channel_at: Constant<Bits<4>>,
    last_input: Constant<Slot>,
    /// The clock of the frame: eight for each of sixteen bits, and then the pause.
    age: DFF<Bits<8>>,
    in_pause: Signal<Local, Bit>,
    in_second_half_of_bit: Signal<Local, Bit>,
    frame_end: DFF<Bit>,
    /// The pins rest from configuration until a frame begins out of reset.
    started: DFF<Bit>,
    selecting: DFF<Bit>,
    sclk_pin: DFF<Bit>,
    sdi_pin: DFF<Bit>,
    command: Signal<Local, Bits<16>>,
    command_bit: Signal<Local, Bits<4>>,
    /// The channel asked for in this frame, and in each of the three before.
    asked: [DFF<Slot>; 4],
    fb_sync: Synchronizer,
    ovp_sync: Synchronizer,
    shifting: DFF<Bit>,
    fb_reply: DFF<Bits<16>>,
    ovp_reply: DFF<Bits<16>>,
    /// The replies hold this frame's channel below the last frame's data.
    checking: DFF<Bit>,
    accepted: DFF<Bit>,
    rejected: DFF<Bit>,
    in_sequence: Signal<Local, Bit>,
    good_replies: Timer,
    /// For each input, the second converter's sample above the first one's.
    latest: Ram<4, 24>,
    steady_vdim: NoiseFilter,
    last_vins: DFF<Code>,
}

impl AdcScanner {
    /// A scanner whose pace suits the controller's lamp frequencies.
    pub fn new(controller: &Controller) -> Self {
        Self::with_frame(Self::frame_clocks(controller))
    }

    /// The quickest scanner, for logic that times its own signals by it.
    pub fn quickest() -> Self {
        Self::with_frame(*FRAME_CLOCKS.start())
    }

    /// When that one samples an input in some scan, in clocks from the `fresh` of input 12 before
    /// scan 0. That comes in the frame that converts input 0, once a reply has named its channel.
    pub fn quickest_sampling(scan: u64, input: usize) -> i64 {
        ((scan * INPUTS + input as u64) * FRAME_CLOCKS.start()) as i64 - 33
    }

    fn with_frame(clocks: u64) -> Self {
        AdcScanner!(
            last_but_one: Constant::new(bits(clocks - 2)),
            options: Constant::new(bits(MANUAL_MODE | SETS_OPTIONS | DOUBLE_RANGE)),
            channel_at: Constant::new(bits(LOWEST_CHANNEL_BIT)),
            last_input: Constant::new(bits(INPUTS - 1)),
            good_replies: Timer::new(16),
        )
    }

    /// The clocks from one sample of an input to the next.
    pub fn scan_clocks(controller: &Controller) -> u64 {
        INPUTS * Self::frame_clocks(controller)
    }

    /// The frame length whose scan is furthest from locking on to the ripple of FB and OVP.
    ///
    /// The ripple repeats every half period of the lamp. A scan that lasts a whole number of those
    /// would always meet it at the same point, and the loop would regulate that point, not the mean.
    /// Scan and lamp share a clock, so a length chosen here stays right.
    fn frame_clocks(controller: &Controller) -> u64 {
        let ramp = controller.description().ramp;
        let [running, striking] = ramp.periods.map(|period| period as f64 / 2.0);
        // A drive with one pulse per cycle has unequal half waves, and so ripple at half the rate too.
        let at_half_rate = (2.0 * CLOCK_HZ / controller.timing().run_frequency).round() / 2.0;
        let other = if ramp.alternating { striking } else { at_half_rate };
        let aliasing = |frame: u64, ripple_clocks: f64| -> f64 {
            let ripples = (INPUTS * frame) as f64 / ripple_clocks;
            // Harmonic n of a filtered, rectified sine falls as n³. The slower its alias, the worse.
            let harm = |n: f64| n.powi(-3) / ((ripples * n - (ripples * n).round()).abs() + 1e-3);
            [1.0, 2.0, 3.0, 4.0, 5.0].map(harm).iter().sum()
        };
        let cost = |frame: &u64| aliasing(*frame, running) + aliasing(*frame, other);
        FRAME_CLOCKS.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(*FRAME_CLOCKS.start())
    }
}

impl Logic for AdcScanner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, started, selecting, fb_reply, ovp_reply, last_vins);
        clock!(self, clock, steady_vdim);
        clock!(self, clock, age, frame_end, sclk_pin, sdi_pin, fb_sync, ovp_sync, shifting);
        clock!(self, clock, checking, accepted, rejected, good_replies, latest);
        for i in 0..4 {
            dff_setup!(self, clock, asked[i]);
        }

        self.age.d.next = self.age.q.val() + 1;
        self.frame_end.d.next = self.age.q.val() == self.last_but_one.val();
        if self.frame_end.q.val() {
            self.age.d.next = 0.into();
            self.started.d.next = self.started.q.val() || !self.stops.reset.val();
            self.asked[0].d.next = self.asked[0].q.val() + 1;
            if self.asked[0].q.val() == self.last_input.val() {
                self.asked[0].d.next = 0.into();
            }
            for i in 1..4 {
                self.asked[i].d.next = self.asked[i - 1].q.val();
            }
        }

        self.in_pause.next = self.age.q.val().get_bit(7);
        self.in_second_half_of_bit.next = self.age.q.val().get_bit(2);
        self.command.next = (bit_cast::<16, 4>(self.asked[0].q.val()) << self.channel_at.val())
            | self.options.val();
        self.command_bit.next = self.age.q.val().get_bits::<4>(3) ^ 15;
        self.sdi_pin.d.next =
            self.started.q.val() && self.command.val().get_bit(self.command_bit.val().index());
        self.sclk_pin.d.next =
            self.started.q.val() && self.in_second_half_of_bit.val() && !self.in_pause.val();
        if !self.in_pause.val() {
            self.selecting.d.next = self.started.q.val();
        } else if self.in_second_half_of_bit.val() {
            self.selecting.d.next = false;
        }
        self.adc_cs_n.next = !self.selecting.q.val();
        self.adc_sclk.next = self.sclk_pin.q.val();
        self.adc_sdi.next = self.sdi_pin.q.val();

        // Each bit is sampled 60 ns after the edge that sent it, leaving room for wires and pads.
        self.fb_sync.pin.next = self.adc_sdo_fb.val();
        self.ovp_sync.pin.next = self.adc_sdo_ovp.val();
        self.shifting.d.next = !self.in_pause.val() && self.age.q.val().get_bits::<3>(0).all();
        if self.shifting.q.val() {
            self.fb_reply.d.next =
                (self.fb_reply.q.val() << 1).replace_bit(0, self.fb_sync.level.val());
            self.ovp_reply.d.next =
                (self.ovp_reply.q.val() << 1).replace_bit(0, self.ovp_sync.level.val());
        }

        // By then the four bits of the channel are in.
        self.checking.d.next = self.age.q.val() == 32;
        self.in_sequence.next = (self.fb_reply.q.val().get_bits::<4>(0) == self.asked[2].q.val())
            && (self.ovp_reply.q.val().get_bits::<4>(0) == self.asked[2].q.val());
        self.accepted.d.next = self.checking.q.val() && self.in_sequence.val();
        self.rejected.d.next =
            (self.checking.q.val() && !self.in_sequence.val()) || self.stops.reset.val();
        self.good_replies.run.next = !self.rejected.q.val();
        self.good_replies.tick.next = self.accepted.q.val();
        self.adc_healthy.next = self.good_replies.done.val();

        self.scan.fresh.next = self.accepted.q.val();
        self.scan.slot.next = self.asked[3].q.val();
        self.latest.write.next = self.accepted.q.val();
        self.latest.write_address.next = self.asked[3].q.val();
        self.latest.value.next = (bit_cast::<24, 12>(self.ovp_reply.q.val().get_bits::<12>(4))
            << 12)
            | bit_cast::<24, 12>(self.fb_reply.q.val().get_bits::<12>(4));
        self.latest.read_address.next = self.wanted_input.val();
        self.samples.fb.next = self.latest.word.val().get_bits::<12>(0);
        self.samples.ovp.next = self.latest.word.val().get_bits::<12>(12);
        self.steady_vdim.sample.next = self.fb_reply.q.val().get_bits::<12>(4);
        self.steady_vdim.fresh.next =
            self.accepted.q.val() && (self.asked[3].q.val() == self.last_input.val());
        if self.steady_vdim.fresh.val() {
            self.last_vins.d.next = self.ovp_reply.q.val().get_bits::<12>(4);
        }
        self.pin_vdim.next = self.steady_vdim.value.val();
        self.samples.vins.next = self.last_vins.q.val();
        self.scan.ends.next = self.frame_end.q.val() && !self.asked[0].q.val().any();
    }
}
