use crate::protocol::instrument::*;
use ccfl_rtl::instrument::Kicks;
use ccfl_rtl::oz976::PerChannel;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::slices::QuickSlices;
use ccfl_rtl::units::Code;
use rust_hdl::prelude::*;

/// The instrument's registers: what the host has asked for, and what it is told.
#[derive(LogicBlock, Ports)]
pub struct Desk {
    pub(super) clock: Signal<In, Clock>,
    /// From the receiver.
    pub(super) write: Signal<In, Bit>,
    pub(super) address: Signal<In, Bits<8>>,
    pub(super) value: Signal<In, Bits<16>>,
    /// A probe is asked for, until it has `begun`. None waits while the board is not `ready`.
    pub(super) asked: Signal<Out, Bit>,
    pub(super) begun: Signal<In, Bit>,
    pub(super) channels: Signal<Out, PerChannel>,
    pub(super) kicks: Signal<Out, Kicks>,
    pub(super) delay: Signal<Out, Bits<6>>,
    pub(super) first_scan: Signal<Out, Bits<5>>,
    pub(super) second_adc: Signal<Out, Bit>,
    pub(super) tag: Signal<Out, Bits<2>>,

    pub(super) ready: Signal<In, Bit>,
    pub(super) disabled: Signal<In, Bit>,
    pub(super) adc_fault: Signal<In, Bit>,
    pub(super) external_fault: Signal<In, Bit>,
    pub(super) vins: Signal<In, Code>,
    pub(super) reading: Signal<In, Bits<16>>,
    /// From the transmitter. `reported` answers it on the next clock.
    pub(super) reported_address: Signal<In, Bits<8>>,
    pub(super) reported: Signal<Out, Bits<16>>,

    fingerprint: Constant<Bits<16>>,
    status_at: Constant<Bits<8>>,
    identity_at: Constant<Bits<8>>,
    vins_at: Constant<Bits<8>>,
    chosen_at: Constant<Bits<8>>,
    choice_at: Constant<Bits<8>>,
    probe_at: Constant<Bits<8>>,
    ready_bit: Constant<Bits<4>>,
    disabled_bit: Constant<Bits<4>>,
    adc_fault_bit: Constant<Bits<4>>,
    external_fault_bit: Constant<Bits<4>>,
    kicks_bit: Constant<Bits<4>>,
    delay_bit: Constant<Bits<4>>,
    first_scan_bit: Constant<Bits<4>>,
    second_adc_bit: Constant<Bits<4>>,
    tag_bit: Constant<Bits<4>>,
    writing_choice: DFF<Bit>,
    writing_probe: DFF<Bit>,
    choice: DFF<PerChannel>,
    probe: DFF<Bits<16>>,
    waiting: DFF<Bit>,
    kicks_number: Signal<Local, Bits<2>>,
    status: Signal<Local, Bits<16>>,
    answer: DFF<Bits<16>>,
}

impl Desk {
    /// The registers of the instrument that has this fingerprint.
    pub fn new(fingerprint: u16) -> Self {
        Desk!(
            fingerprint: Constant::new(fingerprint.to_bits()),
            status_at: Constant::new(STATUS.address.to_bits()),
            identity_at: Constant::new(IDENTITY.address.to_bits()),
            vins_at: Constant::new(VINS.address.to_bits()),
            chosen_at: Constant::new(CHOSEN.address.to_bits()),
            choice_at: Constant::new(CHOICE.address.to_bits()),
            probe_at: Constant::new(PROBE.address.to_bits()),
            ready_bit: READY.position(),
            disabled_bit: DISABLED.position(),
            adc_fault_bit: ADC_FAULT.position(),
            external_fault_bit: EXTERNAL_FAULT.position(),
            kicks_bit: KICKS.position(),
            delay_bit: DELAY.position(),
            first_scan_bit: FIRST_SCAN.position(),
            second_adc_bit: SECOND_ADC.position(),
            tag_bit: TAG.position(),
        )
    }
}

impl Logic for Desk {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, choice, probe);
        clock!(self, clock, writing_choice, writing_probe, waiting, answer);
        self.writing_choice.d.next =
            self.write.val() && (self.address.val() == self.choice_at.val());
        self.writing_probe.d.next = self.write.val() && (self.address.val() == self.probe_at.val());
        if self.writing_choice.q.val() {
            self.choice.d.next = self.value.val().get_bits::<12>(0);
        }
        if self.writing_probe.q.val() {
            self.probe.d.next = self.value.val();
        }
        self.waiting.d.next = self.ready.val()
            && (self.writing_probe.q.val() || (self.waiting.q.val() && !self.begun.val()));

        self.asked.next = self.waiting.q.val();
        self.channels.next = self.choice.q.val();
        self.delay.next = self.probe.q.val().get_bits::<6>(self.delay_bit.val().index());
        self.first_scan.next = self.probe.q.val().get_bits::<5>(self.first_scan_bit.val().index());
        self.second_adc.next = self.probe.q.val().get_bit(self.second_adc_bit.val().index());
        self.tag.next = self.probe.q.val().get_bits::<2>(self.tag_bit.val().index());
        self.kicks_number.next = self.probe.q.val().get_bits::<2>(self.kicks_bit.val().index());
        self.kicks.next = Kicks::None;
        if self.kicks_number.val() == 1 {
            self.kicks.next = Kicks::One;
        } else if self.kicks_number.val() == 2 {
            self.kicks.next = Kicks::Two;
        } else if self.kicks_number.val() == 3 {
            self.kicks.next = Kicks::Joined;
        }

        self.status.next = 0.into();
        self.status.next =
            self.status.val().replace_bit(self.ready_bit.val().index(), self.ready.val());
        self.status.next =
            self.status.val().replace_bit(self.disabled_bit.val().index(), self.disabled.val());
        self.status.next =
            self.status.val().replace_bit(self.adc_fault_bit.val().index(), self.adc_fault.val());
        self.status.next = self
            .status
            .val()
            .replace_bit(self.external_fault_bit.val().index(), self.external_fault.val());
        self.answer.d.next = self.reading.val();
        if self.reported_address.val() == self.status_at.val() {
            self.answer.d.next = self.status.val();
        } else if self.reported_address.val() == self.identity_at.val() {
            self.answer.d.next = self.fingerprint.val();
        } else if self.reported_address.val() == self.vins_at.val() {
            self.answer.d.next = bit_cast::<16, 12>(self.vins.val());
        } else if self.reported_address.val() == self.chosen_at.val() {
            self.answer.d.next = bit_cast::<16, 12>(self.choice.q.val());
        }
        self.reported.next = self.answer.q.val();
    }
}
