//! The rows of the electrical characteristics that logic has no counterpart for.

use crate::PAGE;
use crate::table::{Row, report};

#[test]
fn analog_parameters_are_listed() {
    const PADS: &str = "set by the FPGA's pads";
    const CLOCK: &str = "set by the board's clock and converters";
    const BOARD: &str = "set by the board";
    let rows = [
        ("OZ976 REF voltage", "2.39 V to 2.71 V", "REF is an on/off signal"),
        ("OZ976 REF line regulation", "4 mV/V typical", "REF is an on/off signal"),
        ("OZ976 drift of REF, CLK, LCT", "200, 200, -500 ppm/°C typical", CLOCK),
        ("OZ976 ENA logic levels", "high ≥ 2 V, low ≤ 1 V", PADS),
        ("OZ976 TALK logic levels", "high ≥ 3.5 V, low ≤ 1.6 V", PADS),
        ("OZ976 supply current, off and on", "≤ 280 µA, ≤ 5.5 mA", BOARD),
        ("OZ972 CMP output voltage", "≥ 3 V", "there is no CMP pin"),
        ("OZ972 gate output resistance, P and N", "≤ 33 Ω", "set by the gate drivers"),
        ("OZ972 drift of output resistance", "3000 ppm/°C typical", "set by the gate drivers"),
        ("OZ972 drift of FB reference, OVP, CTIMR", "50, 500, 4500 ppm/°C typical", CLOCK),
        ("OZ972 TALK logic levels", "high ≥ 2 V, low ≤ 1 V", PADS),
        ("OZ972 supply current, off and on", "≤ 200 µA, ≤ 5 mA", BOARD),
    ];
    report!(PAGE, rows.map(|(item, limits, instead)| Row::analog(item, limits, instead)));
}
