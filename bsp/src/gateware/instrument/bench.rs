use super::desk::Desk;
use super::sampler::Sampler;
use crate::gateware::services::led;
use crate::gateware::{AdcScanner, ENABLE_DELAY, Heartbeat, Interlock, Receiver, Transmitter};
use crate::protocol::instrument::{COMMAND_HEADER, REPORT_HEADER};
use ccfl_rtl::blocks::{Synchronizer, Timer};
use ccfl_rtl::instrument::{Plan, Pulser};
use ccfl_rtl::oz976::PerChannel;
use ccfl_rtl::ports::{Ports, several};
use ccfl_rtl::units::clocks;
use rust_hdl::prelude::*;

/// No controller lights these together, so they show which bitstream the board holds.
const SIGNATURE: [usize; 4] = [led::STRIKING, led::RUNNING, led::VSYNC_LOCKED, led::LATCHED];

/// The whole instrument. Its pins are those of the same names on a controller's board.
#[derive(LogicBlock, Ports)]
pub struct Instrument {
    clock: Signal<In, Clock>,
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
    driver_enable: Signal<Out, Bit>,
    /// High while switch A, B, C or D conducts: in each channel, and in the first alone.
    gates: Vec<Signal<Out, PerChannel>>,
    gate: Vec<Signal<Out, Bit>>,

    // For a simulation or a proof to watch.
    in_reset: Signal<Out, Bit>,
    adc_fault: Signal<Out, Bit>,
    probing: Signal<Out, Bit>,

    signature: Constant<Bits<8>>,
    ready_led: Constant<Bits<3>>,
    adc_led: Constant<Bits<3>>,
    fault_input_led: Constant<Bits<3>>,
    is_alive: Signal<Local, Bit>,
    is_on: Signal<Local, Bit>,
    interlock: Interlock,
    heart: Heartbeat,
    ena_sync: Synchronizer,
    drivers_on: DFF<Bit>,
    awake: Timer,
    scanner: AdcScanner,
    receiver: Receiver,
    desk: Desk,
    pulser: Pulser,
    sampler: Sampler,
    /// The register being sent: one of four groups, above one of its twelve members.
    group: DFF<Bits<2>>,
    member: DFF<Bits<4>>,
    address: Signal<Local, Bits<8>>,
    transmitter: Transmitter,
}

impl Instrument {
    /// The instrument that makes a plan's probes, and reports this fingerprint.
    pub fn new(plan: &Plan, fingerprint: u16) -> Self {
        let number = |led: usize| Constant::new(led.to_bits());
        Instrument!(
            gates: several(4),
            gate: several(4),
            signature: Constant::new(bits(SIGNATURE.iter().map(|led| 1 << led).sum())),
            ready_led: number(led::READY),
            adc_led: number(led::ADC_FAULT),
            fault_input_led: number(led::FAULT_INPUT),
            awake: Timer::new(clocks(ENABLE_DELAY)),
            scanner: AdcScanner::quickest(),
            receiver: Receiver::with_header(COMMAND_HEADER),
            desk: Desk::new(fingerprint),
            pulser: Pulser::new(plan),
            transmitter: Transmitter::with_header(REPORT_HEADER),
        )
    }
}

impl Logic for Instrument {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, interlock, heart, ena_sync, drivers_on, awake, scanner, receiver);
        clock!(self, clock, desk, pulser, sampler, transmitter);
        dff_setup!(self, clock, group, member);

        self.interlock.reset_n.next = self.reset_n.val();
        self.interlock.fault_in.next = self.fault_in.val();
        self.interlock.adc_healthy.next = self.scanner.healthy.val();
        self.in_reset.next = self.interlock.reset.val();
        self.adc_fault.next = self.interlock.adc_fault.val();
        self.heart.kill.next = self.interlock.kill.val();
        self.heartbeat.next = self.heart.beat.val();
        self.is_alive.next = !self.interlock.kill.val();

        self.ena_sync.pin.next = !self.ena_n.val();
        self.is_on.next = self.is_alive.val() && self.ena_sync.level.val();
        self.drivers_on.d.next = self.is_on.val();
        self.driver_enable.next = self.drivers_on.q.val();
        self.awake.run.next = self.is_on.val();
        self.awake.tick.next = true;

        self.scanner.reset.next = self.interlock.reset.val();
        self.scanner.sdo_fb.next = self.adc_sdo_fb.val();
        self.scanner.sdo_ovp.next = self.adc_sdo_ovp.val();
        self.scanner.slot.next = self.scanner.fresh_slot.val();
        self.adc_cs_n.next = self.scanner.cs_n.val();
        self.adc_sclk.next = self.scanner.sclk.val();
        self.adc_sdi.next = self.scanner.sdi.val();

        self.receiver.rx.next = self.usb_rx.val();
        self.desk.write.next = self.receiver.write.val();
        self.desk.address.next = self.receiver.address.val();
        self.desk.value.next = self.receiver.value.val();
        self.desk.begun.next = self.sampler.busy.val();

        self.pulser.permit.next = self.awake.done.val() && self.is_on.val();
        self.pulser.start.next = self.desk.asked.val() && self.sampler.scan_end.val();
        self.pulser.stop.next = !self.sampler.busy.val();
        self.pulser.channels.next = self.desk.channels.val();
        self.pulser.kicks.next = self.desk.kicks.val();
        self.pulser.delay.next = self.desk.delay.val();
        self.probing.next = self.pulser.probing.val();
        self.gates[0].next = self.pulser.a_on.val();
        self.gates[1].next = self.pulser.b_on.val();
        self.gates[2].next = 0.into();
        self.gates[3].next = self.pulser.d_on.val();
        for i in 0..4 {
            self.gate[i].next = self.gates[i].val().get_bit(0);
        }

        self.sampler.fresh.next = self.scanner.fresh.val();
        self.sampler.slot.next = self.scanner.fresh_slot.val();
        self.sampler.sample.next = self.scanner.fb.val();
        if self.desk.second_adc.val() {
            self.sampler.sample.next = self.scanner.ovp.val();
        }
        self.sampler.probing.next = self.pulser.probing.val();
        self.sampler.first_scan.next = self.desk.first_scan.val();
        self.sampler.tag.next = self.desk.tag.val();
        self.sampler.read_slot.next = self.member.q.val();

        self.desk.ready.next = self.awake.done.val();
        self.desk.disabled.next = !self.ena_sync.level.val();
        self.desk.adc_fault.next = self.interlock.adc_fault.val();
        self.desk.external_fault.next = self.interlock.external_fault.val();
        self.desk.vins.next = self.scanner.vins.val();
        self.desk.reading.next = self.sampler.reading.val();
        if self.transmitter.sent.val() {
            self.member.d.next = self.member.q.val() + 1;
            if self.member.q.val() == 11 {
                self.member.d.next = 0.into();
                self.group.d.next = self.group.q.val() + 1;
            }
        }
        self.address.next =
            (bit_cast::<8, 2>(self.group.q.val()) << 4) | bit_cast::<8, 4>(self.member.q.val());
        self.desk.reported_address.next = self.address.val();
        self.transmitter.address.next = self.address.val();
        self.transmitter.ready.next = self.transmitter.asking.val();
        self.transmitter.value.next = self.desk.reported.val();
        self.usb_tx.next = self.transmitter.tx.val();

        self.led.next =
            self.signature.val().replace_bit(self.ready_led.val().index(), self.is_alive.val());
        self.led.next =
            self.led.val().replace_bit(self.adc_led.val().index(), self.adc_fault.val());
        self.led.next = self
            .led
            .val()
            .replace_bit(self.fault_input_led.val().index(), self.interlock.external_fault.val());
    }
}
