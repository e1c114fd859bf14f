use super::{
    Allowance, Amplitude, Brightness, BurstTimer, Corrector, Fraction, Frames, LightMeter,
};
use crate::blocks::Slot;
use crate::chips::universal::Settings;
use crate::control::{ChannelState, CyclePart};
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// All of the dimming, in [`Control`](crate::control::Control)'s turns. The ports are those of its parts.
#[derive(LogicBlock, Ports)]
pub struct Dimmer {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    /// The start is over.
    pub(crate) run: Signal<In, Bit>,
    /// Once in a cycle. The next whole round decides the next cycle.
    pub(crate) decide: Signal<In, Bit>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) round: Signal<In, Bit>,
    pub(crate) vdim: Signal<In, Code>,
    pub(crate) pwm: Signal<In, Bit>,
    pub(crate) vsync: Signal<In, Bit>,
    pub(crate) host_dimming: Signal<In, Bit>,
    pub(crate) host_brightness: Signal<In, Fraction>,
    pub(crate) trim_channel: Signal<In, Slot>,
    pub(crate) trim: Signal<In, Bits<8>>,
    pub(crate) overdriven: Signal<In, Bit>,
    /// FB at full light.
    pub(crate) full: Signal<In, Code>,
    /// These three are of the channel in `slot`.
    pub(crate) state: Signal<In, ChannelState>,
    pub(crate) dimmable: Signal<In, Bit>,
    pub(crate) fb: Signal<In, Code>,
    /// These five are for `Control`.
    pub(crate) target: Signal<Out, Code>,
    pub(crate) parity: Signal<Out, Bit>,
    pub(crate) whole: Signal<Out, Bit>,
    pub(crate) partial: Signal<Out, Bit>,
    pub(crate) part: Signal<Out, CyclePart>,
    /// The first channel's burst is about to begin. High for one `decide`.
    pub(crate) frame_start: Signal<Out, Bit>,
    pub(crate) vsync_locked: Signal<Out, Bit>,
    is_asked: DFF<Bit>,
    is_deciding: DFF<Bit>,
    turned: DFF<Bit>,
    tick: DFF<Bit>,
    is_starting: DFF<Bit>,
    starting_channel: DFF<Slot>,
    begins: DFF<Bit>,
    is_running: DFF<Bit>,
    is_first: DFF<Bit>,
    setting: Brightness,
    frames: Frames,
    allowance: Allowance,
    amplitude: Amplitude,
    meter: LightMeter,
    corrector: Corrector,
    timer: BurstTimer,
}

impl Dimmer {
    /// The dimming of a design.
    pub fn new(settings: &Settings) -> Self {
        Dimmer!(
            setting: Brightness::new(settings),
            frames: Frames::new(settings),
            allowance: Allowance::new(settings),
            corrector: Corrector::new(settings),
            timer: BurstTimer::new(settings.tuning().lets_go),
        )
    }
}

impl Logic for Dimmer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_deciding, turned, is_starting, starting_channel);
        clock!(self, clock, is_asked, tick, begins, is_running, is_first);
        clock!(self, clock, setting, frames, allowance, amplitude, meter, corrector, timer);
        self.is_asked.d.next = self.decide.val() || (self.is_asked.q.val() && !self.round.val());
        self.tick.d.next = self.round.val() && self.is_asked.q.val();
        if self.round.val() {
            self.is_deciding.d.next = self.is_asked.q.val();
            self.turned.d.next = self.turned.q.val() != self.is_asked.q.val();
            self.is_starting.d.next = self.is_asked.q.val() && self.frames.start.val();
            self.starting_channel.d.next = self.frames.channel.val();
        }
        self.parity.next = self.turned.q.val();
        self.begins.d.next =
            self.is_starting.q.val() && (self.slot.val() == self.starting_channel.q.val());
        self.is_running.d.next = self.run.val() && (self.state.val() == ChannelState::Running);

        self.setting.slot.next = self.slot.val();
        self.setting.commit.next = self.commit.val();
        self.setting.round.next = self.round.val();
        self.setting.vdim.next = self.vdim.val();
        self.setting.pwm.next = self.pwm.val();
        self.setting.host_dimming.next = self.host_dimming.val();
        self.setting.host_brightness.next = self.host_brightness.val();

        self.frames.run.next = self.run.val();
        self.frames.tick.next = self.tick.q.val();
        self.frames.vsync.next = self.vsync.val();
        self.vsync_locked.next = self.frames.locked.val();
        self.is_first.d.next = self.frames.start.val() && !self.frames.channel.val().any();
        self.frame_start.next = self.is_first.q.val();

        self.allowance.reset.next = self.reset.val();
        self.allowance.slot.next = self.slot.val();
        self.allowance.commit.next = self.commit.val();
        self.allowance.round.next = self.round.val();
        self.allowance.trim_channel.next = self.trim_channel.val();
        self.allowance.trim.next = self.trim.val();
        self.allowance.brightness.next = self.setting.brightness.val();
        self.allowance.cycles.next = self.frames.cycles.val();
        self.allowance.overdriven.next = self.overdriven.val();
        self.allowance.channel.next = self.frames.channel.val();

        self.amplitude.slot.next = self.slot.val();
        self.amplitude.commit.next = self.commit.val();
        self.amplitude.round.next = self.round.val();
        self.amplitude.is_gapless.next = self.timer.is_gapless.val();
        self.amplitude.cut.next = self.timer.cut.val();
        self.amplitude.share.next = self.allowance.share.val();
        self.amplitude.full.next = self.full.val();
        self.target.next = self.amplitude.target.val();

        self.meter.slot.next = self.slot.val();
        self.meter.commit.next = self.commit.val();
        self.meter.fb.next = self.fb.val();
        self.meter.begins.next = self.begins.q.val();
        self.meter.due.next = self.allowance.due.val();
        self.meter.next_streak.next = self.corrector.next_streak.val();
        self.corrector.lacking.next = self.meter.lacking.val();
        self.corrector.streak.next = self.meter.streak.val();
        self.corrector.begins.next = self.begins.q.val();
        self.corrector.length.next = self.allowance.length.val();

        self.timer.slot.next = self.slot.val();
        self.timer.commit.next = self.commit.val();
        self.timer.deciding.next = self.is_deciding.q.val();
        self.timer.running.next = self.is_running.q.val();
        self.timer.dimmable.next = self.dimmable.val();
        self.timer.begins.next = self.begins.q.val();
        self.timer.length.next = self.allowance.length.val();
        self.timer.next_is_gapless.next = self.amplitude.next_is_gapless.val();
        self.timer.next_cut.next = self.amplitude.next_cut.val();
        self.timer.correction.next = self.corrector.correction.val();
        self.whole.next = self.timer.whole.val();
        self.partial.next = self.timer.partial.val();
        self.part.next = self.timer.part.val();
    }
}
