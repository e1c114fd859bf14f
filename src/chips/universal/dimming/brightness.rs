use super::{DutyMeter, Fraction, VoltageScale};
use crate::blocks::Slot;
use crate::chips::universal::Settings;
use crate::chips::universal::parts::Dimming;
use crate::design::units::Code;
use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// The brightness in force: the host's, or that of the design's pin, and no less than its least.
#[derive(LogicBlock, Ports)]
pub struct Brightness {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) commit: Signal<In, Bit>,
    pub(crate) round: Signal<In, Bit>,
    pub(crate) vdim: Signal<In, Code>,
    pub(crate) pwm: Signal<In, Bit>,
    pub(crate) host_dimming: Signal<In, Bit>,
    pub(crate) host_brightness: Signal<In, Fraction>,
    pub(crate) brightness: Signal<Out, Fraction>,
    least: Constant<Fraction>,
    /// One of these two may have a member.
    voltage: Vec<VoltageScale>,
    pulses: Vec<DutyMeter>,
    asked: DFF<Fraction>,
    bounded: DFF<Fraction>,
}

impl Brightness {
    /// With the design's way to dim.
    pub fn new(settings: &Settings) -> Self {
        let parts = settings.parts();
        let scale = || VoltageScale::new(parts.darkest, parts.brightest);
        Brightness!(
            least: Constant::new(bits((parts.least_brightness * 4095.0).round() as u64)),
            voltage: Vec::from_iter((parts.dimming == Dimming::Voltage).then(scale)),
            pulses: several((parts.dimming == Dimming::Pulses).into()),
        )
    }
}

impl Logic for Brightness {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, asked, bounded);
        self.asked.d.next = 4095.into();
        for i in 0..self.voltage.len() {
            self.voltage[i].clock.next = self.clock.val();
            self.voltage[i].slot.next = self.slot.val();
            self.voltage[i].commit.next = self.commit.val();
            self.voltage[i].round.next = self.round.val();
            self.voltage[i].vdim.next = self.vdim.val();
            self.asked.d.next = self.voltage[i].brightness.val();
        }
        for i in 0..self.pulses.len() {
            self.pulses[i].clock.next = self.clock.val();
            self.pulses[i].pin.next = self.pwm.val();
            self.asked.d.next = self.pulses[i].duty.val();
        }
        if self.host_dimming.val() {
            self.asked.d.next = self.host_brightness.val();
        }
        self.bounded.d.next = self.asked.q.val();
        if self.asked.q.val() < self.least.val() {
            self.bounded.d.next = self.least.val();
        }
        self.brightness.next = self.bounded.q.val();
    }
}
