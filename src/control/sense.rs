use super::tuning::Tuning;
use crate::blocks::Comparator;
use crate::design::sense::Senses;
use crate::design::units::{Code, code, volts};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The part of the rated current that shows a lamp to be conducting.
pub const SOME_CURRENT: f64 = 1.0 / 16.0;
/// The part that shows a lamp to have struck: half of the least that one is taken to strike with.
const TRACE_OF_CURRENT: f64 = 0.01;
/// The part of the voltage limit up to which a lamp that is slow to come up is helped.
pub const NEAR_LIMIT: f64 = 7.0 / 8.0;
/// The part of a lit lamp's voltage sense below which the output counts as shorted.
pub(super) const SOME_VOLTAGE: f64 = 0.4;
/// Below this part of its rated current, a healthy lamp may drop out of its own accord.
pub(crate) const DIMMED: f64 = 0.75;

impl Tuning {
    /// The current sense from which a lamp counts as conducting. A diode may leave little of that
    /// current, and a lower threshold would take too long to show that it has stopped.
    pub fn conducting_volts(&self) -> f64 {
        self.senses.current.pin(SOME_CURRENT).max(SOME_CURRENT / 3.0 * self.current_volts())
    }

    /// The voltage sense at which the drive starts again from its least.
    pub(crate) fn far_over_volts(&self) -> f64 {
        self.senses.voltage.pin(1.25)
    }
}

/// The comparators on the current and the voltage. Latency: two clocks.
#[derive(LogicBlock, Ports)]
pub struct Sense {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) current: Signal<In, Code>,
    pub(crate) target: Signal<In, Code>,
    pub(crate) voltage: Signal<In, Code>,
    /// The limit in force, which may be below the design's.
    pub(crate) limit: Signal<In, Code>,
    pub(crate) trace: Signal<Out, Bit>,
    pub(crate) some_current: Signal<Out, Bit>,
    /// The current has reached a quarter of its target, a half, 15/16 and 9/8.
    pub(crate) quarter: Signal<Out, Bit>,
    pub(crate) half: Signal<Out, Bit>,
    pub(crate) regulated: Signal<Out, Bit>,
    pub(crate) excessive: Signal<Out, Bit>,
    /// The target is low.
    pub(crate) dimmed: Signal<Out, Bit>,
    /// Always high without a voltage sense.
    pub(crate) some_voltage: Signal<Out, Bit>,
    /// Near the design's limit, or at the one in force.
    pub(crate) near_limit: Signal<Out, Bit>,
    /// The design's limit, and a quarter above it.
    pub(crate) at_limit: Signal<Out, Bit>,
    pub(crate) far_over_limit: Signal<Out, Bit>,
    dimmed_target: Constant<Code>,
    is_blind: Constant<Bit>,
    current_trace: Comparator,
    current_low: Comparator,
    voltage_low: Comparator,
    voltage_near: Comparator,
    voltage_limit: Comparator,
    voltage_high: Comparator,
    below_target: DFF<Code>,
    above_target: DFF<Bits<13>>,
    has_quarter: DFF<Bit>,
    has_half: DFF<Bit>,
    has_target: DFF<Bit>,
    has_excess: DFF<Bit>,
    is_dimmed: DFF<Bit>,
    is_near: DFF<Bit>,
    quarter_target: Signal<Local, Code>,
    half_target: Signal<Local, Code>,
    wide_target: Signal<Local, Bits<13>>,
}

impl Sense {
    /// With thresholds at the chip's own scales.
    pub fn new(tuning: &Tuning) -> Self {
        let Senses { current, voltage } = tuning.senses;
        Sense!(
            dimmed_target: Constant::new(code(current.pin(DIMMED)).to_bits()),
            is_blind: Constant::new(tuning.is_blind),
            current_low: Comparator::new(current.pin(SOME_CURRENT)),
            current_trace: Comparator::new(current.pin(TRACE_OF_CURRENT)),
            voltage_low: Comparator::new((SOME_VOLTAGE * tuning.lamp_volts(1.0)).max(volts(1))),
            voltage_near: Comparator::new(voltage.pin(NEAR_LIMIT)),
            voltage_limit: Comparator::new(voltage.set_point),
            voltage_high: Comparator::new(tuning.far_over_volts()),
        )
    }
}

impl Logic for Sense {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, current_low, voltage_low, voltage_limit, voltage_high, below_target);
        clock!(self, clock, above_target, voltage_near, has_quarter, has_half, has_target);
        clock!(self, clock, has_excess, is_dimmed, is_near, current_trace);

        self.quarter_target.next = self.target.val() >> 2;
        self.half_target.next = self.target.val() >> 1;
        self.wide_target.next = bit_cast::<13, 12>(self.target.val());
        self.below_target.d.next = self.target.val() - (self.target.val() >> 4);
        self.above_target.d.next = self.wide_target.val() + (self.wide_target.val() >> 3);
        self.current_low.value.next = self.current.val();
        self.has_quarter.d.next = self.current.val() >= self.quarter_target.val();
        self.has_half.d.next = self.current.val() >= self.half_target.val();
        self.has_target.d.next = self.current.val() >= self.below_target.q.val();
        self.has_excess.d.next =
            bit_cast::<13, 12>(self.current.val()) >= self.above_target.q.val();
        self.is_dimmed.d.next = self.target.val() < self.dimmed_target.val();
        self.current_trace.value.next = self.current.val();
        self.trace.next = self.current_trace.reached.val();
        self.some_current.next = self.current_low.reached.val();
        self.quarter.next = self.has_quarter.q.val();
        self.half.next = self.has_half.q.val();
        self.regulated.next = self.has_target.q.val();
        self.excessive.next = self.has_excess.q.val();
        self.dimmed.next = self.is_dimmed.q.val();

        self.is_near.d.next = self.voltage.val() >= self.limit.val();
        self.voltage_near.value.next = self.voltage.val();
        self.voltage_low.value.next = self.voltage.val();
        self.voltage_limit.value.next = self.voltage.val();
        self.voltage_high.value.next = self.voltage.val();
        self.some_voltage.next = self.voltage_low.reached.val() || self.is_blind.val();
        self.near_limit.next = self.is_near.q.val() || self.voltage_near.reached.val();
        self.at_limit.next = self.voltage_limit.reached.val();
        self.far_over_limit.next = self.voltage_high.reached.val();
    }
}
