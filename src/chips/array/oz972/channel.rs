use crate::blocks::Level;
use crate::control::{Cause, ChannelState, Fault};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// What one channel remembers between its turns at the shared [`Control`](crate::control::Control).
///
/// The latch lives here, in flip-flops, so that no upset of the shared logic can release it.
#[derive(LogicBlock, Ports, Default)]
pub struct Channel {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) enable: Signal<In, Bit>,
    /// The bootstrap capacitors are being charged, and `enable` follows.
    pub(crate) precharge: Signal<In, Bit>,
    /// A channel that is not selected when `precharge` or `enable` rises stays off. A late start
    /// would be on empty capacitors, or would look like a fault on TALK.
    pub(crate) selected: Signal<In, Bit>,
    /// The channel has started as soon as it is lit, because it waits for TALK to go further.
    pub(crate) ready_when_lit: Signal<In, Bit>,
    /// A channel that has failed before may start again.
    pub(crate) retry: Signal<In, Bit>,
    /// Takes the four inputs below. Any fault overrules the state.
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) next_state: Signal<In, ChannelState>,
    pub(crate) next_fault: Signal<In, Fault>,
    pub(crate) next_level: Signal<In, Level>,
    pub(crate) next_prolong: Signal<In, Bit>,
    /// Takes `next_cause`, also while the channel is not enabled.
    pub(crate) turn_end: Signal<In, Bit>,
    pub(crate) next_cause: Signal<In, Cause>,
    pub(crate) cause: Signal<Out, Cause>,
    pub(crate) state: Signal<Out, ChannelState>,
    pub(crate) fault: Signal<Out, Fault>,
    pub(crate) level: Signal<Out, Level>,
    /// The bridge should turn its low sides on.
    pub(crate) charging: Signal<Out, Bit>,
    /// The bridge should switch.
    pub(crate) run: Signal<Out, Bit>,
    /// Enabled, and has neither started nor failed yet.
    pub(crate) starting: Signal<Out, Bit>,
    /// L may darken it: it is running, and its burst need not go on.
    pub(crate) dimmable: Signal<Out, Bit>,
    admitted: DFF<Bit>,
    kept_state: DFF<ChannelState>,
    kept_fault: DFF<Fault>,
    kept_cause: DFF<Cause>,
    kept_level: DFF<Level>,
    prolonged: DFF<Bit>,
    admitting: Signal<Local, Bit>,
    live: Signal<Local, Bit>,
    failed: Signal<Local, Bit>,
    running: Signal<Local, Bit>,
    started: Signal<Local, Bit>,
}

impl Logic for Channel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, admitted, kept_state, kept_fault, kept_cause, kept_level, prolonged
        );
        self.state.next = self.kept_state.q.val();
        self.fault.next = self.kept_fault.q.val();
        self.level.next = self.kept_level.q.val();
        if self.turn_end.val() {
            self.kept_cause.d.next = self.next_cause.val();
        }
        self.cause.next = Cause::None;
        if self.fault.val() != Fault::None {
            self.cause.next = self.kept_cause.q.val();
        }

        self.admitting.next = !self.enable.val() && !self.precharge.val();
        self.admitted.d.next =
            self.selected.val() && (self.admitted.q.val() || self.admitting.val());
        self.charging.next = self.precharge.val() && self.admitted.q.val();
        self.live.next = self.enable.val() && self.admitted.q.val();
        self.failed.next = self.state.val() == ChannelState::Failed;
        if self.commit.val() {
            self.kept_level.d.next = self.next_level.val();
            self.prolonged.d.next = self.next_prolong.val();
            if self.live.val() && !self.failed.val() {
                self.kept_state.d.next = ChannelState::Failed;
                if self.retry.val() || (self.fault.val() == Fault::None) {
                    self.kept_fault.d.next = self.next_fault.val();
                    if self.next_fault.val() == Fault::None {
                        self.kept_state.d.next = self.next_state.val();
                    }
                }
            }
        }
        if !self.live.val() {
            self.kept_state.d.next = ChannelState::Off;
        }
        if self.reset.val() {
            self.kept_fault.d.next = Fault::None;
        }

        self.run.next = (self.state.val() != ChannelState::Off) && !self.failed.val();
        self.running.next = self.state.val() == ChannelState::Running;
        self.dimmable.next = self.running.val() && !self.prolonged.q.val();
        self.started.next = self.running.val()
            || (self.ready_when_lit.val() && (self.state.val() == ChannelState::Lit));
        self.starting.next = self.live.val() && !self.started.val() && !self.failed.val();
    }
}
