//! What the rest of the project knows of a chip. It asks this, and never which chip it has.

mod extras;
mod figure;
mod pin;
pub(crate) mod property;

pub use crate::stages::Ramp;
pub use extras::{Extras, Sweep};
pub use figure::Figure;
pub use pin::{Pin, Role, Sensed, Switch};
pub use property::{Property, Rule};

use crate::control::{ChannelState, HubState};
use crate::design::timing::Timing;
use crate::design::units::volts;

/// A chip, with the parts around it.
///
/// Besides its `pins`, every chip has the input `reset` and the outputs `state`, `fault` and `clk`.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// Its ports that lead to the inverter or to the panel, and those that tell of its state.
    pub pins: Vec<Pin>,
    /// The inputs of its logic that this design has no pin for.
    pub unused_inputs: Vec<&'static str>,
    /// What its equations give.
    pub timing: Timing,
    /// The same in clocks.
    pub ramp: Ramp,
    /// How a drive level becomes gate pulses.
    pub modulation: Modulation,
    /// For each leg, the least time with both switches off before its high side and its low side.
    pub dead_times: [[f64; 2]; 2],
    /// The supply pin's voltage at which the chip starts, and below which it stops.
    pub under_voltage: [f64; 2],
    /// Taking the enable pin low clears a latched fault.
    pub enable_releases: bool,
    /// The low sides conduct while the chip is off.
    pub idles_low: bool,
    /// The largest overlap with the lamp lit, and with no lamp sensed.
    pub highest_overlap: [f64; 2],
    /// The part of the current's set point at which the chip leaves its striking frequency.
    pub striking_share: f64,
    /// From enable until a lamp that is not lit is a fault.
    pub time_to_light: f64,
    /// What is proved of it, and watched in every simulation.
    pub properties: Vec<Property>,
    /// The signals inside it that a proof may cut from their drivers, and leave as free as the pins.
    ///
    /// What holds for any values there holds for the real ones, so a proof only gets stronger. It
    /// also gets quick: the long timers may expire at any moment, and no arithmetic is left.
    pub cuts: Vec<String>,
    /// The bursts in a dimming period.
    pub bursts_per_period: u32,
    /// The periods from a new setting until three bursts have it.
    pub periods_to_dim: f64,

    /// What a run's timeline says of an event, in the words of this chip's pins.
    pub news: &'static [(Event, &'static str)],
    /// The waveforms' scope of the pins that are not one per channel.
    pub wave_scope: &'static str,
    /// The folder of built-in scenarios that it shares with other chips, besides its own.
    pub shared_scenarios: Option<&'static str>,
    /// What it does beyond the old chips.
    pub extras: Extras,
}

/// Something that a timeline may tell of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The hub has come to a state.
    Hub(HubState),
    /// A channel has.
    Channel(ChannelState),
    /// Dimming no longer follows VSYNC.
    VsyncLost,
}

/// `paths`, as the block that holds theirs under the name `within` knows them.
pub fn cuts_within(within: &str, paths: &[impl std::fmt::Display]) -> Vec<String> {
    paths.iter().map(|path| format!("{within}.{path}")).collect()
}

/// How a drive level becomes gate pulses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modulation {
    /// Both legs switch at half duty, and one lags. The primary is never left to the body diodes.
    PhaseShift,
    /// A switch conducts for longer.
    PulseWidth,
}

impl Description {
    /// The first pin whose role `pick` finds something in, and what it finds.
    fn find<T>(&self, pick: impl Fn(Role) -> Option<T>) -> Option<(&'static str, T)> {
        self.pins.iter().find_map(|pin| Some((pin.name, pick(pin.role)?)))
    }

    /// The name of the pin that has a role.
    pub fn pin(&self, role: Role) -> Option<&'static str> {
        self.find(|found| (found == role).then_some(())).map(|(name, ())| name)
    }

    /// The pin that senses something, and its scale.
    pub fn sensing(&self, what: Sensed) -> Option<(&'static str, f64)> {
        self.find(|role| match role {
            Role::Sense(sensed, scale) if sensed == what => Some(scale),
            _ => None,
        })
    }

    /// Whether it cannot sense its lamp's voltage.
    pub fn is_blind(&self) -> bool {
        self.sensing(Sensed::Voltage).is_none()
    }

    /// The dimming pin's voltage at the lowest and the highest brightness.
    pub fn dimming_range(&self) -> Option<[f64; 2]> {
        let range = |role| match role {
            Role::Dimming { darkest, brightest, .. } => Some([darkest, brightest]),
            _ => None,
        };
        self.find(range).map(|(_, range)| range)
    }

    /// The same for the voltage that the host sends. A metered light has all of the range.
    pub fn host_range(&self) -> [f64; 2] {
        let all = self.extras.meters_light.then(|| [0.0, volts(4095)]);
        all.or(self.dimming_range()).unwrap_or_default()
    }

    /// The inputs that the design inverts.
    pub fn inverted(&self) -> impl Iterator<Item = &Pin> {
        self.pins.iter().filter(|pin| pin.is_inverted)
    }

    /// If the dimming pin is one of those, the chip sees these volts less the pin's.
    pub fn mirror(&self) -> Option<f64> {
        self.inverted().find_map(|pin| match pin.role {
            Role::Dimming { mirror, .. } => mirror,
            _ => None,
        })
    }

    /// The pin of a switch, and whether it conducts when that is low.
    pub fn gate(&self, wanted: Switch) -> Option<(&'static str, bool)> {
        self.find(|role| match role {
            Role::Gate { switch, active_low } if switch == wanted => Some(active_low),
            _ => None,
        })
    }
}
