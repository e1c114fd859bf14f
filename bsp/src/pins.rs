//! The one pin table. The constraints and the manual's wiring table are both written from it.

use crate::{BoardDesign, Driver, Revision};
use anyhow::{Result, bail, ensure};
use std::fmt::Write;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A gate that is active high or low, as the driver style has it.
    HighSide,
    /// A gate or enable that is always active high.
    Enable,
    Output,
    /// Pulled up inside the FPGA, and high is its safe level.
    Input,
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
    row("adc_sdo_fb", Kind::Input, "C42", "B6", "SDO of the ADC with FB 0 to 11 and VDIM"),
    row("adc_sdo_ovp", Kind::Input, "C43", "B9", "SDO of the ADC with OVP 0 to 11 and VINS"),
    row("pol_n", Kind::Input, "C45", "B10", "POL, inverted"),
    row("ind_n", Kind::Input, "C46", "B11", "IND, inverted: ground it for individual mode"),
    row("sel0_n", Kind::Input, "C48", "B12", "SEL0, inverted: ground it for 10 or 12 channels"),
    row("sel1_n", Kind::Input, "C49", "B15", "SEL1, inverted: ground it for 8 or 12 channels"),
];

/// Ports that are wired on the Cu itself, to the same ball on both revisions, and their pull-ups.
const ON_BOARD: [(&str, &str, bool); 4] = [
    ("clock", "P7", false),
    ("reset_n", "P8", true),
    ("usb_rx", "P14", true),
    ("usb_tx", "M9", false),
];

/// One signal on one connector pin.
struct Wire {
    row: &'static Row,
    bit: Option<usize>,
    connector_pin: String,
}

impl Wire {
    /// The signal's name in `[board.pins]` and in the manual, such as `gate_a3`.
    fn signal(&self) -> String {
        self.bit.map_or(self.row.port.to_string(), |bit| format!("{}{bit}", self.row.port))
    }

    fn port(&self) -> String {
        self.bit.map_or(self.row.port.to_string(), |bit| format!("{}[{bit}]", self.row.port))
    }
}

/// The name of every signal that `[board.pins]` can move.
pub fn signals() -> Vec<String> {
    default_wires(Revision::default()).iter().map(Wire::signal).collect()
}

fn default_wires(revision: Revision) -> Vec<Wire> {
    let wires_of = |row: &'static Row| {
        let pins = revision.pick(row.v1, row.v2);
        pins.split(' ').enumerate().map(move |(bit, pin)| Wire {
            row,
            bit: pins.contains(' ').then_some(bit),
            connector_pin: pin.to_string(),
        })
    };
    TABLE.iter().flat_map(wires_of).collect()
}

/// The design's wires, once every move is known to be possible and safe.
fn wires(board: &BoardDesign) -> Result<Vec<Wire>> {
    let revision = board.revision.unwrap_or_default();
    let mut wires = default_wires(revision);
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
            !(revision.is_shared(pin) && matches!(wire.row.kind, Kind::HighSide | Kind::Enable)),
            "{pin} also serves the Qwiic port or boot selection, which could turn a switch on; \
             give `{signal}` another pin"
        );
        wire.connector_pin.clone_from(pin);
    }
    for (index, wire) in wires.iter().enumerate() {
        if let Some(other) = wires[..index].iter().find(|o| o.connector_pin == wire.connector_pin) {
            let (first, second, pin) = (other.signal(), wire.signal(), &wire.connector_pin);
            bail!("`{first}` and `{second}` are both on {pin}; move one of them in [board.pins]");
        }
    }
    Ok(wires)
}

/// The PCF file of a design.
pub fn constraints(board: &BoardDesign) -> Result<String> {
    let revision = board.revision.unwrap_or_default();
    let mut text = format!("# ccfl on the Alchitry {revision}, generated from the pin table.\n");
    let pull = |pulled_up: bool| if pulled_up { "-pullup yes " } else { "" };
    for (port, ball, pulled_up) in ON_BOARD {
        writeln!(text, "set_io {}{port} {ball}", pull(pulled_up))?;
    }
    for (index, ball) in revision.led_balls().iter().enumerate() {
        writeln!(text, "set_io led[{index}] {ball}")?;
    }
    for wire in wires(board)? {
        let ball = revision.ball(&wire.connector_pin).unwrap_or_default();
        let (pull, port) = (pull(wire.row.kind == Kind::Input), wire.port());
        writeln!(text, "set_io {pull}{port} {ball} # {}", wire.connector_pin)?;
    }
    Ok(text)
}

/// A design's wiring by connector pin, as two Markdown tables: per channel, and for the rest.
pub fn wiring_table(board: &BoardDesign) -> Result<String> {
    let wires = wires(board)?;
    let resistor = |row: &Row| match (row.kind, board.driver) {
        (Kind::HighSide, Driver::PN) => "4.7 kΩ up",
        (Kind::HighSide | Kind::Enable, _) => "4.7 kΩ down",
        (Kind::Output | Kind::Input, _) => "",
    };
    let channels: Vec<String> = (0..12).map(|channel| channel.to_string()).collect();
    let mut per_channel = format!("| Signal | {} | Resistor | Purpose |\n", channels.join(" | "));
    per_channel += &format!("|{}\n", " --- |".repeat(15));
    let mut single = format!("| Signal | Pin | Resistor | Purpose |\n|{}\n", " --- |".repeat(4));
    for row in TABLE {
        let on_row = wires.iter().filter(|wire| wire.row.port == row.port);
        let pins: Vec<&str> = on_row.map(|wire| wire.connector_pin.as_str()).collect();
        let table = if pins.len() > 1 { &mut per_channel } else { &mut single };
        let (port, pins, purpose) = (row.port, pins.join(" | "), row.purpose);
        writeln!(table, "| `{port}` | {pins} | {} | {purpose} |", resistor(row))?;
    }
    Ok(format!("{per_channel}\n{single}"))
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
        constraints(&BoardDesign { revision: Some(Revision::V1), pins, ..Default::default() })
    }

    #[test]
    fn v1_agrees_with_the_board_crate_wherever_that_has_a_map() {
        for wire in default_wires(Revision::V1).iter().filter(|w| w.connector_pin.starts_with('A'))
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
            let wires = default_wires(revision);
            assert_eq!(wires.len(), 61 + 12);
            assert!(wires.iter().all(|wire| !revision.is_shared(&wire.connector_pin)));
            let mut used: Vec<_> =
                wires.iter().map(|w| revision.ball(&w.connector_pin).unwrap()).collect();
            used.extend(revision.led_balls().into_iter().chain(ON_BOARD.map(|pin| pin.1)));
            used.sort();
            used.dedup();
            assert_eq!(used.len(), 73 + 8 + 4);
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
