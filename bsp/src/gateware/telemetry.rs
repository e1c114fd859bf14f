use crate::protocol::diodes::Diodes;
use crate::protocol::registers as table;
use crate::wiring::sensing::scales;
use ccfl_rtl::blocks::{Level, Oscillator, Slot, SlotRam};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::slices::QuickSlices;
use ccfl_rtl::units::{Code, code};
use ccfl_rtl::{Cause, ChannelState, Fault};
use rust_hdl::prelude::*;

/// The registers that the board reports. It only watches, and cannot affect the chip.
///
/// A running channel's FB and OVP are noted only while they have settled, so a dimmed lamp shows
/// its current during a burst rather than a value that flickers with the dark.
#[derive(LogicBlock, Ports)]
pub struct Telemetry {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) turn_end: Signal<In, Bit>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) state: Signal<In, ChannelState>,
    pub(crate) fault: Signal<In, Fault>,
    pub(crate) cause: Signal<In, Cause>,
    pub(crate) level: Signal<In, Level>,
    pub(crate) settled: Signal<In, Bit>,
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
    pub(crate) address: Signal<In, Bits<6>>,
    /// The register at `address`, within three clocks.
    pub(crate) value: Signal<Out, Bits<16>>,
    /// One more than the channel that failed first, or zero.
    pub(crate) first_failed: Signal<Out, Slot>,
    // Where the table puts each field.
    hub_state_at: Constant<Bits<4>>,
    first_failed_at: Constant<Bits<4>>,
    vsync_locked_at: Constant<Bits<4>>,
    adc_fault_at: Constant<Bits<4>>,
    external_fault_at: Constant<Bits<4>>,
    host_off_at: Constant<Bits<4>>,
    host_dimming_at: Constant<Bits<4>>,
    level_at: Constant<Bits<4>>,
    state_at: Constant<Bits<4>>,
    fault_at: Constant<Bits<4>>,
    cause_at: Constant<Bits<4>>,
    // The address of each register that changes; of the first, where each channel has one.
    status_address: Constant<Bits<6>>,
    vins_address: Constant<Bits<6>>,
    vdim_address: Constant<Bits<6>>,
    fb_address: Constant<Bits<6>>,
    ovp_address: Constant<Bits<6>>,
    channel_address: Constant<Bits<6>>,
    /// The registers that never change, each with its address.
    fixed: Vec<Constant<Bits<16>>>,
    fixed_addresses: Vec<Constant<Bits<6>>>,
    state_bits: Signal<Local, Bits<3>>,
    fault_bits: Signal<Local, Bits<3>>,
    cause_bits: Signal<Local, Bits<4>>,
    hub_bits: Signal<Local, Bits<3>>,
    status: Signal<Local, Bits<16>>,
    /// The address, without the channel.
    group: Signal<Local, Bits<6>>,
    ordinal: DFF<Slot>,
    first: DFF<Slot>,
    noting: DFF<Bit>,
    currents: SlotRam<12>,
    voltages: SlotRam<16>,
    channels: SlotRam<16>,
    general: DFF<Bits<16>>,
}

impl Telemetry {
    /// With the controller's ratings in the registers that never change.
    pub fn new(controller: &Controller) -> Self {
        use table::*;
        let (tuning, [current, voltage]) = (controller.tuning(), scales(controller));
        let lamp = tuning.plant.lamp;
        let fb = Diodes::of(&tuning.senses.current, 0.5);
        let ovp = Diodes::of(&tuning.senses.voltage, lamp.voltage / lamp.limit);
        let half_period = Oscillator::half_period(controller.timing().run_frequency);
        let [darkest, brightest] =
            controller.description().dimming_range().unwrap_or_default().map(code);
        let fixed = [
            (RATED_CURRENT, (lamp.current * FB_TARGET / current * 1e6).round() as u16),
            (VOLTAGE_LIMIT, (lamp.limit * OVP_THRESHOLD / voltage).round() as u16),
            (
                BUILD,
                CHANNELS.pack(controller.channels() as u16) | HALF_PERIOD.pack(half_period as u16),
            ),
            (IDENTITY, CHIP.pack(controller.id() as u16) | DARKEST_CODE.pack(darkest as u16)),
            (BRIGHTEST, BRIGHTEST_CODE.pack(brightest as u16)),
            (FB_DIODES, FB_DROP.pack(fb.drop) | FB_EXCESS.pack(fb.excess)),
            (OVP_DIODES, OVP_DROP.pack(ovp.drop) | OVP_EXCESS.pack(ovp.excess)),
        ];
        let address = |register: Register| Constant::new(register.address.to_bits());
        Telemetry!(
            hub_state_at: HUB_STATE.position(),
            first_failed_at: FIRST_FAILED.position(),
            vsync_locked_at: VSYNC_LOCKED.position(),
            adc_fault_at: ADC_FAULT.position(),
            external_fault_at: EXTERNAL_FAULT.position(),
            host_off_at: HOST_OFF.position(),
            host_dimming_at: HOST_DIMMING.position(),
            level_at: LEVEL.position(),
            state_at: STATE.position(),
            fault_at: FAULT.position(),
            cause_at: CAUSE.position(),
            status_address: address(STATUS),
            vins_address: address(VINS),
            vdim_address: address(VDIM),
            fb_address: address(FB),
            ovp_address: address(OVP),
            channel_address: address(CHANNEL),
            fixed: fixed.map(|(_, value)| Constant::new(value.to_bits())).into(),
            fixed_addresses: fixed.map(|(register, _)| address(register)).into(),
        )
    }
}

impl Logic for Telemetry {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first);
        clock!(self, clock, ordinal, noting, currents, voltages, channels, general);

        self.ordinal.d.next = self.slot.val() + 1;
        if self.turn_end.val() {
            if self.fault.val() == Fault::None {
                if self.first.q.val() == self.ordinal.q.val() {
                    self.first.d.next = 0.into();
                }
            } else if self.first.q.val() == 0 {
                self.first.d.next = self.ordinal.q.val();
            }
        }
        self.first_failed.next = self.first.q.val();

        self.noting.d.next = self.settled.val() || (self.state.val() != ChannelState::Running);
        self.currents.write.next = self.turn_end.val() && self.noting.q.val();
        self.currents.write_slot.next = self.slot.val();
        self.currents.value.next = self.fb.val();
        self.currents.read_slot.next = self.address.val().get_bits::<4>(0);
        self.voltages.write.next = self.turn_end.val() && self.noting.q.val();
        self.voltages.write_slot.next = self.slot.val();
        self.cause_bits.next = 0.into();
        if self.fault.val() != Fault::None {
            self.cause_bits.next = self.cause.val().into();
        }
        self.voltages.value.next = bit_cast::<16, 12>(self.ovp.val())
            | (bit_cast::<16, 4>(self.cause_bits.val()) << self.cause_at.val());
        self.voltages.read_slot.next = self.address.val().get_bits::<4>(0);

        self.state_bits.next = self.state.val().into();
        self.fault_bits.next = self.fault.val().into();
        self.channels.write.next = self.turn_end.val();
        self.channels.write_slot.next = self.slot.val();
        self.channels.value.next = (bit_cast::<16, 10>(self.level.val()) << self.level_at.val())
            | (bit_cast::<16, 3>(self.state_bits.val()) << self.state_at.val())
            | (bit_cast::<16, 3>(self.fault_bits.val()) << self.fault_at.val());
        self.channels.read_slot.next = self.address.val().get_bits::<4>(0);

        self.hub_bits.next = self.hub_state.val().into();
        self.status.next = (bit_cast::<16, 3>(self.hub_bits.val()) << self.hub_state_at.val())
            | (bit_cast::<16, 4>(self.first.q.val()) << self.first_failed_at.val());
        self.status.next = self
            .status
            .val()
            .replace_bit(self.vsync_locked_at.val().index(), self.vsync_locked.val());
        self.status.next =
            self.status.val().replace_bit(self.adc_fault_at.val().index(), self.adc_fault.val());
        self.status.next = self
            .status
            .val()
            .replace_bit(self.external_fault_at.val().index(), self.external_fault.val());
        self.status.next =
            self.status.val().replace_bit(self.host_off_at.val().index(), self.host_off.val());
        self.status.next = self
            .status
            .val()
            .replace_bit(self.host_dimming_at.val().index(), self.host_dimming.val());

        self.general.d.next = 0.into();
        if self.address.val() == self.status_address.val() {
            self.general.d.next = self.status.val();
        } else if self.address.val() == self.vins_address.val() {
            self.general.d.next = bit_cast::<16, 12>(self.vins.val());
        } else if self.address.val() == self.vdim_address.val() {
            self.general.d.next = bit_cast::<16, 12>(self.vdim.val());
        }
        for i in 0..self.fixed.len() {
            if self.address.val() == self.fixed_addresses[i].val() {
                self.general.d.next = self.fixed[i].val();
            }
        }
        self.group.next = (self.address.val() >> 4) << 4;
        self.value.next = self.general.q.val();
        if self.group.val() == self.fb_address.val() {
            self.value.next = bit_cast::<16, 12>(self.currents.stored.val());
        } else if self.group.val() == self.ovp_address.val() {
            self.value.next = self.voltages.stored.val();
        } else if self.group.val() == self.channel_address.val() {
            self.value.next = self.channels.stored.val();
        }
    }
}
