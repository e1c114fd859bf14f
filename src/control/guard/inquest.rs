use crate::control::Cause;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// Names what would be to blame if the channel stopped now, by the first sign that fits.
/// Latency: one clock.
///
/// Once it has stopped, the name stands, unless a sense then fails to fall.
#[derive(LogicBlock, Ports, Default)]
pub struct Inquest {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) earlier: Signal<In, Bits<4>>,
    pub(crate) stopped: Signal<In, Bit>,
    pub(crate) burning: Signal<In, Bit>,
    pub(crate) misplaced: Signal<In, Bit>,
    pub(crate) voltage_stuck: Signal<In, Bit>,
    pub(crate) current_stuck: Signal<In, Bit>,
    pub(crate) dropping_out: Signal<In, Bit>,
    pub(crate) starved: Signal<In, Bit>,
    /// The voltage is above nothing; and above that of a short.
    pub(crate) trace_of_voltage: Signal<In, Bit>,
    pub(crate) some_voltage: Signal<In, Bit>,
    /// It is like a lit lamp's, and the lamp has had the chance to strike.
    pub(crate) may_be_lit: Signal<In, Bit>,
    /// It would strike a lamp, so the transformer is good and a lamp is not there.
    pub(crate) strike_voltage: Signal<In, Bit>,
    pub(crate) some_current: Signal<In, Bit>,
    /// The current has leapt since the voltage last rose, or that never has.
    pub(crate) surged: Signal<In, Bit>,
    pub(crate) overdriven: Signal<In, Bit>,
    /// That or the next has gone on for longer than a sense takes to follow.
    pub(crate) lingering: Signal<In, Bit>,
    pub(crate) leashed: Signal<In, Bit>,
    pub(crate) cause: Signal<Out, Cause>,
    named: DFF<Cause>,
    kept: Signal<Local, Cause>,
}

impl Logic for Inquest {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, named);
        // rust-hdl has no cast from bits to an enum.
        match self.earlier.val().index() {
            1 => self.kept.next = Cause::VoltageSense,
            2 => self.kept.next = Cause::CurrentSense,
            3 => self.kept.next = Cause::SwappedSenses,
            4 => self.kept.next = Cause::Arc,
            5 => self.kept.next = Cause::Transformer,
            6 => self.kept.next = Cause::BridgedLamp,
            7 => self.kept.next = Cause::LowSupply,
            8 => self.kept.next = Cause::NoVoltage,
            9 => self.kept.next = Cause::LowCurrent,
            _ => self.kept.next = Cause::None,
        }
        self.named.d.next = Cause::None;
        if self.voltage_stuck.val() {
            self.named.d.next = Cause::VoltageSense;
        } else if self.current_stuck.val() {
            self.named.d.next = Cause::CurrentSense;
        } else if self.stopped.val() {
            self.named.d.next = self.kept.val();
        } else if self.misplaced.val() {
            self.named.d.next = Cause::SwappedSenses;
        } else if self.starved.val() {
            self.named.d.next = Cause::LowSupply;
        } else if self.dropping_out.val() {
            self.named.d.next = Cause::Arc;
        } else if !self.some_voltage.val() {
            if self.some_current.val() && self.surged.val() {
                self.named.d.next = Cause::BridgedLamp;
            } else if self.some_current.val() {
                self.named.d.next = Cause::VoltageSense;
            } else if !self.burning.val() && self.trace_of_voltage.val() {
                self.named.d.next = Cause::Transformer;
            } else if !self.burning.val() {
                self.named.d.next = Cause::NoVoltage;
            }
        } else if self.overdriven.val() && self.some_current.val() {
            if self.lingering.val() {
                self.named.d.next = Cause::LowCurrent;
            }
        } else if self.overdriven.val() && self.strike_voltage.val() {
            self.named.d.next = Cause::None;
        } else if self.overdriven.val() && self.may_be_lit.val() {
            self.named.d.next = Cause::CurrentSense;
        } else if self.overdriven.val() {
            self.named.d.next = Cause::Transformer;
        } else if self.leashed.val() && !self.burning.val() {
            self.named.d.next = Cause::VoltageSense;
        }
        self.cause.next = self.named.q.val();
    }
}
