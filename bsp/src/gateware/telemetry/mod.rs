//! What the board tells the host. It only watches, and cannot affect the chip.
//!
//! ```text
//! scan ──► Agenda ─► job ─┬─► Ledger ───► averages, strikes, ratings ─┐
//! turns ──────────────────┼─► Recorder ─► the last milliseconds ──────┼─► value
//!                         │      ▲ stopped                            │
//!                         └─► FirstFault ─► who, and why ─────────────┘
//! ```

mod agenda;
mod facts;
mod first_fault;
mod ledger;
mod recorder;

pub use agenda::Agenda;
pub use first_fault::FirstFault;
pub use ledger::Ledger;
pub use recorder::Recorder;

use crate::protocol::registers as table;
use ccfl_rtl::blocks::{Level, Slot};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::slices::QuickSlices;
use ccfl_rtl::units::Code;
use ccfl_rtl::{Cause, ChannelState, Fault};
use rust_hdl::prelude::*;

/// The registers that the board reports.
#[derive(LogicBlock, Ports)]
pub struct Telemetry {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    /// Every input has had a new sample.
    pub(crate) scanned: Signal<In, Bit>,
    pub(crate) turn_end: Signal<In, Bit>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) state: Signal<In, ChannelState>,
    pub(crate) fault: Signal<In, Fault>,
    pub(crate) cause: Signal<In, Cause>,
    pub(crate) level: Signal<In, Level>,
    pub(crate) settled: Signal<In, Bit>,
    pub(crate) dark: Signal<In, Bit>,
    pub(crate) fb: Signal<In, Code>,
    pub(crate) ovp: Signal<In, Code>,
    pub(crate) hub_state: Signal<In, HubState>,
    pub(crate) vsync_locked: Signal<In, Bit>,
    pub(crate) adc_fault: Signal<In, Bit>,
    pub(crate) external_fault: Signal<In, Bit>,
    pub(crate) host_off: Signal<In, Bit>,
    pub(crate) host_dimming: Signal<In, Bit>,
    pub(crate) vins: Signal<In, Code>,
    pub(crate) vdim: Signal<In, Code>,
    /// The switches' supply, which is VINS only with a hub.
    pub(crate) supply: Signal<In, Code>,
    /// As the host has written it.
    pub(crate) trim: Signal<In, Bits<12>>,
    /// These two are the [`Schedule`](super::Schedule)'s.
    pub(crate) address: Signal<In, Bits<8>>,
    pub(crate) place: Signal<In, Bits<11>>,
    /// While this is high, `ready` comes after each turn. `value` is then the register at `address`.
    pub(crate) asking: Signal<In, Bit>,
    pub(crate) value: Signal<Out, Bits<16>>,
    pub(crate) ready: Signal<Out, Bit>,
    /// One more than the channel that failed first, or zero.
    pub(crate) first_failed: Signal<Out, Slot>,
    pub(crate) recorded: Signal<Out, Bit>,
    // Where the table puts each field.
    hub_state_at: Constant<Bits<4>>,
    first_failed_at: Constant<Bits<4>>,
    vsync_locked_at: Constant<Bits<4>>,
    adc_fault_at: Constant<Bits<4>>,
    external_fault_at: Constant<Bits<4>>,
    host_off_at: Constant<Bits<4>>,
    host_dimming_at: Constant<Bits<4>>,
    recorded_at: Constant<Bits<4>>,
    level_at: Constant<Bits<4>>,
    state_at: Constant<Bits<4>>,
    fault_at: Constant<Bits<4>>,
    stopped_channel_at: Constant<Bits<4>>,
    stop_fault_at: Constant<Bits<4>>,
    stop_cause_at: Constant<Bits<4>>,
    by_fault_input_at: Constant<Bits<4>>,
    wrapped_at: Constant<Bits<4>>,
    frozen_at: Constant<Bits<4>>,
    place_at: Constant<Bits<4>>,
    // The registers that the ledger does not hold.
    status_address: Constant<Bits<8>>,
    vins_address: Constant<Bits<8>>,
    vdim_address: Constant<Bits<8>>,
    stop_address: Constant<Bits<8>>,
    end_address: Constant<Bits<8>>,
    record_address: Constant<Bits<8>>,
    trim_address: Constant<Bits<8>>,
    takes_trims: Constant<Bit>,
    is_trim: DFF<Bit>,
    is_status: DFF<Bit>,
    is_vins: DFF<Bit>,
    is_vdim: DFF<Bit>,
    is_stop: DFF<Bit>,
    is_end: DFF<Bit>,
    is_record: DFF<Bit>,
    state_bits: Signal<Local, Bits<3>>,
    fault_bits: Signal<Local, Bits<3>>,
    hub_bits: Signal<Local, Bits<3>>,
    stop_fault_bits: Signal<Local, Bits<3>>,
    stop_cause_bits: Signal<Local, Bits<4>>,
    status: Signal<Local, Bits<16>>,
    stop: Signal<Local, Bits<16>>,
    ring_end: Signal<Local, Bits<16>>,
    agenda: Agenda,
    ledger: Ledger,
    first: FirstFault,
    recorder: Recorder,
}

impl Telemetry {
    /// With the controller's ratings in the registers that never change.
    pub fn new(controller: &Controller) -> Self {
        use table::*;
        let address = |register: Register| Constant::new(register.address.to_bits());
        Telemetry!(
            hub_state_at: HUB_STATE.position(),
            first_failed_at: FIRST_FAILED.position(),
            vsync_locked_at: VSYNC_LOCKED.position(),
            adc_fault_at: ADC_FAULT.position(),
            external_fault_at: EXTERNAL_FAULT.position(),
            host_off_at: HOST_OFF.position(),
            host_dimming_at: HOST_DIMMING.position(),
            recorded_at: RECORDED.position(),
            level_at: LEVEL.position(),
            state_at: STATE.position(),
            fault_at: FAULT.position(),
            stopped_channel_at: STOPPED_CHANNEL.position(),
            stop_fault_at: STOP_FAULT.position(),
            stop_cause_at: STOP_CAUSE.position(),
            by_fault_input_at: BY_FAULT_INPUT.position(),
            wrapped_at: WRAPPED.position(),
            frozen_at: FROZEN.position(),
            place_at: PLACE.position(),
            status_address: address(STATUS),
            vins_address: address(VINS),
            vdim_address: address(VDIM),
            stop_address: address(RECORD_STOP),
            end_address: address(RECORD_END),
            record_address: address(RECORD),
            trim_address: address(LAST_TRIM),
            takes_trims: Constant::new(controller.description().extras.meters_light),
            agenda: Agenda::new(controller.description()),
            ledger: Ledger::new(controller),
            recorder: Recorder::new(controller),
        )
    }
}

impl Logic for Telemetry {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, agenda, ledger, first, recorder);
        clock!(self, clock, is_status, is_vins, is_vdim, is_stop, is_end, is_record, is_trim);
        self.agenda.scanned.next = self.scanned.val();
        self.agenda.turn_end.next = self.turn_end.val();
        self.agenda.slot.next = self.slot.val();

        self.ledger.turn_end.next = self.turn_end.val();
        self.ledger.slot.next = self.slot.val();
        self.ledger.state.next = self.state.val();
        self.ledger.settled.next = self.settled.val();
        self.ledger.fb.next = self.fb.val();
        self.ledger.ovp.next = self.ovp.val();
        self.ledger.asking.next = self.asking.val();
        self.ledger.address.next = self.address.val();
        self.ledger.job.next = self.agenda.job.val();
        self.ledger.finished.next = self.agenda.finished.val();
        self.ledger.forget_peak.next = self.recorder.forget_peak.val();
        self.state_bits.next = self.state.val().into();
        self.fault_bits.next = self.fault.val().into();
        self.ledger.channel.next = (bit_cast::<16, 10>(self.level.val()) << self.level_at.val())
            | (bit_cast::<16, 3>(self.state_bits.val()) << self.state_at.val())
            | (bit_cast::<16, 3>(self.fault_bits.val()) << self.fault_at.val());
        self.ledger.cause.next = 0.into();
        if self.fault.val() != Fault::None {
            self.ledger.cause.next = self.cause.val().into();
        }

        self.first.reset.next = self.reset.val();
        self.first.turn_end.next = self.turn_end.val();
        self.first.slot.next = self.slot.val();
        self.first.fault.next = self.fault.val();
        self.first.cause.next = self.cause.val();
        self.first.external_fault.next = self.external_fault.val();
        self.first.adc_fault.next = self.adc_fault.val();
        self.first_failed.next = self.first.first_failed.val();

        self.recorder.reset.next = self.reset.val();
        self.recorder.turn_end.next = self.turn_end.val();
        self.recorder.slot.next = self.slot.val();
        self.recorder.fb.next = self.fb.val();
        self.recorder.level.next = self.level.val();
        self.recorder.supply.next = self.supply.val();
        self.recorder.place.next = self.place.val();
        self.recorder.stopped.next = self.first.stopped.val();
        self.recorder.job.next = self.agenda.job.val();
        self.recorder.last_turn.next = self.agenda.last_turn.val();
        self.recorder.finished.next = self.agenda.finished.val();
        self.recorder.peak.next = self.ledger.number.val();
        self.recorder.undriven.next = self.dark.val()
            || (self.state.val() == ChannelState::Off)
            || (self.state.val() == ChannelState::Failed);
        self.recorded.next = self.recorder.frozen.val();

        self.hub_bits.next = self.hub_state.val().into();
        self.status.next = (bit_cast::<16, 3>(self.hub_bits.val()) << self.hub_state_at.val())
            | (bit_cast::<16, 4>(self.first_failed.val()) << self.first_failed_at.val());
        self.status.next = self
            .status
            .val()
            .replace_bit(self.vsync_locked_at.val().index(), self.vsync_locked.val())
            .replace_bit(self.adc_fault_at.val().index(), self.adc_fault.val())
            .replace_bit(self.external_fault_at.val().index(), self.external_fault.val())
            .replace_bit(self.host_off_at.val().index(), self.host_off.val())
            .replace_bit(self.host_dimming_at.val().index(), self.host_dimming.val())
            .replace_bit(self.recorded_at.val().index(), self.recorded.val());
        self.stop_fault_bits.next = self.first.stop_fault.val().into();
        self.stop_cause_bits.next = self.first.stop_cause.val().into();
        self.stop.next = (bit_cast::<16, 4>(self.first.stopped_channel.val())
            << self.stopped_channel_at.val())
            | (bit_cast::<16, 3>(self.stop_fault_bits.val()) << self.stop_fault_at.val())
            | (bit_cast::<16, 4>(self.stop_cause_bits.val()) << self.stop_cause_at.val());
        self.stop.next = self
            .stop
            .val()
            .replace_bit(self.by_fault_input_at.val().index(), self.first.by_fault_input.val());
        self.ring_end.next = bit_cast::<16, 11>(self.recorder.next_place.val())
            .replace_bit(self.wrapped_at.val().index(), self.recorder.wrapped.val())
            .replace_bit(self.frozen_at.val().index(), self.recorded.val());

        // Where these registers have fields, the ledger holds zeros.
        self.is_status.d.next = self.address.val() == self.status_address.val();
        self.is_vins.d.next = self.address.val() == self.vins_address.val();
        self.is_vdim.d.next = self.address.val() == self.vdim_address.val();
        self.is_stop.d.next = self.address.val() == self.stop_address.val();
        self.is_end.d.next = self.address.val() == self.end_address.val();
        self.is_record.d.next = self.address.val() >= self.record_address.val();
        self.is_trim.d.next =
            self.takes_trims.val() && (self.address.val() == self.trim_address.val());
        self.ready.next = self.ledger.ready.val();
        self.value.next = self.ledger.word.val();
        if self.is_status.q.val() {
            self.value.next = self.value.val() | self.status.val();
        }
        if self.is_vins.q.val() {
            self.value.next = self.value.val() | bit_cast::<16, 12>(self.vins.val());
        }
        if self.is_vdim.q.val() {
            self.value.next = self.value.val() | bit_cast::<16, 12>(self.vdim.val());
        }
        if self.is_trim.q.val() {
            self.value.next = self.value.val() | bit_cast::<16, 12>(self.trim.val());
        }
        if self.is_stop.q.val() {
            self.value.next = self.value.val() | self.stop.val();
        }
        if self.is_end.q.val() {
            self.value.next = self.value.val() | self.ring_end.val();
        }
        if self.is_record.q.val() {
            self.value.next = self.value.val()
                | bit_cast::<16, 8>(self.recorder.recorded.val())
                | (bit_cast::<16, 8>(self.place.val().get_bits::<8>(0)) << self.place_at.val());
        }
    }
}
