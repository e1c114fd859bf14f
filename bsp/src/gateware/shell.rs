use super::{
    AdcScanner, BLINKS_PER_SECOND, Blinker, ENABLE_DELAY, HostControl, Interlock, Receiver,
    Telemetry, Transmitter,
};
use crate::wiring::design::Driver;
use crate::wiring::sensing::{MODE_INPUT, SENSE_INPUTS};
use ccfl_rtl::blocks::{Level, SlotSequencer, Timer};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::{Ports, several};
use ccfl_rtl::single::{Profile, Switch};
use ccfl_rtl::units::{Code, clocks, code};
use ccfl_rtl::{ChannelState, Fault};
use rust_hdl::prelude::*;

/// Longer than a chip takes from its enable pin to reporting a fault.
const RESTART_CLOCKS: u64 = 8;

/// The board around any single-channel chip: all of [`Board`](super::Board) but the array.
///
/// Each gate passes through one more flip-flop here, which the interlock clears whatever the chip does.
#[derive(LogicBlock, Ports)]
pub struct Shell {
    pub clock: Signal<In, Clock>,
    pub reset_n: Signal<In, Bit>,
    pub fault_in: Signal<In, Bit>,
    pub ena_n: Signal<In, Bit>,
    pub adc_sdo_fb: Signal<In, Bit>,
    pub adc_sdo_ovp: Signal<In, Bit>,
    pub usb_rx: Signal<In, Bit>,
    pub gate: Vec<Signal<Out, Bit>>,
    pub driver_enable: Signal<Out, Bit>,
    pub adc_cs_n: Signal<Out, Bit>,
    pub adc_sclk: Signal<Out, Bit>,
    pub adc_sdi: Signal<Out, Bit>,
    pub usb_tx: Signal<Out, Bit>,
    pub led: Signal<Out, Bits<8>>,
    pub in_reset: Signal<Out, Bit>,

    pub chip_reset: Signal<Out, Bit>,
    pub chip_enable: Signal<Out, Bit>,
    pub first_adc: Vec<Signal<Out, Code>>,
    pub second_adc: Vec<Signal<Out, Code>>,
    pub dimming: Signal<Out, Code>,
    pub supply: Signal<Out, Code>,
    pub chip_gate: Vec<Signal<In, Bit>>,
    pub state: Signal<In, ChannelState>,
    pub fault: Signal<In, Fault>,
    pub level: Signal<In, Level>,
    pub settled: Signal<In, Bit>,

    /// Each gate's level while its switch is off, on the chip and on the board.
    chip_idle: [Constant<Bit>; 4],
    board_idle: [Constant<Bit>; 4],
    enable_releases: Constant<Bit>,
    /// On some chips the dimming voltage is the current's set point, which the host must not raise.
    highest_from_host: Constant<Code>,
    mode_input: Constant<Bits<4>>,
    bounded_dimming: DFF<Code>,
    interlock: Interlock,
    scanner: AdcScanner,
    turns: SlotSequencer,
    first_samples: Vec<DFF<Code>>,
    second_samples: Vec<DFF<Code>>,
    host: HostControl,
    drivers_on: DFF<Bit>,
    awake: Timer,
    /// A chip that idles with its low sides on has filled the bootstrap capacitors by now.
    charged: Timer,
    restart: Timer,
    conducting: [DFF<Bit>; 4],
    receiver: Receiver,
    telemetry: Telemetry,
    transmitter: Transmitter,
    blinker: Blinker,
    may_start: Signal<Local, Bit>,
    fault_number: Signal<Local, Bits<3>>,
    lights: [Signal<Local, Bit>; 8],
}

impl Shell {
    pub fn new(controller: &Controller, profile: &Profile, driver: Driver) -> Self {
        let active_low = Switch::ALL.map(|switch| profile.gate(switch).is_some_and(|gate| gate.1));
        let [darkest, brightest] = profile.dimming_range().unwrap_or_default();
        Shell!(
            enable_releases: Constant::new(profile.enable_releases),
            highest_from_host: Constant::new(code(darkest.max(brightest)).to_bits()),
            mode_input: Constant::new(MODE_INPUT.to_bits()),
            gate: several(4),
            chip_gate: several(4),
            first_adc: several(SENSE_INPUTS),
            second_adc: several(SENSE_INPUTS),
            first_samples: several(SENSE_INPUTS),
            second_samples: several(SENSE_INPUTS),
            chip_idle: active_low.map(Constant::new),
            board_idle: active_low.map(|low| Constant::new(low && driver == Driver::PN)),
            scanner: AdcScanner::new(controller),
            awake: Timer::new(clocks(ENABLE_DELAY)),
            charged: Timer::new(clocks(ENABLE_DELAY)),
            restart: Timer::new(RESTART_CLOCKS),
            telemetry: Telemetry::new(controller),
            blinker: Blinker::new(BLINKS_PER_SECOND),
        )
    }
}

impl Logic for Shell {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, interlock, scanner, turns, host, drivers_on, awake, charged, restart);
        clock!(self, clock, bounded_dimming, receiver, telemetry, transmitter, blinker);

        self.interlock.reset_n.next = self.reset_n.val();
        self.interlock.fault_in.next = self.fault_in.val();
        self.interlock.adc_healthy.next = self.scanner.healthy.val();
        self.in_reset.next = self.interlock.reset.val();
        self.chip_reset.next = self.interlock.kill.val();

        self.scanner.reset.next = self.interlock.reset.val();
        self.scanner.sdo_fb.next = self.adc_sdo_fb.val();
        self.scanner.sdo_ovp.next = self.adc_sdo_ovp.val();
        self.scanner.slot.next = self.turns.slot.val();
        self.adc_cs_n.next = self.scanner.cs_n.val();
        self.adc_sclk.next = self.scanner.sclk.val();
        self.adc_sdi.next = self.scanner.sdi.val();
        for i in 0..SENSE_INPUTS {
            self.first_samples[i].clock.next = self.clock.val();
            self.second_samples[i].clock.next = self.clock.val();
            self.first_samples[i].d.next = self.first_samples[i].q.val();
            self.second_samples[i].d.next = self.second_samples[i].q.val();
            if self.turns.commit.val() && (self.turns.slot.val().index() == i) {
                self.first_samples[i].d.next = self.scanner.fb.val();
                self.second_samples[i].d.next = self.scanner.ovp.val();
            }
            if self.host.host_dimming.val() && (self.mode_input.val().index() == i) {
                self.first_samples[i].d.next = 0.into();
            }
            self.first_adc[i].next = self.first_samples[i].q.val();
            self.second_adc[i].next = self.second_samples[i].q.val();
        }
        self.bounded_dimming.d.next = self.host.vdim.val();
        if self.host.host_dimming.val() && (self.highest_from_host.val() < self.host.vdim.val()) {
            self.bounded_dimming.d.next = self.highest_from_host.val();
        }
        self.dimming.next = self.bounded_dimming.q.val();
        self.supply.next = self.scanner.vins.val();

        self.receiver.rx.next = self.usb_rx.val();
        self.host.reset.next = self.interlock.reset.val();
        self.host.write.next = self.receiver.write.val();
        self.host.address.next = self.receiver.address.val();
        self.host.value.next = self.receiver.value.val();
        self.host.ena_n.next = self.ena_n.val();
        self.host.pin_vdim.next = self.scanner.vdim.val();

        self.drivers_on.d.next = !self.interlock.kill.val();
        self.driver_enable.next = self.drivers_on.q.val();
        self.awake.run.next = self.drivers_on.q.val();
        self.awake.tick.next = true;
        self.charged.run.next = self.awake.done.val();
        self.charged.tick.next = true;
        // Where a new enable clears a fault, the host's off and on must not make one.
        self.may_start.next = !self.enable_releases.val()
            || self.host.retry.val()
            || (self.fault.val() == Fault::None)
            || self.restart.done.val();
        self.restart.run.next =
            self.charged.done.val() && self.host.ena.val() && self.may_start.val();
        self.restart.tick.next = true;
        self.chip_enable.next = self.restart.done.val();
        for i in 0..4 {
            self.conducting[i].clock.next = self.clock.val();
            self.conducting[i].d.next = (self.chip_gate[i].val() != self.chip_idle[i].val())
                && self.awake.done.val()
                && !self.interlock.kill.val();
            self.gate[i].next = self.conducting[i].q.val() != self.board_idle[i].val();
        }

        self.telemetry.turn_end.next = self.turns.round.val();
        self.telemetry.slot.next = 0.into();
        self.telemetry.state.next = self.state.val();
        self.telemetry.fault.next = self.fault.val();
        self.telemetry.level.next = self.level.val();
        self.telemetry.settled.next = self.settled.val();
        self.telemetry.fb.next = self.first_samples[0].q.val();
        self.telemetry.ovp.next = self.second_samples[0].q.val();
        self.telemetry.hub_state.next = HubState::Off;
        self.telemetry.vsync_locked.next = false;
        self.telemetry.adc_fault.next = self.interlock.adc_fault.val();
        self.telemetry.external_fault.next = self.interlock.external_fault.val();
        self.telemetry.host_off.next = self.host.host_off.val();
        self.telemetry.host_dimming.next = self.host.host_dimming.val();
        self.telemetry.vins.next = self.supply.val();
        self.telemetry.vdim.next = self.dimming.val();
        self.telemetry.address.next = self.transmitter.address.val();
        self.transmitter.value.next = self.telemetry.value.val();
        self.usb_tx.next = self.transmitter.tx.val();

        self.fault_number.next = self.fault.val().into();
        self.blinker.count.next = bit_cast::<4, 3>(self.fault_number.val());
        self.lights[0].next = !self.interlock.kill.val();
        self.lights[1].next = (self.state.val() == ChannelState::SoftStart)
            || (self.state.val() == ChannelState::Striking);
        self.lights[2].next =
            (self.state.val() == ChannelState::Lit) || (self.state.val() == ChannelState::Running);
        self.lights[3].next = false;
        self.lights[4].next = self.fault.val() != Fault::None;
        self.lights[5].next = self.interlock.adc_fault.val();
        self.lights[6].next = self.interlock.external_fault.val();
        self.lights[7].next = self.blinker.led.val();
        self.led.next = 0.into();
        for i in 0..8 {
            self.led.next = self.led.val().replace_bit(i, self.lights[i].val());
        }
    }
}
