//! The single failures that a channel can meet.

use fastrand::Rng;

/// One kind of failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Open,
    Shorted,
    Bridged,
    Arcing,
    VoltageSense,
    CurrentSense,
    HalfCurrentSense,
    Swapped,
    ShortedTurns,
    Saturating,
    ShortedSwitch,
}

impl Failure {
    /// Each as often as it is to come up.
    const DRAWN: [Self; 16] = [
        Self::Open,
        Self::Open,
        Self::Shorted,
        Self::Bridged,
        Self::Arcing,
        Self::VoltageSense,
        Self::VoltageSense,
        Self::VoltageSense,
        Self::VoltageSense,
        Self::CurrentSense,
        Self::CurrentSense,
        Self::HalfCurrentSense,
        Self::Swapped,
        Self::ShortedTurns,
        Self::Saturating,
        Self::ShortedSwitch,
    ];

    pub fn random(random: &mut Rng, is_possible: impl Fn(Self) -> bool) -> Self {
        let possible: Vec<Self> = Self::DRAWN.into_iter().filter(|it| is_possible(*it)).collect();
        possible[random.usize(0..possible.len())]
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "missing or broken lamp",
            Self::Shorted => "shorted output",
            Self::Bridged => "bridged lamp",
            Self::Arcing => "arc",
            Self::VoltageSense => "dead voltage sense",
            Self::CurrentSense => "dead current sense",
            Self::HalfCurrentSense => "current sense reading half",
            Self::Swapped => "swapped senses",
            Self::ShortedTurns => "shorted turns",
            Self::Saturating => "saturating core",
            Self::ShortedSwitch => "shorted switch",
        }
    }

    pub fn is_of_a_sense(self) -> bool {
        use Failure::*;
        matches!(self, VoltageSense | CurrentSense | HalfCurrentSense | Swapped)
    }

    /// The lines of its event, but for the channels.
    pub fn keys(self, random: &mut Rng) -> String {
        let dead = |random: &mut Rng| match random.u32(0..5) {
            0 => "open".into(),
            1 => "shorted".into(),
            2 => "stuck".into(),
            _ => format!("{}%", random.u32(1..130)),
        };
        match self {
            Self::Open => "lamp = \"open\"".into(),
            Self::Shorted => "lamp = \"shorted\"".into(),
            Self::Bridged => "lamp = \"bridged\"".into(),
            Self::Arcing => "lamp = \"arcing\"".into(),
            Self::VoltageSense => format!("voltage_sense = \"{}\"", dead(random)),
            Self::CurrentSense => format!("current_sense = \"{}\"", dead(random)),
            Self::HalfCurrentSense => "current_sense = \"half\"".into(),
            Self::Swapped => {
                let both = ["current_sense = \"swapped\"", "voltage_sense = \"swapped\""];
                both[[0..1, 1..2, 0..2][random.usize(0..3)].clone()].join("\n")
            }
            Self::ShortedTurns => "transformer = \"shorted-turns\"".into(),
            Self::Saturating => "transformer = \"saturating\"".into(),
            Self::ShortedSwitch => "switch = \"shorted\"".into(),
        }
    }
}
