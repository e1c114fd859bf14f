use super::REF_TICKS;
use crate::blocks::Timer;
use crate::hdl::ports::Ports;
use crate::states;
use rust_hdl::prelude::*;

states! {
    /// Where the hub is in its life.
    pub enum HubState {
        /// ENA is low or the supply is too low.
        Off = "off",
        /// REF is on, and ENA_PP follows in 1 ms.
        Waking = "waking",
        /// ENA_PP is high, and no channel has pulled TALK low yet.
        Starting = "starting",
        /// TALK is low, and CLK runs at the striking frequency.
        Striking = "striking",
        /// TALK has risen: running frequency, and dimming.
        Running = "running",
        /// ENA_PP is low, and REF follows in 1 ms.
        Stopping = "stopping",
        /// A channel failed in group mode, or the supply sagged at every start. Only a power cycle leaves this state.
        Latched = "latched",
    }
}

/// The protection block: it orders REF and ENA_PP, and listens to TALK.
#[derive(LogicBlock, Ports)]
pub struct Sequencer {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    pub(crate) tick: Signal<In, Bit>,
    /// ENA and VINS are both satisfied.
    pub(crate) permitted: Signal<In, Bit>,
    /// The lockout has latched. It stops the hub first, which then goes on to `Latched`.
    pub(crate) low_supply: Signal<In, Bit>,
    pub(crate) ind: Signal<In, Bit>,
    pub(crate) talk: Signal<In, Bit>,
    pub(crate) state: Signal<Out, HubState>,
    pub(crate) ref_on: Signal<Out, Bit>,
    pub(crate) ena_pp: Signal<Out, Bit>,
    pub(crate) running: Signal<Out, Bit>,
    phase: DFF<HubState>,
    failed: DFF<Bit>,
    reference: DFF<Bit>,
    enabled: DFF<Bit>,
    lit: DFF<Bit>,
    delay: Timer,
    stop: Signal<Local, Bit>,
}

impl Default for Sequencer {
    fn default() -> Self {
        Sequencer!(delay: Timer::new(REF_TICKS))
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, failed, reference, enabled, lit);
        clock!(self, clock, delay);
        self.state.next = self.phase.q.val();
        self.stop.next = !self.permitted.val() || self.failed.q.val();
        self.delay.tick.next = self.tick.val();
        self.delay.run.next = false;

        match self.state.val() {
            HubState::Off => {
                if self.permitted.val() {
                    self.phase.d.next = HubState::Waking;
                }
            }
            HubState::Waking => {
                self.delay.run.next = true;
                if self.stop.val() {
                    self.phase.d.next = HubState::Off;
                } else if self.delay.done.val() {
                    self.phase.d.next = HubState::Starting;
                }
            }
            HubState::Starting => {
                if !self.talk.val() {
                    self.phase.d.next = HubState::Striking;
                }
            }
            HubState::Striking => {
                if self.talk.val() {
                    self.phase.d.next = HubState::Running;
                }
            }
            HubState::Running => {
                if !self.talk.val() && !self.ind.val() {
                    self.failed.d.next = true;
                }
            }
            HubState::Stopping => {
                self.delay.run.next = !self.delay.done.val();
                if self.delay.done.val() {
                    if self.failed.q.val() || self.low_supply.val() {
                        self.phase.d.next = HubState::Latched;
                    } else if self.permitted.val() {
                        self.phase.d.next = HubState::Waking;
                    } else {
                        self.phase.d.next = HubState::Off;
                    }
                }
            }
            HubState::Latched => {}
        }

        self.reference.d.next =
            (self.state.val() != HubState::Off) && (self.state.val() != HubState::Latched);
        self.lit.d.next = self.state.val() == HubState::Running;
        self.enabled.d.next = false;
        if (self.state.val() == HubState::Starting)
            || (self.state.val() == HubState::Striking)
            || (self.state.val() == HubState::Running)
        {
            self.enabled.d.next = !self.stop.val();
            if self.stop.val() {
                self.phase.d.next = HubState::Stopping;
            }
        }

        if self.reset.val() {
            self.phase.d.next = HubState::Off;
            self.failed.d.next = false;
            self.reference.d.next = false;
            self.enabled.d.next = false;
            self.lit.d.next = false;
        }
        self.ref_on.next = self.reference.q.val();
        self.ena_pp.next = self.enabled.q.val();
        self.running.next = self.lit.q.val();
    }
}
