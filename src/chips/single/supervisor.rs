use crate::blocks::Synchronizer;
use crate::chips::description::Description;
use crate::control::{ChannelState, Fault, Lockout};
use crate::design::inverter::Plant;
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Enable, under-voltage lockout and the fault latch.
///
/// `run` falls one clock after `reset` or a `trip`, two after `vdd` and three after `enable`.
/// A supply that falls below the lockout counts as a power cycle, and releases the latch,
/// unless it is the [`Lockout`] that has latched.
#[derive(LogicBlock, Ports)]
pub struct Supervisor {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) reset: Signal<In, Bit>,
    /// May be asynchronous.
    pub(crate) enable: Signal<In, Bit>,
    pub(crate) vdd: Signal<In, Code>,
    /// Takes `next_state`, unless the chip is off or latched.
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) next_state: Signal<In, ChannelState>,
    /// Anything but `None` latches.
    pub(crate) trip: Signal<In, Fault>,
    /// The chip is powered and enabled.
    pub(crate) permitted: Signal<Out, Bit>,
    pub(crate) run: Signal<Out, Bit>,
    /// The lamp has been lit since the start.
    pub(crate) burning: Signal<Out, Bit>,
    pub(crate) state: Signal<Out, ChannelState>,
    pub(crate) fault: Signal<Out, Fault>,
    /// That fault is the supply's.
    pub(crate) low_supply: Signal<Out, Bit>,
    enable_releases: Constant<Bit>,
    enable_sync: Synchronizer,
    lockout: Lockout,
    phase: DFF<ChannelState>,
    kept_fault: DFF<Fault>,
    powered: Signal<Local, Bit>,
}

impl Supervisor {
    /// With a chip's lockout, and its way of clearing a fault.
    pub fn new(chip: &Description, plant: &Plant) -> Self {
        Supervisor!(
            enable_releases: Constant::new(chip.enable_releases),
            lockout: Lockout::new(chip.under_voltage, plant),
        )
    }
}

impl Logic for Supervisor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, kept_fault);
        clock!(self, clock, enable_sync, lockout);

        self.enable_sync.pin.next = self.enable.val();
        self.lockout.reset.next = self.reset.val();
        self.lockout.unlatch.next = self.enable_releases.val() && !self.enable_sync.level.val();
        self.lockout.supply.next = self.vdd.val();
        self.low_supply.next = self.lockout.is_to_blame.val();
        self.powered.next = self.lockout.permits.val() && !self.reset.val();
        self.permitted.next = self.powered.val() && self.enable_sync.level.val();
        self.state.next = self.phase.q.val();
        self.fault.next = self.kept_fault.q.val();
        if self.low_supply.val() {
            self.fault.next = Fault::Timeout;
        }
        self.run.next =
            (self.state.val() != ChannelState::Off) && (self.state.val() != ChannelState::Failed);
        self.burning.next =
            (self.state.val() == ChannelState::Lit) || (self.state.val() == ChannelState::Running);
        self.lockout.driving.next = self.run.val();

        if self.lockout.latched.val() {
            self.phase.d.next = ChannelState::Failed;
        } else if !self.powered.val() {
            self.phase.d.next = ChannelState::Off;
        } else if self.state.val() == ChannelState::Failed {
            if self.lockout.unlatch.val() || self.low_supply.val() {
                self.phase.d.next = ChannelState::Off;
            }
        } else if !self.enable_sync.level.val() {
            self.phase.d.next = ChannelState::Off;
        } else if self.state.val() == ChannelState::Off {
            // Waiting for a turn makes sure that the control logic has seen the chip off.
            if self.commit.val() {
                self.phase.d.next = ChannelState::SoftStart;
                self.kept_fault.d.next = Fault::None;
            }
        } else if self.trip.val() != Fault::None {
            self.phase.d.next = ChannelState::Failed;
            self.kept_fault.d.next = self.trip.val();
        } else if self.commit.val() {
            self.phase.d.next = self.next_state.val();
        }
        if self.reset.val() {
            self.kept_fault.d.next = Fault::None;
        }
    }
}
