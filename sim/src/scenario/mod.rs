//! What happens to a design, and when.

mod built_in;
mod file;

use crate::Design;
use crate::models::{AdcCondition, LampCondition};

/// A length of time and the events in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// In clocks.
    pub(crate) duration: u64,
    /// In order of time.
    pub(crate) events: Vec<Event>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Event {
    pub clock: u64,
    pub change: Change,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LampPlace {
    pub channel: usize,
    pub position: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Vsync {
    Stuck(bool),
    Running(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    Ena(bool),
    Pol(bool),
    Ind(bool),
    Sel0(bool),
    Sel1(bool),
    Vdim(f64),
    Vsync(Vsync),
    VsyncJitter(f64),
    VsyncGlitch(f64),
    Supply(f64),
    PowerCycle,
    Lamp(LampPlace, LampCondition),
    LampVoltage(LampPlace, f64),
    StrikeDelay(LampPlace, f64),
    FaultInput(bool),
    /// 0 is the converter of FB, and 1 that of OVP.
    Adc(usize, AdcCondition),
}

impl Scenario {
    /// Its length, in clocks.
    pub fn duration(&self) -> u64 {
        self.duration
    }

    /// Whether the scenario acts on something that only the board has.
    pub fn needs_board(&self) -> bool {
        self.events
            .iter()
            .any(|event| matches!(event.change, Change::FaultInput(_) | Change::Adc(..)))
    }

    pub(crate) fn fits(&self, design: &Design) -> bool {
        let lamps = design.settings.design().lamp.per_channel;
        self.events.iter().all(|event| match event.change {
            Change::Lamp(at, _) | Change::LampVoltage(at, _) | Change::StrikeDelay(at, _) => {
                at.channel < design.channels() && at.position < lamps
            }
            _ => true,
        })
    }
}
