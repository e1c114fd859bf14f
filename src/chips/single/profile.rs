use super::Ramp;
use crate::control::Tuning;
use crate::design::inverter::Plant;
use crate::design::timing::Timing;

/// Everything about a single-channel chip that the rest of the project needs.
///
/// Besides its `pins`, every such chip has the input `reset` and the outputs `state`, `fault`,
/// `level`, `clk`, `dark` and `settled`.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub pins: Vec<Pin>,
    pub timing: Timing,
    pub ramp: Ramp,
    /// The least time with both switches of a leg off, before its high side and its low side.
    pub dead_times: [f64; 2],
    /// The supply pin's voltage at which the chip starts, and below which it stops.
    pub under_voltage: [f64; 2],
    /// Taking the enable pin low clears a latched fault.
    pub enable_releases: bool,
    /// The low sides conduct while the chip is off.
    pub idles_low: bool,
    /// The largest overlap with the lamp lit, and with no lamp sensed.
    pub highest_overlap: [f64; 2],
    /// The part of the rated current at which the chip leaves its striking frequency.
    pub striking_share: f64,
    /// What `ccfl check` shows beyond the above.
    pub figures: Vec<Figure>,
}

impl Profile {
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

    /// What the control logic is told.
    pub fn tuning(&self, plant: &Plant) -> Tuning {
        let scale = |what| self.sensing(what).map(|(_, volts)| volts);
        Tuning {
            plant: *plant,
            timing: self.timing,
            current_volts: scale(Sensed::Current).expect("every chip senses its lamp's current"),
            voltage_volts: scale(Sensed::Voltage),
            striking_share: self.striking_share,
            waits: false,
            settles_first: false,
            lets_go: self.ramp.alternating,
            idle_share: 0.0,
        }
    }

    /// The dimming pin's voltage at the lowest and the highest brightness.
    pub fn dimming_range(&self) -> Option<[f64; 2]> {
        let range = |role| match role {
            Role::Dimming { darkest, brightest, .. } => Some([darkest, brightest]),
            _ => None,
        };
        self.find(range).map(|(_, range)| range)
    }

    /// The pin of a switch, and whether it conducts when that is low.
    pub fn gate(&self, wanted: Switch) -> Option<(&'static str, bool)> {
        self.find(|role| match role {
            Role::Gate { switch, active_low } if switch == wanted => Some(active_low),
            _ => None,
        })
    }
}

/// A port of the chip, under the datasheet's name in lower case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    pub name: &'static str,
    pub role: Role,
    pub purpose: &'static str,
}

impl Pin {
    pub fn new(name: &'static str, role: Role, purpose: &'static str) -> Self {
        Self { name, role, purpose }
    }
}

/// What a pin is connected to. Voltages are those at the start of a scenario.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// High runs the inverter.
    Enable,
    /// The chip's own supply, for its under-voltage lockout.
    Supply,
    /// A sense network, and its scale.
    Sense(Sensed, f64),
    /// A voltage from a divider.
    Setting(f64),
    /// Chooses how the chip dims. It is grounded while the host sets the brightness.
    Mode(f64),
    /// Sets the brightness, in proportion between `darkest` and `brightest`.
    Dimming {
        volts: f64,
        darkest: f64,
        brightest: f64,
    },
    Gate {
        switch: Switch,
        active_low: bool,
    },
    /// Any other one-bit output.
    Flag,
    /// An analog output, which the board has no pin for.
    Level,
    BusClock,
    /// The level of the SMBus data line.
    BusData,
    /// High pulls that line low.
    BusPull,
}

/// What a sense network measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensed {
    /// The mean rectified lamp current. The scale is the volts at the rated current.
    Current,
    /// The same again, for a threshold of its own.
    Presence,
    /// The peak lamp voltage. The scale is the volts at the limit.
    Voltage,
    /// The peak current in the N switch. The scale is in volts per ampere.
    SwitchCurrent,
}

/// A and B are a pair that must never conduct together, and so are C and D. In a bridge or an
/// active clamp, A and C are the high sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    A,
    B,
    C,
    D,
}

impl Switch {
    pub const ALL: [Self; 4] = [Self::A, Self::B, Self::C, Self::D];
}

/// A derived value: what the datasheet asks for, and what the clocks and codes make of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub name: &'static str,
    pub asked: f64,
    pub achieved: f64,
    pub unit: &'static str,
}

impl Figure {
    pub fn threshold(name: &'static str, asked: f64) -> Self {
        Self {
            name,
            asked,
            achieved: crate::design::units::volts(crate::design::units::code(asked)),
            unit: "V",
        }
    }

    pub fn frequency(name: &'static str, asked: f64, achieved: f64) -> Self {
        Self { name, asked, achieved, unit: "Hz" }
    }

    /// A time that is counted in the regulator's rounds.
    pub fn timer(name: &'static str, asked: f64) -> Self {
        use crate::blocks::SlotSequencer;
        Self {
            name,
            asked,
            achieved: SlotSequencer::rounds(asked) as f64 * SlotSequencer::ROUND,
            unit: "s",
        }
    }
}
