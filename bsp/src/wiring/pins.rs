//! The one pin table. The constraints and the manual's wiring table are both written from it.

use crate::wiring::design::{BoardDesign, Driver};
use crate::wiring::revision::Revision;
use crate::wiring::sensing::{SUPPLY_SENSE, adc_inputs};
use anyhow::{Result, bail, ensure};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Description, Pin, Role, Switch};
use ccfl_rtl::units::si;
use std::fmt::Write;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A gate that is active high or low, as the driver style has it.
    HighSide,
    /// A gate or enable that is always active high.
    Enable,
    /// Enables the gate drivers for as long as it toggles.
    Heartbeat,
    Output,
    /// Pulled up inside the FPGA, and high is its safe level.
    Input,
    /// Low is its safe level, so it has no pull-up, and needs a resistor.
    InvertedInput(&'static str),
}

/// One port of the top level. A port with a bit per channel lists twelve connector pins.
struct Row {
    port: &'static str,
    kind: Kind,
    v1: &'static str,
    v2: &'static str,
    purpose: &'static str,
}

const fn row(
    port: &'static str,
    kind: Kind,
    v1: &'static str,
    v2: &'static str,
    purpose: &'static str,
) -> Row {
    Row { port, kind, v1, v2, purpose }
}

#[rustfmt::skip]
const TABLE: &[Row] = &[
    row("gate_a", Kind::HighSide, "A2 A8 A14 A20 A30 A36 A42 B2 B8 B14 B20 B27", "A3 A9 A15 A21 A27 A33 A39 A45 A51 A57 A63 A69", "high side of the leading leg"),
    row("gate_b", Kind::Enable, "A3 A9 A15 A21 A31 A37 A43 B3 B9 B15 B21 B28", "A4 A10 A16 A22 A28 A34 A40 A46 A52 A58 A64 A70", "low side of the leading leg"),
    row("gate_c", Kind::HighSide, "A5 A11 A17 A27 A33 A39 A45 B5 B11 B17 B23 B30", "A5 A11 A17 A23 A29 A35 A41 A47 A53 A59 A65 A71", "high side of the lagging leg"),
    row("gate_d", Kind::Enable, "A6 A12 A18 A28 A34 A40 A46 B6 B12 B18 B24 B31", "A6 A12 A18 A24 A30 A36 A42 A48 A54 A60 A66 A72", "low side of the lagging leg"),
    row("l", Kind::Output, "B33 B34 B36 B37 B39 B40 B42 B43 B45 B46 B48 B49", "B16 B17 B18 B21 B22 B23 B24 B27 B28 B29 B30 B39", "dimming phase, high is dark; 3-state when not selected"),
    row("driver_enable", Kind::Enable, "C2", "A75", "enables every gate driver"),
    row("fault_in", Kind::Input, "C3", "A76", "high or open stops every gate, and latches"),
    row("ena_n", Kind::Input, "C5", "A77", "ENA, inverted: ground it to run"),
    row("vsync", Kind::Input, "C6", "A78", "VSYNC"),
    row("adc_cs_n", Kind::Output, "C8", "B3", "CS of both ADCs"),
    row("adc_sclk", Kind::Output, "C9", "B4", "SCLK of both ADCs"),
    row("adc_sdi", Kind::Output, "C40", "B5", "SDI of both ADCs"),
    row("adc_sdo_fb", Kind::Input, "C42", "B6", "SDO of the first ADC, which has the lamp currents"),
    row("adc_sdo_ovp", Kind::Input, "C43", "B9", "SDO of the second ADC, which has the lamp voltages"),
    row("pol_n", Kind::Input, "C45", "B10", "POL, inverted"),
    row("ind_n", Kind::Input, "C46", "B11", "IND, inverted: ground it for individual mode"),
    row("sel0_n", Kind::Input, "C48", "B12", "SEL0, inverted: ground it for 10 or 12 channels"),
    row("sel1_n", Kind::Input, "C49", "B15", "SEL1, inverted: ground it for 8 or 12 channels"),
    row("heartbeat", Kind::Heartbeat, "A49", "B41", "6.25 MHz while the clock runs and the board is ready; for the clock watchdog"),
];

/// The one pin of the V1 and of the V2 that the table leaves free, apart from the shared ones.
const SPARE: [&str; 2] = ["A48", "B42"];

/// Ports that are wired on the Cu itself, to the same ball on both revisions, and their pull-ups.
const ON_BOARD: [(&str, &str, bool); 4] = [
    ("clock", "P7", false),
    ("reset_n", "P8", true),
    ("usb_rx", "P14", true),
    ("usb_tx", "M9", false),
];

/// The rows that a single-channel chip's board has too.
const COMMON: [&str; 8] = [
    "driver_enable",
    "fault_in",
    "adc_cs_n",
    "adc_sclk",
    "adc_sdi",
    "adc_sdo_fb",
    "adc_sdo_ovp",
    "heartbeat",
];

/// One signal on one connector pin.
#[derive(Clone)]
struct Wire {
    port: String,
    bit: Option<usize>,
    kind: Kind,
    purpose: String,
    connector_pin: String,
}

impl Wire {
    /// The signal's name in `[board.pins]` and in the manual, such as `gate_a3`.
    fn signal(&self) -> String {
        self.bit.map_or(self.port.clone(), |bit| format!("{}{bit}", self.port))
    }

    fn port_bit(&self) -> String {
        self.bit.map_or(self.port.clone(), |bit| format!("{}[{bit}]", self.port))
    }
}

/// The board's port for one of a chip's pins. An input that must be safe when it is open is
/// inverted, and a hub's gates are named for the bridge, since their polarity is the driver's.
/// An input that the design inverts has the other polarity, and so the other name.
pub fn board_port(chip: &Description, pin: &Pin) -> String {
    match pin.role {
        Role::Enable | Role::Strap(_) if !pin.is_inverted => format!("{}_n", pin.name),
        Role::Sync | Role::Pulses if pin.is_inverted => format!("{}_n", pin.name),
        Role::Gate { switch, .. } if chip.has_hub => gate_port(switch),
        _ => pin.name.into(),
    }
}

/// The resistor that an input needs at the board's pin, if the design's inverting it calls for one.
pub fn resistor(pin: &Pin) -> Option<&'static str> {
    match pin.role {
        Role::Enable if pin.is_inverted => {
            Some("runs when high; 4.7 kΩ down, or it can start by itself")
        }
        Role::Strap(_) if pin.is_inverted => Some("set when high; 4.7 kΩ down"),
        _ => None,
    }
}

pub(crate) fn gate_port(switch: Switch) -> String {
    format!("gate_{switch:?}").to_lowercase()
}

/// The name of every signal that `[board.pins]` can move.
pub fn signals(controller: &Controller) -> Vec<String> {
    default_wires(controller, Revision::default()).iter().map(Wire::signal).collect()
}

fn default_wires(controller: &Controller, revision: Revision) -> Vec<Wire> {
    let wires_of = |row: &'static Row| {
        let pins = revision.pick(row.v1, row.v2);
        pins.split(' ').enumerate().map(move |(bit, pin)| Wire {
            port: row.port.into(),
            bit: pins.contains(' ').then_some(bit),
            kind: row.kind,
            purpose: row.purpose.into(),
            connector_pin: pin.into(),
        })
    };
    let array: Vec<Wire> = TABLE.iter().flat_map(wires_of).collect();
    let chip = controller.description();
    let mut wires = match chip.has_hub {
        true if chip.has_talk() => array,
        true => hub_wires(chip, &array),
        false => single_chip_wires(chip, &array),
    };
    for pin in chip.inverted() {
        let usual = board_port(chip, &Pin { is_inverted: false, ..*pin });
        for wire in wires.iter_mut().filter(|wire| wire.port == usual) {
            wire.port = board_port(chip, pin);
            wire.kind = resistor(pin).map_or(wire.kind, Kind::InvertedInput);
            wire.purpose = format!("{}, the other way round by `invert`", pin.purpose);
        }
    }
    wires
}

/// Any other hub has the array's wires for the pins that it has too, and its pulses in place of POL.
fn hub_wires(chip: &Description, array: &[Wire]) -> Vec<Wire> {
    let own = |wire: &Wire| {
        chip.pins.iter().find_map(|pin| {
            let (port, purpose) =
                (board_port(chip, &Pin { is_inverted: false, ..*pin }), pin.purpose.into());
            match pin.role {
                Role::Pulses if wire.port == "pol_n" => {
                    Some(Wire { port, purpose, ..wire.clone() })
                }
                _ if wire.port != port => None,
                Role::Gate { active_low: false, .. } => {
                    Some(Wire { kind: Kind::Enable, purpose, ..wire.clone() })
                }
                _ => Some(wire.clone()),
            }
        })
    };
    let is_common = |wire: &Wire| wire.port == "l" || COMMON.contains(&&*wire.port);
    array
        .iter()
        .filter_map(|wire| if is_common(wire) { Some(wire.clone()) } else { own(wire) })
        .collect()
}

/// A single-channel chip takes the pins of the array's first channel, and of what it lacks.
fn single_chip_wires(chip: &Description, array: &[Wire]) -> Vec<Wire> {
    let at = |signal: &str| array.iter().find(|wire| wire.signal() == signal).cloned();
    let mut flags = (0..).map(|phase| format!("l{phase}"));
    let own = chip.pins.iter().filter_map(|pin| {
        let port = board_port(chip, &Pin { is_inverted: false, ..*pin });
        let mut purpose = pin.purpose.to_string();
        let (place, kind) = match pin.role {
            Role::Gate { switch, active_low } => {
                (gate_port(switch) + "0", if active_low { Kind::HighSide } else { Kind::Enable })
            }
            Role::Enable => {
                purpose += ", inverted: ground it to run";
                ("ena_n".into(), Kind::Input)
            }
            Role::Flag => (flags.next()?, Kind::Output),
            Role::BusClock => ("sel0_n".into(), Kind::Input),
            Role::BusData => ("sel1_n".into(), Kind::Input),
            _ => return None,
        };
        Some(Wire { port, bit: None, kind, purpose, ..at(&place)? })
    });
    own.chain(COMMON.into_iter().filter_map(at)).collect()
}

/// The design's wires, once every move is known to be possible and safe.
fn wires(controller: &Controller, board: &BoardDesign) -> Result<Vec<Wire>> {
    let revision = board.revision.unwrap_or_default();
    let mut wires = default_wires(controller, revision);
    ensure!(
        board.pins.is_empty() || board.revision.is_some(),
        "the revisions number their connector pins differently; \
         set `revision` in [board] to move pins"
    );
    for (signal, pin) in &board.pins {
        let Some(wire) = wires.iter_mut().find(|wire| wire.signal() == *signal) else {
            bail!("the board has no signal {signal:?}; the wiring table in the manual lists them");
        };
        ensure!(
            revision.ball(pin).is_some(),
            "connector pin {pin:?} does not reach the FPGA on the {revision}; \
             give `{signal}` another"
        );
        ensure!(
            !revision.is_shared(pin) || matches!(wire.kind, Kind::Output | Kind::Input),
            "{pin} also serves the Qwiic port or boot selection, which could turn a switch on; \
             give `{signal}` another pin"
        );
        wire.connector_pin.clone_from(pin);
    }
    if !board.pins.contains_key("heartbeat") {
        make_way(&mut wires, &default_wires(controller, revision), revision);
    }
    for (index, wire) in wires.iter().enumerate() {
        if let Some(other) = wires[..index].iter().find(|o| o.connector_pin == wire.connector_pin) {
            let (first, second, pin) = (other.signal(), wire.signal(), &wire.connector_pin);
            bail!("`{first}` and `{second}` are both on {pin}; move one of them in [board.pins]");
        }
    }
    Ok(wires)
}

/// A design may use the heartbeat's usual pin for something else. The heartbeat then takes the
/// spare pin, or else the first that the design has left.
fn make_way(wires: &mut [Wire], usual: &[Wire], revision: Revision) {
    let Some(place) = wires.iter().position(|wire| wire.kind == Kind::Heartbeat) else { return };
    let is_free = |pin: &&str| {
        wires.iter().all(|wire| wire.kind == Kind::Heartbeat || wire.connector_pin != *pin)
    };
    let first = [usual[place].connector_pin.as_str(), revision.pick(SPARE[0], SPARE[1])];
    let left = usual.iter().map(|wire| wire.connector_pin.as_str());
    if let Some(free) = first.into_iter().chain(left).find(is_free) {
        wires[place].connector_pin = free.into();
    }
}

/// The PCF file of a design.
pub fn constraints(controller: &Controller, board: &BoardDesign) -> Result<String> {
    constraints_of(controller, board, |_| true)
}

/// The same, with only the `wanted` ports on the connectors.
pub(crate) fn constraints_of(
    controller: &Controller,
    board: &BoardDesign,
    wanted: impl Fn(&str) -> bool,
) -> Result<String> {
    let revision = board.revision.unwrap_or_default();
    let mut text = format!("# ccfl on the Alchitry {revision}, generated from the pin table.\n");
    let pull = |pulled_up: bool| if pulled_up { "-pullup yes " } else { "" };
    for (port, ball, pulled_up) in ON_BOARD {
        writeln!(text, "set_io {}{port} {ball}", pull(pulled_up))?;
    }
    for (index, ball) in revision.led_balls().iter().enumerate() {
        writeln!(text, "set_io led[{index}] {ball}")?;
    }
    for wire in wires(controller, board)?.iter().filter(|wire| wanted(&wire.port)) {
        let ball = revision.ball(&wire.connector_pin).unwrap_or_default();
        let (pull, port) = (pull(wire.kind == Kind::Input), wire.port_bit());
        writeln!(text, "set_io {pull}{port} {ball} # {}", wire.connector_pin)?;
    }
    Ok(text)
}

/// Which of a design's gate pins turn their switch on when low, in words.
pub fn gate_polarity(controller: &Controller, board: &BoardDesign) -> String {
    let driver = board.driver.fitted_to(controller);
    let wires = default_wires(controller, Revision::default()).into_iter();
    let low = wires.filter(|wire| wire.kind == Kind::HighSide && driver == Driver::PN);
    let mut low = Vec::from_iter(low.map(|wire| wire.port));
    low.dedup();
    let levels = match low.join(" and ") {
        none if none.is_empty() => "every gate on when high".into(),
        ports => format!("{ports} on when low, and the rest when high"),
    };
    match Driver::choices(controller) {
        [_] => levels,
        _ => format!("{} ({levels})", driver.name()),
    }
}

/// A design's wiring by connector pin, in Markdown. The array has a table of its pins per channel,
/// and a single-channel chip one of its ADC inputs.
pub fn wiring_table(controller: &Controller, board: &BoardDesign) -> Result<String> {
    let resistor = |wire: &Wire| match (wire.kind, board.driver.fitted_to(controller)) {
        (Kind::HighSide, Driver::PN) => "on when low; 4.7 kΩ up",
        (Kind::HighSide | Kind::Enable, _) => "on when high; 4.7 kΩ down",
        (Kind::InvertedInput(resistor), _) => resistor,
        (Kind::Heartbeat | Kind::Output | Kind::Input, _) => "",
    };
    let count = controller.channels();
    let channels: Vec<String> = (0..count).map(|channel| channel.to_string()).collect();
    let mut per_channel =
        format!("| Signal | {} | Polarity and resistor | Purpose |\n", channels.join(" | "));
    per_channel += &format!("|{}\n", " --- |".repeat(count + 3));
    let mut single =
        format!("| Signal | Pin | Polarity and resistor | Purpose |\n|{}\n", " --- |".repeat(4));
    for row in wires(controller, board)?.chunk_by(|a, b| a.port == b.port) {
        let pins = Vec::from_iter(row.iter().take(count).map(|wire| wire.connector_pin.as_str()));
        let table = if row[0].bit.is_some() { &mut per_channel } else { &mut single };
        let Wire { port, purpose, .. } = &row[0];
        writeln!(table, "| `{port}` | {} | {} | {purpose} |", pins.join(" | "), resistor(&row[0]))?;
    }
    let mirror = controller.description().mirror().map(|volts| {
        format!(
            "\nThe dimming pin is inverted: the chip sees {} less its voltage.\n",
            si(volts, "V")
        )
    });
    let mirror = mirror.unwrap_or_default();
    if controller.description().has_hub {
        return Ok(format!("{per_channel}\n{single}{mirror}"));
    }
    let mut analog = format!("| Analog pin | ADC | Input | Purpose |\n|{}\n", " --- |".repeat(4));
    for (Pin { name, purpose, .. }, place) in adc_inputs(controller.description()) {
        writeln!(analog, "| `{name}` | {} | {} | {purpose} |", place.converter(), place.input)?;
    }
    let purpose = "the switches' supply through R4 and R5, for the feed-forward; or ground";
    writeln!(analog, "| VINS | second | {} | {purpose} |", SUPPLY_SENSE.input)?;
    Ok(format!("{single}\n{analog}{mirror}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rust_hdl::prelude::{Atom, Constraint};
    use rust_hdl_bsp_alchitry_cu::pins as reference;

    fn balls(signal: &dyn Atom) -> Vec<String> {
        let locations = signal.constraints().into_iter().filter_map(|pin| match pin.constraint {
            Constraint::Location(ball) => Some(ball),
            _ => None,
        });
        locations.collect()
    }

    fn moved(pins: &[(&str, &str)]) -> Result<String> {
        let pins = pins.iter().map(|(signal, pin)| (signal.to_string(), pin.to_string())).collect();
        constraints(
            &Controller::default(),
            &BoardDesign { revision: Some(Revision::V1), pins, ..Default::default() },
        )
    }

    #[test]
    fn v1_agrees_with_the_board_crate_wherever_that_has_a_map() {
        for wire in default_wires(&Controller::default(), Revision::V1)
            .iter()
            .filter(|w| w.connector_pin.starts_with('A'))
        {
            let expected = reference::map_alchitry_pin_to_cu_pad(&wire.connector_pin);
            assert_eq!(Revision::V1.ball(&wire.connector_pin), Some(expected));
        }
        assert_eq!(balls(&reference::leds()), Revision::V1.led_balls());
        assert_eq!(balls(&reference::clock()), [ON_BOARD[0].1]);
    }

    #[test]
    fn default_wires_have_balls_of_their_own_and_avoid_shared_pins() {
        for &revision in Revision::ALL {
            let wires = default_wires(&Controller::default(), revision);
            assert_eq!(wires.len(), 62 + 12);
            assert!(wires.iter().all(|wire| !revision.is_shared(&wire.connector_pin)));
            let mut used: Vec<_> =
                wires.iter().map(|w| revision.ball(&w.connector_pin).unwrap()).collect();
            used.extend(revision.led_balls().into_iter().chain(ON_BOARD.map(|pin| pin.1)));
            used.sort();
            used.dedup();
            assert_eq!(used.len(), 74 + 8 + 4);
        }
    }

    #[test]
    fn pins_can_move_and_swap() {
        let text = moved(&[("gate_a0", "A3"), ("gate_b0", "A2"), ("vsync", "A23")]).unwrap();
        assert!(text.contains("set_io gate_a[0] L1 # A3"));
        assert!(text.contains("set_io gate_b[0] M1 # A2"));
        assert!(text.contains("set_io -pullup yes vsync A3 # A23"));
    }

    #[test]
    fn unsafe_and_impossible_moves_are_refused() {
        let refusal = |signal, pin| moved(&[(signal, pin)]).unwrap_err().to_string();
        assert!(refusal("gate_b4", "A23").contains("Qwiic"));
        assert!(refusal("driver_enable", "C11").contains("boot selection"));
        assert!(refusal("vsync", "A2").contains("both on A2"));
        assert!(refusal("vsync", "A1").contains("does not reach"));
        assert!(refusal("vsync", "A48\nset_io x").contains("does not reach"));
        assert!(refusal("gate_a12", "A48").contains("no signal"));
    }
}
