use super::channel_latch::ChannelLatchMonitor;
use super::legs::LegMonitor;
use super::stop::StopMonitor;
use super::{Property, Verdicts};
use crate::chips::array::oz976::PerChannel;
use crate::chips::single::{Profile, Switch};
use crate::control::ChannelState;
use crate::design::units::{Code, clocks_at_least, code};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// In the order of the bits of [`SingleMonitor`]'s outputs.
pub const SINGLE_PROPERTIES: [Property; 8] = [
    Property::new("reset", "reset stops the drive in 5 clocks"),
    Property::new("enable", "the enable pin going low stops the drive in 10 clocks"),
    Property::new("under-voltage", "the lockout stops the drive in 6 clocks"),
    Property::new("fault-input", "the fault input turns every gate off in 3 clocks, until reset"),
    Property::new("adc-latch", "a failed ADC turns every gate off in 2 clocks, until reset"),
    Property::new("latch", "a latched fault keeps the drive stopped until its documented release"),
    Property::new("shoot-through", "the two switches of a pair never conduct together"),
    Property::new("dead-time", "dead time is never shorter than the design's"),
];

/// The deadlines of the first five.
const STOP_CLOCKS: [u64; 5] = [5, 10, 6, 3, 2];
/// From the state to the board's gate pins.
const LATCH_CLOCKS: u64 = 3;

/// Every property of a single-channel chip. Its inputs are active high, and both outputs are sticky.
///
/// The drive has stopped when every gate is off; or, on a chip that idles with its low sides on,
/// every high side.
#[derive(LogicBlock, Ports)]
pub struct SingleMonitor {
    pub clock: Signal<In, Clock>,
    pub a_on: Signal<In, Bit>,
    pub b_on: Signal<In, Bit>,
    pub c_on: Signal<In, Bit>,
    pub d_on: Signal<In, Bit>,
    pub reset_pin: Signal<In, Bit>,
    /// The reset that the logic sees, which on the board outlasts the button.
    pub in_reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub supply: Signal<In, Code>,
    pub fault_in: Signal<In, Bit>,
    pub adc_fault: Signal<In, Bit>,
    pub state: Signal<In, ChannelState>,
    pub broken: Signal<Out, Bits<8>>,
    pub witnessed: Signal<Out, Bits<8>>,
    lockout: Constant<Code>,
    idles_low: Constant<Bit>,
    enable_releases: Constant<Bit>,
    one_pair: Constant<Bit>,
    stops: [StopMonitor; 5],
    latch: ChannelLatchMonitor,
    pairs: LegMonitor,
    adc_was_well: DFF<Bit>,
    verdicts: Verdicts<8>,
    driving: Signal<Local, Bit>,
    locked_out: Signal<Local, Bit>,
    failed: Signal<Local, Bit>,
    none: Signal<Local, PerChannel>,
}

impl SingleMonitor {
    pub fn new(profile: &Profile) -> Self {
        SingleMonitor!(
            lockout: Constant::new(code(profile.under_voltage[1]).to_bits()),
            idles_low: Constant::new(profile.idles_low),
            enable_releases: Constant::new(profile.enable_releases),
            one_pair: Constant::new(profile.gate(Switch::C).is_none()),
            stops: STOP_CLOCKS.map(StopMonitor::new),
            latch: ChannelLatchMonitor::new(LATCH_CLOCKS),
            pairs: LegMonitor::new(profile.dead_times.map(clocks_at_least)),
        )
    }
}

impl Logic for SingleMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, latch, pairs, adc_was_well, verdicts);
        self.none.next = 0.into();
        self.driving.next = self.a_on.val()
            || self.c_on.val()
            || (!self.idles_low.val() && (self.b_on.val() || self.d_on.val()));
        self.locked_out.next = self.supply.val() < self.lockout.val();
        self.adc_was_well.d.next = !self.adc_fault.val() && !self.in_reset.val();

        self.stops[0].cause.next = self.reset_pin.val();
        self.stops[1].cause.next = !self.enable.val();
        self.stops[2].cause.next = self.locked_out.val();
        self.stops[3].cause.next = self.fault_in.val();
        self.stops[4].cause.next =
            self.adc_fault.val() && self.adc_was_well.q.val() && !self.in_reset.val();
        for i in 0..3 {
            self.stops[i].released.next = true;
            self.stops[i].conducting.next = self.driving.val();
        }
        for i in 3..5 {
            self.stops[i].released.next = self.in_reset.val();
            self.stops[i].conducting.next =
                self.driving.val() || self.b_on.val() || self.d_on.val();
        }
        for i in 0..5 {
            self.stops[i].clock.next = self.clock.val();
            self.verdicts.breaks[i].next = self.stops[i].broken.val();
            self.verdicts.witnesses[i].next = self.stops[i].witnessed.val();
        }

        self.failed.next = self.state.val() == ChannelState::Failed;
        self.latch.failed.next = self.none.val().replace_bit(0, self.failed.val());
        self.latch.high_sides.next = self.none.val().replace_bit(0, self.driving.val());
        self.latch.released.next = self.in_reset.val()
            || self.locked_out.val()
            || (self.enable_releases.val() && !self.enable.val());
        self.verdicts.breaks[5].next = self.latch.broken.val();
        self.verdicts.witnesses[5].next = self.latch.witnessed.val();

        self.pairs.high_on.next = self.none.val().replace_bit(0, self.a_on.val())
            | self.none.val().replace_bit(1, self.c_on.val());
        self.pairs.low_on.next = self.none.val().replace_bit(0, self.b_on.val())
            | self.none.val().replace_bit(1, self.d_on.val());
        self.verdicts.breaks[6].next = self.pairs.shoot_through.val();
        self.verdicts.breaks[7].next = self.pairs.dead_time_short.val();
        for i in 6..8 {
            self.verdicts.witnesses[i].next = self.pairs.switched.val().get_bit(0)
                && (self.one_pair.val() || self.pairs.switched.val().get_bit(1));
        }

        self.broken.next = self.verdicts.broken.val();
        self.witnessed.next = self.verdicts.witnessed.val();
    }
}
