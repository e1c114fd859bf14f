use super::{
    AdcScanner, Blinker, Heartbeat, HostControl, Interlock, Receiver, Schedule, Telemetry,
    Transmitter,
};
use ccfl_rtl::blocks::{Level, Mirror, Slot};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::units::Code;
use ccfl_rtl::{Cause, ChannelState, Fault};
use rust_hdl::prelude::*;

/// Slow enough to count twelve.
const BLINKS_PER_SECOND: f64 = 2.5;

/// The LEDs, by their numbers.
pub mod led {
    /// The interlock lets the gates switch.
    pub const READY: usize = 0;
    /// The lamps are striking.
    pub const STRIKING: usize = 1;
    /// They are lit.
    pub const RUNNING: usize = 2;
    /// Dimming follows VSYNC.
    pub const VSYNC_LOCKED: usize = 3;
    /// A lamp's fault has stopped the chip.
    pub const LATCHED: usize = 4;
    /// The ADC has failed, or has not answered yet.
    pub const ADC_FAULT: usize = 5;
    /// The fault input has tripped.
    pub const FAULT_INPUT: usize = 6;
    /// Blinks a number.
    pub const COUNT: usize = 7;
}

/// What the board does for every chip: reset and interlock, the two ADCs, the host, and the LEDs.
#[derive(LogicBlock, Ports)]
pub struct Services {
    clock: Signal<In, Clock>,
    // The board's pins.
    reset_n: Signal<In, Bit>,
    fault_in: Signal<In, Bit>,
    ena_n: Signal<In, Bit>,
    adc_sdo_fb: Signal<In, Bit>,
    adc_sdo_ovp: Signal<In, Bit>,
    usb_rx: Signal<In, Bit>,
    adc_cs_n: Signal<Out, Bit>,
    adc_sclk: Signal<Out, Bit>,
    adc_sdi: Signal<Out, Bit>,
    usb_tx: Signal<Out, Bit>,
    led: Signal<Out, Bits<8>>,
    heartbeat: Signal<Out, Bit>,

    // For the chip: the outputs of the interlock, the scanner and the host's control.
    in_reset: Signal<Out, Bit>,
    kill: Signal<Out, Bit>,
    adc_fault: Signal<Out, Bit>,
    /// The input of each ADC that `fb` and `ovp` are to give.
    slot: Signal<In, Slot>,
    fb: Signal<Out, Code>,
    ovp: Signal<Out, Code>,
    vins: Signal<Out, Code>,
    vdim: Signal<Out, Code>,
    /// The enable pin, unless the host has switched the lamps off.
    asked_on: Signal<Out, Bit>,
    retry: Signal<Out, Bit>,
    host_dimming: Signal<Out, Bit>,
    trim_channel: Signal<Out, Slot>,
    trim: Signal<Out, Bits<8>>,

    // For the host: the inputs of the telemetry.
    turn_end: Signal<In, Bit>,
    reported_slot: Signal<In, Slot>,
    slot_state: Signal<In, ChannelState>,
    slot_fault: Signal<In, Fault>,
    slot_cause: Signal<In, Cause>,
    slot_level: Signal<In, Level>,
    slot_settled: Signal<In, Bit>,
    slot_dark: Signal<In, Bit>,
    reported_fb: Signal<In, Code>,
    reported_ovp: Signal<In, Code>,
    reported_vdim: Signal<In, Code>,
    reported_supply: Signal<In, Code>,
    hub_state: Signal<In, HubState>,
    vsync_locked: Signal<In, Bit>,
    first_failed: Signal<Out, Slot>,

    // For the LEDs.
    shows_striking: Signal<In, Bit>,
    shows_running: Signal<In, Bit>,
    shows_latched: Signal<In, Bit>,
    blinks: Signal<In, Slot>,

    ready_led: Constant<Bits<3>>,
    striking_led: Constant<Bits<3>>,
    running_led: Constant<Bits<3>>,
    vsync_led: Constant<Bits<3>>,
    latched_led: Constant<Bits<3>>,
    adc_led: Constant<Bits<3>>,
    fault_input_led: Constant<Bits<3>>,
    count_led: Constant<Bits<3>>,
    is_ready: Signal<Local, Bit>,
    interlock: Interlock,
    heart: Heartbeat,
    scanner: AdcScanner,
    /// If the design inverts the dimming pin. What the host sets in its place is not inverted.
    mirror: Vec<Mirror>,
    host: HostControl,
    receiver: Receiver,
    telemetry: Telemetry,
    schedule: Schedule,
    transmitter: Transmitter,
    blinker: Blinker,
}

impl Services {
    /// The signals in here that a proof may cut, as a chip's description has its own.
    pub(super) const CUTS: &[&str] = &[
        "interlock.released.count_q",
        "scanner_healthy",
        "scanner_vins",
        "receiver_write",
        "receiver_address",
        "receiver_value",
    ];

    /// The services for a controller.
    pub fn new(controller: &Controller) -> Self {
        let number = |led: usize| Constant::new(led.to_bits());
        Services!(
            ready_led: number(led::READY),
            striking_led: number(led::STRIKING),
            running_led: number(led::RUNNING),
            vsync_led: number(led::VSYNC_LOCKED),
            latched_led: number(led::LATCHED),
            adc_led: number(led::ADC_FAULT),
            fault_input_led: number(led::FAULT_INPUT),
            count_led: number(led::COUNT),
            scanner: AdcScanner::new(controller),
            mirror: Vec::from_iter(controller.description().mirror().map(Mirror::new)),
            telemetry: Telemetry::new(controller),
            blinker: Blinker::new(BLINKS_PER_SECOND),
        )
    }
}

impl Logic for Services {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, interlock, scanner, host, receiver, telemetry, transmitter, blinker);
        clock!(self, clock, heart, schedule);

        self.interlock.reset_n.next = self.reset_n.val();
        self.interlock.fault_in.next = self.fault_in.val();
        self.interlock.adc_healthy.next = self.scanner.healthy.val();
        self.in_reset.next = self.interlock.reset.val();
        self.kill.next = self.interlock.kill.val();
        self.adc_fault.next = self.interlock.adc_fault.val();
        self.heart.kill.next = self.interlock.kill.val();
        self.heartbeat.next = self.heart.beat.val();

        self.scanner.reset.next = self.interlock.reset.val();
        self.scanner.sdo_fb.next = self.adc_sdo_fb.val();
        self.scanner.sdo_ovp.next = self.adc_sdo_ovp.val();
        self.scanner.slot.next = self.slot.val();
        self.adc_cs_n.next = self.scanner.cs_n.val();
        self.adc_sclk.next = self.scanner.sclk.val();
        self.adc_sdi.next = self.scanner.sdi.val();
        self.fb.next = self.scanner.fb.val();
        self.ovp.next = self.scanner.ovp.val();
        self.vins.next = self.scanner.vins.val();

        self.receiver.rx.next = self.usb_rx.val();
        self.host.reset.next = self.interlock.reset.val();
        self.host.write.next = self.receiver.write.val();
        self.host.address.next = self.receiver.address.val();
        self.host.value.next = self.receiver.value.val();
        self.host.ena_n.next = self.ena_n.val();
        self.host.pin_vdim.next = self.scanner.vdim.val();
        for i in 0..self.mirror.len() {
            self.mirror[i].clock.next = self.clock.val();
            self.mirror[i].pin.next = self.scanner.vdim.val();
            self.host.pin_vdim.next = self.mirror[i].image.val();
        }
        self.asked_on.next = self.host.ena.val();
        self.vdim.next = self.host.vdim.val();
        self.trim_channel.next = self.host.trim_channel.val();
        self.trim.next = self.host.trim.val();
        self.retry.next = self.host.retry.val();
        self.host_dimming.next = self.host.host_dimming.val();

        self.telemetry.reset.next = self.interlock.reset.val();
        self.telemetry.scanned.next = self.scanner.scanned.val();
        self.telemetry.turn_end.next = self.turn_end.val();
        self.telemetry.slot.next = self.reported_slot.val();
        self.telemetry.state.next = self.slot_state.val();
        self.telemetry.fault.next = self.slot_fault.val();
        self.telemetry.cause.next = self.slot_cause.val();
        self.telemetry.level.next = self.slot_level.val();
        self.telemetry.settled.next = self.slot_settled.val();
        self.telemetry.dark.next = self.slot_dark.val();
        self.telemetry.fb.next = self.reported_fb.val();
        self.telemetry.ovp.next = self.reported_ovp.val();
        self.telemetry.hub_state.next = self.hub_state.val();
        self.telemetry.vsync_locked.next = self.vsync_locked.val();
        self.telemetry.adc_fault.next = self.interlock.adc_fault.val();
        self.telemetry.external_fault.next = self.interlock.external_fault.val();
        self.telemetry.host_off.next = self.host.host_off.val();
        self.telemetry.host_dimming.next = self.host.host_dimming.val();
        self.telemetry.trim.next = self.host.trim_word.val();
        self.telemetry.vins.next = self.scanner.vins.val();
        self.telemetry.vdim.next = self.reported_vdim.val();
        self.telemetry.supply.next = self.reported_supply.val();
        self.first_failed.next = self.telemetry.first_failed.val();

        self.schedule.write.next = self.receiver.write.val();
        self.schedule.written_address.next = self.receiver.address.val();
        self.schedule.value.next = self.receiver.value.val();
        self.schedule.recorded.next = self.telemetry.recorded.val();
        self.schedule.sent.next = self.transmitter.sent.val();
        self.telemetry.address.next = self.schedule.address.val();
        self.telemetry.place.next = self.schedule.place.val();
        self.telemetry.asking.next = self.transmitter.asking.val();
        self.transmitter.address.next = self.schedule.address.val();
        self.transmitter.ready.next = self.telemetry.ready.val();
        self.transmitter.value.next = self.telemetry.value.val();
        self.usb_tx.next = self.transmitter.tx.val();

        self.blinker.count.next = self.blinks.val();
        self.is_ready.next = !self.interlock.kill.val();
        self.led.next = 0.into();
        self.led.next =
            self.led.val().replace_bit(self.ready_led.val().index(), self.is_ready.val());
        self.led.next =
            self.led.val().replace_bit(self.striking_led.val().index(), self.shows_striking.val());
        self.led.next =
            self.led.val().replace_bit(self.running_led.val().index(), self.shows_running.val());
        self.led.next =
            self.led.val().replace_bit(self.vsync_led.val().index(), self.vsync_locked.val());
        self.led.next =
            self.led.val().replace_bit(self.latched_led.val().index(), self.shows_latched.val());
        self.led.next =
            self.led.val().replace_bit(self.adc_led.val().index(), self.adc_fault.val());
        self.led.next = self
            .led
            .val()
            .replace_bit(self.fault_input_led.val().index(), self.interlock.external_fault.val());
        self.led.next =
            self.led.val().replace_bit(self.count_led.val().index(), self.blinker.led.val());
    }
}
