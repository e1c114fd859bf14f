use super::{FB_TARGET, OVP_THRESHOLD};
use crate::ChannelState;
use crate::array::Settings;
use crate::blocks::{ErrorAmp, Integrator, Level, Slot, SlotSequencer, SlotTimer, Step};
use crate::protection::FB_SETTLING;
use crate::units::{Code, code};
use crate::{assemble, ports};
use rust_hdl::prelude::*;

/// The voltage loop and the current loop, on one integrator. Settles in eight clocks.
///
/// OVP is regulated until the lamp is lit, and FB from then on. The level stands still whenever
/// FB does not speak for the lamp: in the dark, early in a burst, and when the current is lost.
#[derive(LogicBlock)]
pub struct Regulator {
    pub clock: Signal<In, Clock>,
    pub slot: Signal<In, Slot>,
    pub commit: Signal<In, Bit>,
    pub state: Signal<In, ChannelState>,
    pub driven: Signal<In, Bit>,
    /// Keeps a lit lamp at or below [`Settings::waiting_overlap`].
    pub hold_back: Signal<In, Bit>,
    pub fb: Signal<In, Code>,
    pub ovp: Signal<In, Code>,
    pub some_current: Signal<In, Bit>,
    pub far_over_limit: Signal<In, Bit>,
    pub ceiling: Signal<In, Level>,
    pub level: Signal<Out, Level>,
    pub saturated: Signal<Out, Bit>,
    /// FB and OVP show the lamp as it is driven, not the dark or the edge of a burst.
    pub settled: Signal<Out, Bit>,
    fb_target: Constant<Code>,
    ovp_target: Constant<Code>,
    waiting_level: Constant<Level>,
    highest: DFF<Level>,
    current_loop: ErrorAmp,
    voltage_loop: ErrorAmp,
    burst_age: SlotTimer,
    step: DFF<Step>,
    hold: DFF<Bit>,
    striking: DFF<Bit>,
    restart: DFF<Bit>,
    integrator: Integrator,
}

ports!(Regulator: slot, commit, state, driven, hold_back, fb, ovp, some_current, far_over_limit,
    ceiling, level, saturated, settled);

impl Regulator {
    pub fn new(settings: &Settings) -> Self {
        let (hub, plant) = (settings.design().hub, settings.design().plant);
        assemble!(
            fb_target: Constant::new(code(FB_TARGET).to_bits()),
            ovp_target: Constant::new(code(OVP_THRESHOLD).to_bits()),
            waiting_level: Constant::new(bits(settings.waiting_level())),
            current_loop: ErrorAmp::new(plant.current_gain(hub.run_frequency(), FB_TARGET)),
            voltage_loop: ErrorAmp::new(plant.voltage_gain(hub.strike_frequency(), OVP_THRESHOLD)),
            burst_age: SlotTimer::new(FB_SETTLING - SlotSequencer::ROUND);
            clock, slot, commit, state, driven, fb, ovp, some_current, far_over_limit, ceiling,
            level, saturated, settled, step, hold, striking, restart, integrator, hold_back, highest
        )
    }
}

impl Logic for Regulator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, current_loop, voltage_loop, burst_age, step, hold, striking, restart);
        clock!(self, clock, highest, integrator);
        self.current_loop.target.next = self.fb_target.val();
        self.current_loop.measured.next = self.fb.val();
        self.voltage_loop.target.next = self.ovp_target.val();
        self.voltage_loop.measured.next = self.ovp.val();

        self.burst_age.slot.next = self.slot.val();
        self.burst_age.commit.next = self.commit.val();
        self.burst_age.run.next = true;
        self.burst_age.clear.next = !self.driven.val();
        self.settled.next = self.driven.val() && self.burst_age.done.val();

        self.striking.d.next = (self.state.val() == ChannelState::SoftStart)
            || (self.state.val() == ChannelState::Striking);
        self.hold.d.next = !self.settled.val() || !self.some_current.val();
        if self.striking.q.val() {
            self.step.d.next = self.voltage_loop.step.val();
        } else if self.hold.q.val() {
            self.step.d.next = 0.into();
        } else {
            self.step.d.next = self.current_loop.step.val();
        }
        // A lamp that goes out before it counts as lit leaves too much drive to wind down from.
        self.restart.d.next = (self.state.val() == ChannelState::Off)
            || (self.state.val() == ChannelState::Failed)
            || self.far_over_limit.val();

        self.integrator.slot.next = self.slot.val();
        self.integrator.commit.next = self.commit.val();
        self.integrator.step.next = self.step.q.val();
        self.highest.d.next = self.ceiling.val();
        // The first trace of current is enough: a lamp may break before it counts as lit.
        if self.hold_back.val() && (!self.striking.q.val() || self.some_current.val()) {
            self.highest.d.next = self.waiting_level.val();
        }
        self.integrator.ceiling.next = self.highest.q.val();
        self.integrator.clear.next = self.restart.q.val();
        self.level.next = self.integrator.level.val();
        self.saturated.next = self.integrator.saturated.val();
    }
}
