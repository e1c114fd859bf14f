use super::sense::SOME_VOLTAGE;
use super::tuning::Tuning;
use crate::blocks::{Slot, SlotFlag, SlotTimer};
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// A steadily lit lamp that breaks or shorts should be driven for no longer than this.
pub const TIME_TO_STOP: f64 = 300e-6;
/// An ADC scan, and the way from a verdict to the gates.
const LATENCY: f64 = 50e-6;
/// The driven time without current that means a broken lamp: at the least, and usually.
const CURRENT_LOST: [f64; 2] = [100e-6, 165e-6];
/// The driven time without voltage that means a short, if the sense rises at once.
const VOLTAGE_LOST: f64 = 110e-6;

impl Tuning {
    /// For the current and the voltage: how long the sense takes to show that it has gone, and the
    /// wait after that. A slow current sense gets a shorter wait, if that keeps [`TIME_TO_STOP`].
    fn waits(&self) -> [[f64; 2]; 2] {
        let (current, voltage) = (self.senses.current, self.senses.voltage);
        let fading = current.decay * (current.set_point / self.conducting_volts()).ln();
        let (left, [least, usual]) = (TIME_TO_STOP - LATENCY - fading, CURRENT_LOST);
        let wait = if left >= least { left.min(usual) } else { usual };
        [[fading, wait], [-voltage.decay * SOME_VOLTAGE.ln(), VOLTAGE_LOST + voltage.rise]]
    }

    /// How long a steadily lit lamp is driven after it has lost its current, or its voltage.
    pub fn times_to_stop(&self) -> [f64; 2] {
        self.waits().map(|[fading, wait]| fading + wait + LATENCY)
    }
}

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

impl Protection {
    /// With the waits that the senses leave time for.
    pub fn new(tuning: &Tuning) -> Self {
        let [current, voltage] = tuning.waits().map(|[_, wait]| wait);
        Protection!(
            without_current: SlotTimer::new(current),
            without_voltage: SlotTimer::new(voltage),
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
