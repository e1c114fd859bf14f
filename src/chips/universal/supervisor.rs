use super::Settings;
use super::parts::Stop;
use crate::blocks::{SlotSequencer, Synchronizer, Timer};
use crate::chips::array::oz976::HubState;
use crate::control::Lockout;
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The gate drivers wake and fill their bootstrap capacitors in this time.
const WAKING: f64 = 1e-3;
/// They stay on for longer than a stop takes to reach the gates.
const STOPPING_CLOCKS: u64 = 16;

/// Enable, the lockout, the group stop and the retries.
///
/// ```text
/// off ─► waking ─► starting ─► striking ─► running
///           ▲                      └───┬──────┘ a fault
///           └── stopping, to retry ◄───┴───► latched
/// ```
///
/// Only `reset` or a low `ena` leaves the latch and gives the retries back. A low supply does
/// not, because a short may be what has pulled it down.
#[derive(LogicBlock, Ports)]
pub struct Supervisor {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    /// May be asynchronous.
    pub(crate) ena: Signal<In, Bit>,
    /// Low while it is the host, and not the pin, that holds `ena` low.
    pub(crate) retry: Signal<In, Bit>,
    pub(crate) vins: Signal<In, Code>,
    pub(crate) round: Signal<In, Bit>,
    /// These four are the [`Channels`](super::Channels)'.
    pub(crate) starting: Signal<In, Bit>,
    pub(crate) failed: Signal<In, Bit>,
    pub(crate) worth_retrying: Signal<In, Bit>,
    pub(crate) any_barred: Signal<In, Bit>,
    /// The [`Tuner`](super::Tuner)'s.
    pub(crate) at_rest: Signal<In, Bit>,
    pub(crate) state: Signal<Out, HubState>,
    /// The gate drivers are on; the channels are; and their start is over.
    pub(crate) awake: Signal<Out, Bit>,
    pub(crate) enabled: Signal<Out, Bit>,
    pub(crate) running: Signal<Out, Bit>,
    pub(crate) pausing: Signal<Out, Bit>,
    pub(crate) releasing: Signal<Out, Bit>,
    /// These two are the [`Lockout`]'s `latched` and `is_to_blame`.
    pub(crate) locked_out: Signal<Out, Bit>,
    pub(crate) low_supply: Signal<Out, Bit>,
    stops_all: Constant<Bit>,
    retries: Constant<Bits<4>>,
    ena_sync: Synchronizer,
    lockout: Lockout,
    waking: Timer,
    pause: Timer,
    stopping: Timer,
    phase: DFF<HubState>,
    retried: DFF<Bits<4>>,
    may_retry: DFF<Bit>,
    /// A round has begun since a fault. At its end, every channel that failed with it has said so.
    failing: DFF<Bit>,
    deciding: DFF<Bit>,
    is_awake: DFF<Bit>,
    is_enabled: DFF<Bit>,
    is_running: DFF<Bit>,
    is_pausing: DFF<Bit>,
    permitted: Signal<Local, Bit>,
    active: Signal<Local, Bit>,
}

impl Supervisor {
    /// With the design's lockout, stop and retries.
    pub fn new(settings: &Settings) -> Self {
        let parts = settings.parts();
        Supervisor!(
            stops_all: Constant::new(parts.stop == Stop::Group),
            retries: Constant::new(parts.retries.to_bits()),
            lockout: Lockout::new(settings.under_voltage(), &settings.design().plant),
            waking: Timer::new(SlotSequencer::rounds(WAKING)),
            stopping: Timer::new(STOPPING_CLOCKS),
            pause: Timer::new(SlotSequencer::rounds(parts.retry_pause)),
        )
    }
}

impl Logic for Supervisor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, retried, failing);
        clock!(self, clock, ena_sync, lockout, waking, pause, may_retry, deciding);
        clock!(self, clock, is_awake, is_enabled, is_running, is_pausing, stopping);
        self.ena_sync.pin.next = self.ena.val();
        self.permitted.next =
            self.ena_sync.level.val() && self.lockout.permits.val() && !self.reset.val();
        self.releasing.next = self.reset.val() || (!self.ena_sync.level.val() && self.retry.val());
        self.lockout.reset.next = self.reset.val();
        self.lockout.unlatch.next = self.releasing.val();
        self.lockout.supply.next = self.vins.val();
        self.lockout.driving.next = self.is_enabled.q.val();
        self.locked_out.next = self.lockout.latched.val();
        self.low_supply.next = self.lockout.is_to_blame.val();
        self.waking.run.next = self.phase.q.val() == HubState::Waking;
        self.waking.tick.next = self.round.val();
        self.pause.run.next = self.is_pausing.q.val();
        self.pause.tick.next = self.round.val();

        if self.round.val() || !self.failed.val() {
            self.failing.d.next = self.failed.val();
        }
        self.deciding.d.next = self.round.val() && self.failing.q.val();
        self.may_retry.d.next = self.retries.val().any()
            && (self.retried.q.val() != self.retries.val())
            && self.worth_retrying.val()
            && !(self.stops_all.val() && self.any_barred.val());
        self.active.next = (self.phase.q.val() == HubState::Starting)
            || (self.phase.q.val() == HubState::Striking)
            || (self.phase.q.val() == HubState::Running);

        if self.phase.q.val() == HubState::Off {
            self.phase.d.next = HubState::Waking;
        } else if self.waking.run.val() && self.waking.done.val() {
            self.phase.d.next = HubState::Starting;
        } else if (self.phase.q.val() == HubState::Starting) && self.starting.val() {
            self.phase.d.next = HubState::Striking;
        } else if (self.phase.q.val() == HubState::Striking)
            && !self.starting.val()
            && self.at_rest.val()
            && !(self.stops_all.val() && self.failed.val())
        {
            self.phase.d.next = HubState::Running;
        } else if self.retries.val().any()
            && (self.phase.q.val() == HubState::Stopping)
            && self.pause.done.val()
        {
            self.phase.d.next = HubState::Waking;
        }
        // Where channels stop alone, the others get to finish their start before a retry.
        if self.active.val()
            && self.deciding.q.val()
            && (self.stops_all.val() || self.is_running.q.val())
        {
            if self.may_retry.q.val() {
                self.phase.d.next = HubState::Stopping;
                self.retried.d.next = self.retried.q.val() + 1;
            } else if self.stops_all.val() {
                self.phase.d.next = HubState::Latched;
            }
        }
        if self.releasing.val() {
            self.phase.d.next = HubState::Off;
            self.retried.d.next = 0.into();
        } else if self.locked_out.val() {
            self.phase.d.next = HubState::Latched;
        } else if !self.permitted.val() && (self.phase.q.val() != HubState::Latched) {
            self.phase.d.next = HubState::Off;
        }

        self.stopping.run.next = !self.active.val() && !self.waking.run.val();
        self.stopping.tick.next = true;
        self.is_awake.d.next = !self.reset.val()
            && (!self.stopping.run.val() || (self.is_awake.q.val() && !self.stopping.done.val()));
        self.is_enabled.d.next = self.active.val() && self.permitted.val();
        self.is_running.d.next = self.phase.q.val() == HubState::Running;
        self.is_pausing.d.next =
            self.retries.val().any() && (self.phase.q.val() == HubState::Stopping);
        self.state.next = self.phase.q.val();
        self.awake.next = self.is_awake.q.val();
        self.enabled.next = self.is_enabled.q.val();
        self.running.next = self.is_running.q.val();
        self.pausing.next = self.is_pausing.q.val();
    }
}
