use super::channel_latch::ChannelLatchMonitor;
use super::duty::DutyMonitor;
use super::hub::HubMonitor;
use super::legs::LegMonitor;
use super::stop::StopMonitor;
use super::verdict::{Verdict, Verdicts, verdict};
use crate::chips::array::oz976::{HubState, PerChannel};
use crate::chips::controller::Controller;
use crate::chips::description::{Rule, Switch};
use crate::control::{Cause, ChannelState, Fault};
use crate::design::units::{Code, code};
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// Every property of a chip's description. Its inputs are active high, and both outputs are sticky.
///
/// The drive has stopped when every gate is off; or, on a chip that idles with its low sides on,
/// every high side.
#[derive(LogicBlock, Ports)]
pub struct Monitor {
    clock: Signal<In, Clock>,
    a_on: Signal<In, PerChannel>,
    b_on: Signal<In, PerChannel>,
    c_on: Signal<In, PerChannel>,
    d_on: Signal<In, PerChannel>,
    reset_pin: Signal<In, Bit>,
    /// The reset that the logic sees, which on the board outlasts the button.
    in_reset: Signal<In, Bit>,
    enable: Signal<In, Bit>,
    supply: Signal<In, Code>,
    fault_in: Signal<In, Bit>,
    adc_fault: Signal<In, Bit>,
    state: Vec<Signal<In, ChannelState>>,
    /// These two are lists only where a retry may follow a fault.
    fault: Vec<Signal<In, Fault>>,
    cause: Vec<Signal<In, Cause>>,
    /// A chip without a hub has this, and one with a hub has a `beat` or several.
    clk: Signal<In, Bit>,
    beat: Vec<Signal<In, Bit>>,
    /// In place of `clk` on a single-channel chip's board, whose gates are a clock late.
    early_clk: Signal<In, Bit>,
    /// These four are a hub's.
    sel0: Signal<In, Bit>,
    sel1: Signal<In, Bit>,
    striking: Signal<In, Bit>,
    hub_state: Signal<In, HubState>,
    broken: Signal<Out, Verdicts>,
    witnessed: Signal<Out, Verdicts>,

    reset: StopMonitor,
    disabled: StopMonitor,
    under_voltage: StopMonitor,
    fault_input: StopMonitor,
    adc_latch: StopMonitor,
    latch: ChannelLatchMonitor,
    shoot_through: Verdict,
    dead_time: Verdict,
    /// One of these two has a member.
    hub: Vec<HubMonitor>,
    duty: Vec<DutyMonitor>,

    built: Constant<PerChannel>,
    lockout: Constant<Code>,
    idles_low: Constant<Bit>,
    /// A hub charges the bootstrap capacitors of a failed channel too, through its low sides.
    latch_spares_low_sides: Constant<Bit>,
    enable_clears_latch: Constant<Bit>,
    has_one_pair: Constant<Bit>,
    leading: LegMonitor,
    lagging: LegMonitor,
    adc_was_well: DFF<Bit>,
    high_sides: Signal<Local, PerChannel>,
    conducting: Signal<Local, PerChannel>,
    driving: Signal<Local, Bit>,
    locked_out: Signal<Local, Bit>,
    failed: Signal<Local, PerChannel>,
    is_failed: Signal<Local, Bit>,
    all_switched: Signal<Local, Bit>,
    beats: Signal<Local, Bits<4>>,
}

impl Monitor {
    /// The monitor of a controller.
    pub fn new(controller: &Controller) -> Self {
        let (chip, channels) = (controller.description(), controller.channels());
        let built = bits((1 << channels) - 1);
        let (under_voltage, (clocks, lockout)) =
            verdict!(chip, Rule::UnderVoltage(clocks, volts) => (clocks, volts));
        let (dead_time, [leading, lagging]) = verdict!(chip, Rule::DeadTime(clocks) => clocks);
        let retried = if chip.extras.retries > 0 { channels } else { 0 };
        let has_one_pair = chip.gate(Switch::C).is_none();
        Monitor!(
            state: several(channels),
            fault: several(retried),
            cause: several(retried),
            beat: several(if chip.has_hub { HubMonitor::beats(chip) } else { 0 }),
            reset: StopMonitor::new(verdict!(chip, Rule::Reset(clocks) => clocks)),
            disabled: StopMonitor::new(verdict!(chip, Rule::Enable(clocks) => clocks)),
            under_voltage: StopMonitor::new((under_voltage, clocks)),
            fault_input: StopMonitor::new(verdict!(chip, Rule::FaultInput(clocks) => clocks)),
            adc_latch: StopMonitor::new(verdict!(chip, Rule::AdcLatch(clocks) => clocks)),
            latch: ChannelLatchMonitor::new(verdict!(chip, Rule::Latch(clocks) => clocks)),
            shoot_through: verdict!(chip, Rule::ShootThrough => ()).0,
            dead_time,
            hub: Vec::from_iter(chip.has_hub.then(|| HubMonitor::new(chip, built))),
            duty: Vec::from_iter((!chip.has_hub).then(|| DutyMonitor::new(chip))),
            built: Constant::new(built),
            lockout: Constant::new(code(lockout).to_bits()),
            idles_low: Constant::new(chip.idles_low),
            latch_spares_low_sides: Constant::new(chip.idles_low || (chip.has_hub && !has_one_pair)),
            enable_clears_latch: Constant::new(chip.enable_releases),
            has_one_pair: Constant::new(has_one_pair),
            leading: LegMonitor::new(leading),
            lagging: LegMonitor::new(lagging),
        )
    }
}

impl Logic for Monitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, reset, disabled, under_voltage, fault_input, adc_latch, latch);
        clock!(self, clock, shoot_through, dead_time, leading, lagging, adc_was_well);
        self.high_sides.next = self.a_on.val() | self.c_on.val();
        self.conducting.next = self.high_sides.val() | self.b_on.val() | self.d_on.val();
        self.driving.next =
            self.high_sides.val().any() || (!self.idles_low.val() && self.conducting.val().any());
        self.locked_out.next = self.supply.val() < self.lockout.val();

        self.reset.cause.next = self.reset_pin.val();
        self.reset.released.next = true;
        self.reset.conducting.next = self.driving.val();

        self.disabled.cause.next = !self.enable.val();
        self.disabled.released.next = true;
        self.disabled.conducting.next = self.driving.val();

        self.under_voltage.cause.next = self.locked_out.val();
        self.under_voltage.released.next = true;
        self.under_voltage.conducting.next = self.driving.val();

        self.fault_input.cause.next = self.fault_in.val();
        self.fault_input.released.next = self.in_reset.val();
        self.fault_input.conducting.next = self.conducting.val().any();

        self.adc_was_well.d.next = !self.adc_fault.val() && !self.in_reset.val();
        self.adc_latch.cause.next =
            self.adc_fault.val() && self.adc_was_well.q.val() && !self.in_reset.val();
        self.adc_latch.released.next = self.in_reset.val();
        self.adc_latch.conducting.next = self.conducting.val().any();

        self.failed.next = 0.into();
        for i in 0..self.state.len() {
            self.is_failed.next = self.state[i].val() == ChannelState::Failed;
            self.failed.next = self.failed.val().replace_bit(i, self.is_failed.val());
        }
        for i in 0..self.fault.len() {
            if (self.fault[i].val() != Fault::Short)
                && ((self.cause[i].val() == Cause::None)
                    || (self.cause[i].val() == Cause::LowSupply))
            {
                self.failed.next = self.failed.val().replace_bit(i, false);
            }
        }
        self.latch.failed.next = self.failed.val();
        self.latch.driving.next = self.conducting.val();
        if self.latch_spares_low_sides.val() {
            self.latch.driving.next = self.high_sides.val();
        }
        self.latch.released.next = self.in_reset.val()
            || self.locked_out.val()
            || (self.enable_clears_latch.val() && !self.enable.val());

        self.leading.high_on.next = self.a_on.val();
        self.leading.low_on.next = self.b_on.val();
        self.lagging.high_on.next = self.c_on.val();
        self.lagging.low_on.next = self.d_on.val();
        self.all_switched.next = (self.leading.switched.val() == self.built.val())
            && (self.has_one_pair.val() || (self.lagging.switched.val() == self.built.val()));
        self.shoot_through.breaks.next =
            self.leading.shoot_through.val() || self.lagging.shoot_through.val();
        self.shoot_through.witnesses.next = self.all_switched.val();
        self.dead_time.breaks.next =
            self.leading.dead_time_short.val() || self.lagging.dead_time_short.val();
        self.dead_time.witnesses.next = self.all_switched.val();

        self.broken.next = self.reset.broken.val()
            | self.disabled.broken.val()
            | self.under_voltage.broken.val()
            | self.fault_input.broken.val()
            | self.adc_latch.broken.val()
            | self.latch.broken.val()
            | self.shoot_through.broken.val()
            | self.dead_time.broken.val();
        self.witnessed.next = self.reset.witnessed.val()
            | self.disabled.witnessed.val()
            | self.under_voltage.witnessed.val()
            | self.fault_input.witnessed.val()
            | self.adc_latch.witnessed.val()
            | self.latch.witnessed.val()
            | self.shoot_through.witnessed.val()
            | self.dead_time.witnessed.val();
        for i in 0..self.duty.len() {
            self.duty[i].clock.next = self.clock.val();
            self.duty[i].clk.next = self.clk.val();
            self.duty[i].early_clk.next = self.early_clk.val();
            self.duty[i].state.next = self.state[i].val();
            self.duty[i].a_on.next = self.a_on.val().any();
            self.duty[i].b_on.next = self.b_on.val().any();
            self.duty[i].c_on.next = self.c_on.val().any();
            self.broken.next = self.broken.val() | self.duty[i].broken.val();
            self.witnessed.next = self.witnessed.val() | self.duty[i].witnessed.val();
        }
        self.beats.next = 0.into();
        for i in 0..self.beat.len() {
            self.beats.next = self.beats.val().replace_bit(i, self.beat[i].val());
        }
        for i in 0..self.hub.len() {
            self.hub[i].clock.next = self.clock.val();
            self.hub[i].conducting.next = self.conducting.val();
            self.hub[i].powering.next =
                (self.a_on.val() & self.d_on.val()) | (self.b_on.val() & self.c_on.val());
            if self.has_one_pair.val() {
                self.hub[i].powering.next = self.conducting.val();
            }
            self.hub[i].enable.next = self.enable.val();
            self.hub[i].in_reset.next = self.in_reset.val();
            self.hub[i].sel0.next = self.sel0.val();
            self.hub[i].sel1.next = self.sel1.val();
            self.hub[i].clk.next = self.beats.val();
            self.hub[i].striking.next = self.striking.val();
            self.hub[i].hub_state.next = self.hub_state.val();
            self.broken.next = self.broken.val() | self.hub[i].broken.val();
            self.witnessed.next = self.witnessed.val() | self.hub[i].witnessed.val();
        }
    }
}
