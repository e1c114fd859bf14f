use super::channel_latch::ChannelLatchMonitor;
use super::legs::LegMonitor;
use super::overlap::OverlapMonitor;
use super::recent::Recent;
use super::stop::StopMonitor;
use super::{Property, Verdicts};
use crate::chips::array::Settings;
use crate::chips::array::oz976::{HubState, PerChannel, VINS_OFF};
use crate::control::ChannelState;
use crate::design::units::{Code, code};
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// In the order of the bits of [`ArrayMonitor`]'s outputs.
pub const ARRAY_PROPERTIES: [Property; 11] = [
    Property::new("reset", "reset turns every gate off in 5 clocks"),
    Property::new("enable", "ENA low turns every gate off in 9 clocks"),
    Property::new("under-voltage", "VINS below 1.45 V turns every gate off in 6 clocks"),
    Property::new("fault-input", "the fault input turns every gate off in 3 clocks, until reset"),
    Property::new("adc-latch", "a failed ADC turns every gate off in 2 clocks, until reset"),
    Property::new("group-latch", "a latched hub keeps every gate off until reset"),
    Property::new(
        "channel-latch",
        "a failed channel drives nothing until ENA low, under-voltage or reset",
    ),
    Property::new("shoot-through", "the two switches of a leg never conduct together"),
    Property::new("dead-time", "dead time is at least 120 ns on A/B and 110 ns on C/D"),
    Property::new("overlap", "a diagonal pair conducts for at most 80 % of a half period"),
    Property::new("selection", "a channel that is not selected is off in 6 clocks, and stays off"),
];

/// The deadlines of the first six, which each stop everything.
const STOP_CLOCKS: [u64; 6] = [5, 9, 6, 3, 2, 4];
const DESELECT_CLOCKS: u64 = 6;

// 115 ns and 105 ns, written out so that a mistake in the legs' own figures is not shared.
const DEAD_CLOCKS_AB: u64 = 12;
const DEAD_CLOCKS_CD: u64 = 11;

/// Every property at once. Its inputs are active high, and both outputs are sticky.
#[derive(LogicBlock, Ports)]
pub struct ArrayMonitor {
    pub clock: Signal<In, Clock>,
    pub a_on: Signal<In, PerChannel>,
    pub b_on: Signal<In, PerChannel>,
    pub c_on: Signal<In, PerChannel>,
    pub d_on: Signal<In, PerChannel>,
    pub reset_pin: Signal<In, Bit>,
    /// The reset that the logic sees, which on the board outlasts the button.
    pub in_reset: Signal<In, Bit>,
    pub ena: Signal<In, Bit>,
    pub vins: Signal<In, Code>,
    pub fault_in: Signal<In, Bit>,
    pub adc_fault: Signal<In, Bit>,
    pub sel0: Signal<In, Bit>,
    pub sel1: Signal<In, Bit>,
    pub clk: Signal<In, Bit>,
    pub striking: Signal<In, Bit>,
    pub hub_state: Signal<In, HubState>,
    pub state: Vec<Signal<In, ChannelState>>,
    pub broken: Signal<Out, Bits<11>>,
    pub witnessed: Signal<Out, Bits<11>>,
    built: Constant<PerChannel>,
    vins_off: Constant<Code>,
    stops: [StopMonitor; 6],
    channel_latch: ChannelLatchMonitor,
    leading: LegMonitor,
    lagging: LegMonitor,
    overlap: OverlapMonitor,
    selected: Recent,
    adc_was_well: DFF<Bit>,
    verdicts: Verdicts<11>,
    conducting: Signal<Local, PerChannel>,
    failed: Signal<Local, PerChannel>,
    is_failed: Signal<Local, Bit>,
    powering: Signal<Local, Bit>,
}

impl ArrayMonitor {
    pub fn new(settings: &Settings) -> Self {
        let channels = settings.design().channels;
        ArrayMonitor!(
            state: several(channels),
            built: Constant::new(bits((1 << channels) - 1)),
            vins_off: Constant::new(code(VINS_OFF).to_bits()),
            stops: STOP_CLOCKS.map(StopMonitor::new),
            leading: LegMonitor::new([DEAD_CLOCKS_AB; 2]),
            lagging: LegMonitor::new([DEAD_CLOCKS_CD; 2]),
            overlap: OverlapMonitor::new(settings, DEAD_CLOCKS_AB),
            channel_latch: ChannelLatchMonitor::new(1),
            selected: Recent::new(DESELECT_CLOCKS),
        )
    }
}

impl Logic for ArrayMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, verdicts);
        clock!(self, clock, channel_latch, leading, lagging, overlap, selected, adc_was_well);
        self.conducting.next =
            self.a_on.val() | self.b_on.val() | self.c_on.val() | self.d_on.val();

        self.adc_was_well.d.next = !self.adc_fault.val() && !self.in_reset.val();
        self.stops[0].cause.next = self.reset_pin.val();
        self.stops[1].cause.next = !self.ena.val();
        self.stops[2].cause.next = self.vins.val() < self.vins_off.val();
        self.stops[3].cause.next = self.fault_in.val();
        self.stops[4].cause.next =
            self.adc_fault.val() && self.adc_was_well.q.val() && !self.in_reset.val();
        self.stops[5].cause.next =
            (self.hub_state.val() == HubState::Latched) && !self.in_reset.val();
        for i in 0..3 {
            self.stops[i].released.next = true;
            self.stops[i + 3].released.next = self.in_reset.val();
        }
        for i in 0..6 {
            self.stops[i].clock.next = self.clock.val();
            self.stops[i].conducting.next = self.conducting.val().any();
            self.verdicts.breaks[i].next = self.stops[i].broken.val();
            self.verdicts.witnesses[i].next = self.stops[i].witnessed.val();
        }

        self.failed.next = 0.into();
        for i in 0..self.state.len() {
            self.is_failed.next = self.state[i].val() == ChannelState::Failed;
            self.failed.next = self.failed.val().replace_bit(i, self.is_failed.val());
        }
        self.channel_latch.failed.next = self.failed.val();
        self.channel_latch.high_sides.next = self.a_on.val() | self.c_on.val();
        self.channel_latch.released.next =
            self.in_reset.val() || !self.ena.val() || (self.vins.val() < self.vins_off.val());
        self.verdicts.breaks[6].next = self.channel_latch.broken.val();
        self.verdicts.witnesses[6].next = self.channel_latch.witnessed.val();

        self.leading.high_on.next = self.a_on.val();
        self.leading.low_on.next = self.b_on.val();
        self.lagging.high_on.next = self.c_on.val();
        self.lagging.low_on.next = self.d_on.val();
        self.verdicts.breaks[7].next =
            self.leading.shoot_through.val() || self.lagging.shoot_through.val();
        self.verdicts.breaks[8].next =
            self.leading.dead_time_short.val() || self.lagging.dead_time_short.val();
        for i in 7..9 {
            self.verdicts.witnesses[i].next =
                (self.leading.switched.val() & self.lagging.switched.val()) == self.built.val();
        }

        self.overlap.clk.next = self.clk.val();
        self.overlap.striking.next = self.striking.val();
        self.powering.next =
            ((self.a_on.val() & self.d_on.val()) | (self.b_on.val() & self.c_on.val())).any();
        self.overlap.powering.next = self.powering.val();
        self.verdicts.witnesses[9].next = self.powering.val();
        self.verdicts.breaks[9].next = self.overlap.broken.val();

        self.selected.now.next = 0x03f.into();
        if self.sel0.val() && self.sel1.val() {
            self.selected.now.next = 0xfff.into();
        } else if self.sel0.val() {
            self.selected.now.next = 0x3ff.into();
        } else if self.sel1.val() {
            self.selected.now.next = 0x0ff.into();
        }
        self.verdicts.breaks[10].next =
            (self.conducting.val() & !(self.selected.lately.val() & self.built.val())).any();
        self.verdicts.witnesses[10].next =
            self.conducting.val().any() && !self.selected.lately.val().all();

        self.broken.next = self.verdicts.broken.val();
        self.witnessed.next = self.verdicts.witnessed.val();
    }
}
