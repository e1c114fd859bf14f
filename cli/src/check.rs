//! `ccfl check`.

use crate::design::DesignArgument;
use crate::exit::CheckFailed;
use crate::{columns, findings};
use anyhow::Result;
use ccfl_bsp::adc::{InputCapacitor, SUPPLIES, input_capacitors};
use ccfl_bsp::{Revision, pins};
use ccfl_rtl::units::si;
use ccfl_sim::{Code, Design, Finding, Review, Severity};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ccfl check mine.toml\n  ccfl check mine.toml --wiring --board cu-v1"
)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArgument,
    /// Print JSON, in SI units
    #[arg(long)]
    json: bool,
    /// Print the wiring table, with the design's moved pins, instead
    #[arg(long, conflicts_with = "json")]
    wiring: bool,
    /// The revision for --wiring, cu-v1 or cu-v2
    #[arg(long, requires = "wiring")]
    board: Option<Revision>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.design.read_for(arguments.board)?;
    if arguments.wiring {
        return wiring(&design);
    }
    let review = findings::review(&design)?;
    if arguments.json {
        say!("{}", serde_json::to_string_pretty(&as_json(&design, &review)?)?);
    } else {
        print(&design, &review)?;
    }
    verdict(&review.findings)
}

fn verdict(all: &[Finding]) -> Result<()> {
    let errors = findings::codes(all.iter().filter(|it| it.severity == Severity::Error));
    let Some(codes) = errors else { return Ok(()) };
    Err(CheckFailed(format!("the design fails with {codes}, so it cannot be flashed")).into())
}

/// There is no table for a board that must not be wired.
fn wiring(design: &Design) -> Result<()> {
    let findings = findings::tell_wiring(design);
    if findings.iter().any(|finding| finding.code == Code::NotIsolated) {
        return verdict(&findings);
    }
    let revision = design.board.revision.unwrap_or_default();
    say!("Wiring of the {revision}:\n\n{}", pins::wiring_table(&design.controller, &design.board)?);
    verdict(&findings)
}

fn as_json(design: &Design, review: &Review) -> Result<serde_json::Value> {
    let mut json = serde_json::to_value(review)?;
    let inputs = input_capacitors(&design.controller);
    json["adc"] = serde_json::json!({ "inputs": inputs, "supplies": SUPPLIES });
    json["inverted"] = design.controller.description().inverted().map(|pin| pin.name).collect();
    Ok(json)
}

fn print(design: &Design, review: &Review) -> Result<()> {
    for section in review.figures.chunk_by(|a, b| a.section == b.section) {
        let rows = section.iter().map(|figure| {
            let show = |value: f64| si(value, figure.unit);
            let asked = figure.asked.map(|asked| {
                format!("asked {:<10} {:+.2} %", show(asked), (figure.value / asked - 1.0) * 100.0)
            });
            [
                format!("{:<36}", figure.name),
                format!("{:<10}", show(figure.value)),
                asked.unwrap_or_default(),
            ]
        });
        say!("{}\n{}\n", section[0].section, columns::align(rows));
    }
    say!("{}\n", adc_parts(&input_capacitors(&design.controller)));
    let changed = design.changed_inputs();
    if !changed.is_empty() {
        let rows = changed.into_iter().map(|(pin, meaning)| [pin.to_uppercase(), meaning]);
        say!("Inputs\n{}\n", columns::align(rows));
    }
    for paragraph in findings::paragraphs(design, review) {
        say!("{paragraph}\n");
    }
    if review.findings.is_empty() {
        say!("No warnings.");
    } else if !review.has_errors() {
        match findings::codes(review.findings.iter().filter(|it| it.stops_flashing())) {
            None => say!("No errors."),
            Some(codes) => say!("No errors so far, but `ccfl flash` refuses it for {codes}."),
        }
    }
    Ok(())
}

/// The channels' inputs share a row.
fn adc_parts(inputs: &[InputCapacitor]) -> String {
    let alike = |a: &InputCapacitor, b: &InputCapacitor| a.part.is_some() && a.part == b.part;
    let inputs = inputs.chunk_by(alike).map(|run| {
        let (first, last) = (&run[0], &run[run.len() - 1]);
        let (signals, places) = match run {
            [_] => (first.signal.clone(), format!("input {}", first.input)),
            _ => (
                format!("{} to {}", first.signal, last.signal),
                format!("inputs {} to {}", first.input, last.input),
            ),
        };
        let part = first.part.map(|part| format!("which is {part}")).unwrap_or_default();
        [signals, format!("{} ADC, {places}", first.adc), si(first.capacitor, "F"), part]
    });
    let supplies = SUPPLIES.map(|supply| {
        [supply.pin.into(), si(supply.volts, "V"), si(supply.capacitor, "F"), supply.rule.into()]
    });
    format!(
        "Capacitor at each ADC input\n{}\n\nADC supplies, and the capacitor at each pin\n{}",
        columns::align(inputs),
        columns::align(supplies)
    )
}
