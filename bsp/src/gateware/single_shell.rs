use super::ENABLE_DELAY;
use crate::wiring::design::Driver;
use crate::wiring::sensing::{MODE_INPUT, SENSE_INPUTS};
use ccfl_rtl::blocks::{Slot, SlotSequencer, Timer};
use ccfl_rtl::description::{Description, Switch};
use ccfl_rtl::ports::{Ports, several};
use ccfl_rtl::units::{Code, clocks, code};
use ccfl_rtl::{ChannelState, Fault};
use rust_hdl::prelude::*;

/// Longer than a chip takes from its enable pin to reporting a fault.
const RESTART_CLOCKS: u64 = 8;

/// What a single-channel chip needs between itself, the board's pins and its services.
///
/// Each gate passes through one more flip-flop here, which the interlock clears whatever the chip does.
#[derive(LogicBlock, Ports)]
pub struct SingleShell {
    clock: Signal<In, Clock>,
    // The board's pins.
    gate: Vec<Signal<Out, Bit>>,
    driver_enable: Signal<Out, Bit>,

    // The ports of these names on the services.
    kill: Signal<In, Bit>,
    slot: Signal<Out, Slot>,
    fb: Signal<In, Code>,
    ovp: Signal<In, Code>,
    vdim: Signal<In, Code>,
    asked_on: Signal<In, Bit>,
    retry: Signal<In, Bit>,
    host_dimming: Signal<In, Bit>,
    turn_end: Signal<Out, Bit>,
    shows_striking: Signal<Out, Bit>,
    shows_running: Signal<Out, Bit>,
    shows_latched: Signal<Out, Bit>,
    blinks: Signal<Out, Slot>,

    // The chip's, by their roles.
    chip_enable: Signal<Out, Bit>,
    first_adc: Vec<Signal<Out, Code>>,
    second_adc: Vec<Signal<Out, Code>>,
    dimming: Signal<Out, Code>,
    chip_gate: Vec<Signal<In, Bit>>,
    state: Signal<In, ChannelState>,
    fault: Signal<In, Fault>,

    /// Each gate's level while its switch is off, on the chip and on the board.
    chip_idle: [Constant<Bit>; 4],
    board_idle: [Constant<Bit>; 4],
    enable_releases: Constant<Bit>,
    /// On some chips the dimming voltage is the current's set point, which the host must not raise.
    highest_from_host: Constant<Code>,
    mode_input: Constant<Bits<4>>,
    bounded_dimming: DFF<Code>,
    turns: SlotSequencer,
    first_samples: Vec<DFF<Code>>,
    second_samples: Vec<DFF<Code>>,
    drivers_on: DFF<Bit>,
    awake: Timer,
    /// A chip that idles with its low sides on has filled the bootstrap capacitors by now.
    charged: Timer,
    restart: Timer,
    conducting: [DFF<Bit>; 4],
    may_start: Signal<Local, Bit>,
    fault_number: Signal<Local, Bits<3>>,
}

impl SingleShell {
    pub(super) const CUTS: &[&str] = &["awake.count_q", "charged.count_q"];

    /// The shell for a chip and a style of gate driver.
    pub fn new(chip: &Description, driver: Driver) -> Self {
        let active_low = Switch::ALL.map(|switch| chip.gate(switch).is_some_and(|gate| gate.1));
        let [darkest, brightest] = chip.dimming_range().unwrap_or_default();
        SingleShell!(
            enable_releases: Constant::new(chip.enable_releases),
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
            awake: Timer::new(clocks(ENABLE_DELAY)),
            charged: Timer::new(clocks(ENABLE_DELAY)),
            restart: Timer::new(RESTART_CLOCKS),
        )
    }
}

impl Logic for SingleShell {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, turns, drivers_on, awake, charged, restart, bounded_dimming);
        self.slot.next = self.turns.slot.val();
        self.turn_end.next = self.turns.round.val();
        for i in 0..SENSE_INPUTS {
            self.first_samples[i].clock.next = self.clock.val();
            self.second_samples[i].clock.next = self.clock.val();
            self.first_samples[i].d.next = self.first_samples[i].q.val();
            self.second_samples[i].d.next = self.second_samples[i].q.val();
            if self.turns.commit.val() && (self.turns.slot.val().index() == i) {
                self.first_samples[i].d.next = self.fb.val();
                self.second_samples[i].d.next = self.ovp.val();
            }
            if self.host_dimming.val() && (self.mode_input.val().index() == i) {
                self.first_samples[i].d.next = 0.into();
            }
            self.first_adc[i].next = self.first_samples[i].q.val();
            self.second_adc[i].next = self.second_samples[i].q.val();
        }
        self.bounded_dimming.d.next = self.vdim.val();
        if self.host_dimming.val() && (self.highest_from_host.val() < self.vdim.val()) {
            self.bounded_dimming.d.next = self.highest_from_host.val();
        }
        self.dimming.next = self.bounded_dimming.q.val();

        self.drivers_on.d.next = !self.kill.val();
        self.driver_enable.next = self.drivers_on.q.val();
        self.awake.run.next = self.drivers_on.q.val();
        self.awake.tick.next = true;
        self.charged.run.next = self.awake.done.val();
        self.charged.tick.next = true;
        // Where a new enable clears a fault, the host's off and on must not make one.
        self.may_start.next = !self.enable_releases.val()
            || self.retry.val()
            || (self.fault.val() == Fault::None)
            || self.restart.done.val();
        self.restart.run.next =
            self.charged.done.val() && self.asked_on.val() && self.may_start.val();
        self.restart.tick.next = true;
        self.chip_enable.next = self.restart.done.val();
        for i in 0..4 {
            self.conducting[i].clock.next = self.clock.val();
            self.conducting[i].d.next = (self.chip_gate[i].val() != self.chip_idle[i].val())
                && self.awake.done.val()
                && !self.kill.val();
            self.gate[i].next = self.conducting[i].q.val() != self.board_idle[i].val();
        }

        self.shows_striking.next = (self.state.val() == ChannelState::SoftStart)
            || (self.state.val() == ChannelState::Striking);
        self.shows_running.next =
            (self.state.val() == ChannelState::Lit) || (self.state.val() == ChannelState::Running);
        self.shows_latched.next = self.fault.val() != Fault::None;
        self.fault_number.next = self.fault.val().into();
        self.blinks.next = bit_cast::<4, 3>(self.fault_number.val());
    }
}
