use crate::protocol::registers as table;
use crate::wiring::sensing::scales;
use ccfl_rtl::blocks::{Level, Oscillator, Slot, SlotRam};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::single::Profile;
use ccfl_rtl::slices::QuickSlices;
use ccfl_rtl::units::{Code, code};
use ccfl_rtl::{ChannelState, Fault};
use rust_hdl::prelude::*;

/// The registers that the board reports. It only watches, and cannot affect the chip.
///
/// A running channel's FB and OVP are noted only while they have settled, so a dimmed lamp shows
/// its current during a burst rather than a value that flickers with the dark.
#[derive(LogicBlock, Ports)]
pub struct Telemetry {
    pub clock: Signal<In, Clock>,
    pub turn_end: Signal<In, Bit>,
    pub slot: Signal<In, Slot>,
    pub state: Signal<In, ChannelState>,
    pub fault: Signal<In, Fault>,
    pub level: Signal<In, Level>,
    pub settled: Signal<In, Bit>,
    pub fb: Signal<In, Code>,
    pub ovp: Signal<In, Code>,
    pub hub_state: Signal<In, HubState>,
    pub vsync_locked: Signal<In, Bit>,
    pub adc_fault: Signal<In, Bit>,
    pub external_fault: Signal<In, Bit>,
    pub host_off: Signal<In, Bit>,
    pub host_dimming: Signal<In, Bit>,
    pub vins: Signal<In, Code>,
    pub vdim: Signal<In, Code>,
    pub address: Signal<In, Bits<6>>,
    /// The register at `address`, within three clocks.
    pub value: Signal<Out, Bits<16>>,
    /// One more than the channel that failed first, or zero.
    pub first_failed: Signal<Out, Slot>,
    /// Where the table puts each field of STATUS and CHANNEL, in the order that `update` packs them.
    status_at: [Constant<Bits<4>>; 7],
    channel_at: [Constant<Bits<4>>; 3],
    /// The addresses of STATUS, VINS and VDIM, and of the first FB, OVP and CHANNEL.
    live_at: [Constant<Bits<6>>; 6],
    fixed_at: [Constant<Bits<6>>; 5],
    fixed: [Constant<Bits<16>>; 5],
    state_bits: Signal<Local, Bits<3>>,
    fault_bits: Signal<Local, Bits<3>>,
    hub_bits: Signal<Local, Bits<3>>,
    flags: [Signal<Local, Bit>; 5],
    status: Signal<Local, Bits<16>>,
    group: Signal<Local, Bits<6>>,
    ordinal: DFF<Slot>,
    first: DFF<Slot>,
    noting: DFF<Bit>,
    currents: SlotRam<12>,
    voltages: SlotRam<12>,
    channels: SlotRam<16>,
    general: DFF<Bits<16>>,
}

impl Telemetry {
    pub fn new(controller: &Controller) -> Self {
        use table::*;
        let (lamp, [current, voltage]) = (controller.plant().lamp, scales(controller));
        let half_period = Oscillator::half_period(controller.timing().run_frequency);
        let dimming = controller.profile().and_then(Profile::dimming_range);
        // With POL low, the array's VDIM is always dark at 2 V and always lit at 1 V.
        let [darkest, brightest] = dimming.unwrap_or([2.0, 1.0]).map(code);
        let fixed = [
            (lamp.current * FB_TARGET / current * 1e6).round() as u16,
            (lamp.limit * OVP_THRESHOLD / voltage).round() as u16,
            CHANNELS.pack(controller.channels() as u16) | HALF_PERIOD.pack(half_period as u16),
            CHIP.pack(controller.id() as u16) | DARKEST_CODE.pack(darkest as u16),
            BRIGHTEST_CODE.pack(brightest as u16),
        ];
        let address = |register: Register| Constant::new(register.address.to_bits());
        let status = [
            HUB_STATE,
            FIRST_FAILED,
            VSYNC_LOCKED,
            ADC_FAULT,
            EXTERNAL_FAULT,
            HOST_OFF,
            HOST_DIMMING,
        ];
        Telemetry!(
            status_at: status.map(|field| field.position()),
            channel_at: [LEVEL, STATE, FAULT].map(|field| field.position()),
            live_at: [STATUS, VINS, VDIM, FB, OVP, CHANNEL].map(address),
            fixed_at: [RATED_CURRENT, VOLTAGE_LIMIT, BUILD, IDENTITY, BRIGHTEST].map(address),
            fixed: fixed.map(|value| Constant::new(value.to_bits())),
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
        self.voltages.value.next = self.ovp.val();
        self.voltages.read_slot.next = self.address.val().get_bits::<4>(0);

        self.state_bits.next = self.state.val().into();
        self.fault_bits.next = self.fault.val().into();
        self.channels.write.next = self.turn_end.val();
        self.channels.write_slot.next = self.slot.val();
        self.channels.value.next = (bit_cast::<16, 10>(self.level.val())
            << self.channel_at[0].val())
            | (bit_cast::<16, 3>(self.state_bits.val()) << self.channel_at[1].val())
            | (bit_cast::<16, 3>(self.fault_bits.val()) << self.channel_at[2].val());
        self.channels.read_slot.next = self.address.val().get_bits::<4>(0);

        self.hub_bits.next = self.hub_state.val().into();
        self.flags[0].next = self.vsync_locked.val();
        self.flags[1].next = self.adc_fault.val();
        self.flags[2].next = self.external_fault.val();
        self.flags[3].next = self.host_off.val();
        self.flags[4].next = self.host_dimming.val();
        self.status.next = (bit_cast::<16, 3>(self.hub_bits.val()) << self.status_at[0].val())
            | (bit_cast::<16, 4>(self.first.q.val()) << self.status_at[1].val());
        for i in 0..5 {
            self.status.next = self
                .status
                .val()
                .replace_bit(self.status_at[i + 2].val().index(), self.flags[i].val());
        }

        self.general.d.next = 0.into();
        if self.address.val() == self.live_at[0].val() {
            self.general.d.next = self.status.val();
        } else if self.address.val() == self.live_at[1].val() {
            self.general.d.next = bit_cast::<16, 12>(self.vins.val());
        } else if self.address.val() == self.live_at[2].val() {
            self.general.d.next = bit_cast::<16, 12>(self.vdim.val());
        }
        for i in 0..5 {
            if self.address.val() == self.fixed_at[i].val() {
                self.general.d.next = self.fixed[i].val();
            }
        }
        self.group.next = self.address.val() & 0x30;
        self.value.next = self.general.q.val();
        if self.group.val() == self.live_at[3].val() {
            self.value.next = bit_cast::<16, 12>(self.currents.stored.val());
        } else if self.group.val() == self.live_at[4].val() {
            self.value.next = bit_cast::<16, 12>(self.voltages.stored.val());
        } else if self.group.val() == self.live_at[5].val() {
            self.value.next = self.channels.stored.val();
        }
    }
}
