//! The signals in the `waves.vcd` of `ccfl sim`.

use crate::common::{Expect, Home};
use crate::released::{self, CHIPS, assert_kept};
use vcd::ScopeItem;

/// Each signal's path, type and width.
fn signals(items: &[ScopeItem], scope: &str) -> Vec<String> {
    let describe = |item: &ScopeItem| match item {
        ScopeItem::Scope(inner) => signals(&inner.items, &format!("{scope}{}.", inner.identifier)),
        ScopeItem::Var(var) => {
            vec![format!("{scope}{} {} {}", var.reference, var.var_type, var.size)]
        }
        _ => Vec::new(),
    };
    items.iter().flat_map(describe).collect()
}

fn assert_signals_kept(top: &str) {
    let home = Home::new();
    home.write("brief.toml", "duration = \"2us\"");
    for chip in CHIPS {
        // So few clocks are over before another engine has compiled.
        home.ccfl(&format!("sim --scenario brief.toml --engine native --top {top}"))
            .arg(released::design(chip))
            .exits(0);
        let waves = home.read("out/sim/waves.vcd");
        let header = vcd::Parser::new(waves.as_bytes()).parse_header().unwrap();
        let released = released::lines(&format!("waveforms/{chip}.txt"));
        assert_kept(&released, &signals(&header.items, ""), chip);
    }
}

#[test]
fn every_chip_keeps_its_waveforms() {
    assert_signals_kept("chip");
}

#[test]
fn every_board_keeps_its_waveforms() {
    assert_signals_kept("board");
}
