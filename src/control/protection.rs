use crate::blocks::{Slot, SlotFlag, SlotTimer};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The driven time without current that means a broken lamp. The current sense needs up to 85 µs
/// to decay and an ADC scan 25 µs, so the gates are off within 300 µs.
const CURRENT_LOST: f64 = 165e-6;
/// The driven time without voltage that means a short. The voltage sense needs about 105 µs to decay.
const VOLTAGE_LOST: f64 = 110e-6;

/// Tells when a lamp has lost its current or its voltage. Settles in two clocks.
///
/// Time without either adds up over bursts, and only a sign of life clears it. So the dark is no
/// fault. A burst may be too short for a healthy lamp to come up, so there a trace of current will
/// do, with some voltage; and if even that is missing, one burst goes on until the lamp shows itself
/// or is overdue.
#[derive(LogicBlock, Ports)]
pub struct Protection {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    /// The channel is off.
    pub(crate) clear: Signal<In, Bit>,
    /// Its current has been regulated.
    pub(crate) running: Signal<In, Bit>,
    pub(crate) driven: Signal<In, Bit>,
    pub(crate) rising: Signal<In, Bit>,
    /// See [`Arrival::due`](super::Arrival::due).
    pub(crate) due: Signal<In, Bit>,
    pub(crate) trace: Signal<In, Bit>,
    pub(crate) conducting: Signal<In, Bit>,
    pub(crate) some_voltage: Signal<In, Bit>,
    /// Stays high through the dark, until the lamp conducts again.
    pub(crate) current_lost: Signal<Out, Bit>,
    pub(crate) voltage_lost: Signal<Out, Bit>,
    /// The burst must go on, to show whether the lamp is there.
    pub(crate) in_doubt: Signal<Out, Bit>,
    without_current: SlotTimer,
    without_voltage: SlotTimer,
    lost: SlotFlag,
    is_lost: DFF<Bit>,
    is_in_doubt: DFF<Bit>,
}

impl Default for Protection {
    fn default() -> Self {
        Protection!(
            without_current: SlotTimer::new(CURRENT_LOST),
            without_voltage: SlotTimer::new(VOLTAGE_LOST),
        )
    }
}

impl Logic for Protection {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, without_current, without_voltage, lost, is_lost, is_in_doubt);
        self.without_current.slot.next = self.slot.val();
        self.without_current.commit.next = self.commit.val();
        self.without_current.run.next = self.driven.val();
        // A bridged lamp has current too, and a short burst ends before its lack of voltage counts.
        self.without_current.clear.next = self.clear.val()
            || ((self.conducting.val() || (self.trace.val() && !self.due.val()))
                && (self.some_voltage.val() || !self.running.val()));

        self.is_lost.d.next = !self.clear.val()
            && !self.conducting.val()
            && (self.lost.earlier.val() || (self.without_current.done.val() && self.due.val()));
        self.lost.commit.next = self.commit.val();
        self.lost.now.next = self.is_lost.q.val();
        self.current_lost.next = self.is_lost.q.val();
        self.is_in_doubt.d.next = self.without_current.done.val()
            && (!self.due.val() || (self.conducting.val() && !self.without_voltage.done.val()));
        self.in_doubt.next = self.is_in_doubt.q.val();

        self.without_voltage.slot.next = self.slot.val();
        self.without_voltage.commit.next = self.commit.val();
        self.without_voltage.run.next = !self.rising.val();
        // Below its rated current, a healthy lamp's voltage may be low too.
        self.without_voltage.clear.next = self.clear.val()
            || self.some_voltage.val()
            || (self.conducting.val() && !self.running.val());
        self.voltage_lost.next = self.without_voltage.done.val();
    }
}
