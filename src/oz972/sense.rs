use super::{FB_TARGET, OVP_THRESHOLD};
use crate::array::Settings;
use crate::blocks::Comparator;
use crate::protection::{SOME_CURRENT, SOME_VOLTAGE};
use crate::units::Code;
use crate::{assemble, ports};
use rust_hdl::prelude::*;

/// The comparators on FB and OVP. Latency: one clock.
#[derive(LogicBlock)]
pub struct Sense {
    pub clock: Signal<In, Clock>,
    pub fb: Signal<In, Code>,
    pub ovp: Signal<In, Code>,
    /// A sixteenth of the rated current: what FB shows of a burst that lasts one cycle.
    pub some_current: Signal<Out, Bit>,
    /// A quarter of the rated current.
    pub lit: Signal<Out, Bit>,
    /// Fifteen sixteenths of the rated current.
    pub regulated: Signal<Out, Bit>,
    /// 40 % of a lit lamp's voltage.
    pub some_voltage: Signal<Out, Bit>,
    /// The OVP threshold.
    pub at_limit: Signal<Out, Bit>,
    /// A quarter above it.
    pub far_over_limit: Signal<Out, Bit>,
    fb_low: Comparator,
    fb_lit: Comparator,
    fb_high: Comparator,
    ovp_low: Comparator,
    ovp_limit: Comparator,
    ovp_high: Comparator,
}

ports!(Sense: fb, ovp, some_current, lit, regulated, some_voltage, at_limit, far_over_limit);

impl Sense {
    pub fn new(settings: &Settings) -> Self {
        let lamp = settings.design().plant.lamp;
        assemble!(
            fb_low: Comparator::new(FB_TARGET * SOME_CURRENT),
            fb_lit: Comparator::new(FB_TARGET / 4.0),
            fb_high: Comparator::new(FB_TARGET * 15.0 / 16.0),
            ovp_low: Comparator::new(SOME_VOLTAGE * OVP_THRESHOLD * lamp.voltage / lamp.limit),
            ovp_limit: Comparator::new(OVP_THRESHOLD),
            ovp_high: Comparator::new(1.25 * OVP_THRESHOLD);
            clock, fb, ovp, some_current, lit, regulated, some_voltage, at_limit, far_over_limit
        )
    }
}

impl Logic for Sense {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, fb_low, fb_lit, fb_high, ovp_low, ovp_limit, ovp_high);
        self.fb_low.value.next = self.fb.val();
        self.fb_lit.value.next = self.fb.val();
        self.fb_high.value.next = self.fb.val();
        self.ovp_low.value.next = self.ovp.val();
        self.ovp_limit.value.next = self.ovp.val();
        self.ovp_high.value.next = self.ovp.val();
        self.some_current.next = self.fb_low.reached.val();
        self.lit.next = self.fb_lit.reached.val();
        self.regulated.next = self.fb_high.reached.val();
        self.some_voltage.next = self.ovp_low.reached.val();
        self.at_limit.next = self.ovp_limit.reached.val();
        self.far_over_limit.next = self.ovp_high.reached.val();
    }
}
