//! From the converters' codes to amperes and volts.

use super::diodes::Diodes;
use super::registers::*;
use crate::wiring::sensing::scales;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use std::f64::consts::SQRT_2;

/// What a board tells of its sense networks, in its registers' units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scales {
    microamperes: u16,
    limit: u16,
    fb: Diodes,
    ovp: Diodes,
}

impl Scales {
    pub fn of(controller: &Controller) -> Self {
        let (tuning, [current, voltage]) = (controller.tuning(), scales(controller));
        let lamp = tuning.plant.lamp;
        Self {
            microamperes: (lamp.current * FB_TARGET / current * 1e6).round() as u16,
            limit: (lamp.limit * OVP_THRESHOLD / voltage).round() as u16,
            fb: Diodes::of(&tuning.senses.current, 0.5),
            ovp: Diodes::of(&tuning.senses.voltage, lamp.voltage / lamp.limit),
        }
    }

    pub fn registers(self) -> [(Register, u16); 4] {
        [
            (RATED_CURRENT, self.microamperes),
            (VOLTAGE_LIMIT, self.limit),
            (FB_DIODES, FB_DROP.pack(self.fb.drop) | FB_EXCESS.pack(self.fb.excess)),
            (OVP_DIODES, OVP_DROP.pack(self.ovp.drop) | OVP_EXCESS.pack(self.ovp.excess)),
        ]
    }

    pub(super) fn read(pass: &Words) -> Option<Self> {
        let diodes = |register, drop, excess| {
            let part = |field| pass.read(register, 0, field);
            Some(Diodes { drop: part(drop)?, excess: part(excess)? })
        };
        Some(Self {
            microamperes: pass.read(RATED_CURRENT, 0, MICROAMPERES)?,
            limit: pass.read(VOLTAGE_LIMIT, 0, VOLTS)?,
            fb: diodes(FB_DIODES, FB_DROP, FB_EXCESS)?,
            ovp: diodes(OVP_DIODES, OVP_DROP, OVP_EXCESS)?,
        })
    }

    /// The RMS value of the sine that gives this reading.
    pub fn amperes(self, fb: u16) -> f64 {
        self.fb.undo(fb) / FB_TARGET * (f64::from(self.microamperes) * 1e-6)
    }

    /// The peak voltage, but for the detector's droop.
    pub fn volts(self, ovp: u16) -> f64 {
        self.ovp.undo(ovp) / OVP_THRESHOLD * (f64::from(self.limit) * SQRT_2)
    }
}
