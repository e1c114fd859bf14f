//! `ccfl check`.

use crate::{DesignArgument, assumed, columns};
use anyhow::Result;
use ccfl_bsp::adc::{InputCapacitor, SUPPLIES, input_capacitors};
use ccfl_bsp::{Revision, pins};
use ccfl_rtl::units::si;
use ccfl_sim::Review;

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
        let revision = design.board.revision.unwrap_or_default();
        say!(
            "Wiring of the {revision}:\n\n{}",
            pins::wiring_table(&design.controller, &design.board)?
        );
        return Ok(());
    }
    let review = Review::of(&design).with_trial(&design);
    let inputs = input_capacitors(&design.controller);
    if arguments.json {
        let mut json = serde_json::to_value(&review)?;
        json["adc"] = serde_json::json!({ "inputs": inputs, "supplies": SUPPLIES });
        let inverted = design.controller.description().inverted().map(|pin| pin.name);
        json["inverted"] = inverted.collect();
        say!("{}", serde_json::to_string_pretty(&json)?);
        return Ok(());
    }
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
    say!("{}\n", adc_parts(&inputs));
    let changed = design.changed_inputs();
    if !changed.is_empty() {
        let rows = changed.into_iter().map(|(pin, meaning)| [pin.to_uppercase(), meaning]);
        say!("Inputs\n{}\n", columns::align(rows));
    }
    for note in assumed::notes(&design, &review) {
        say!("{note}\n");
    }
    match (review.warnings.is_empty(), review.assumed.len()) {
        (true, 0) => say!("No warnings."),
        (true, 1) => say!("No warnings so far, but one value is assumed."),
        (true, count) => say!("No warnings so far, but {count} values are assumed."),
        (false, _) => {}
    }
    for warning in &review.warnings {
        say!("warning: {warning}");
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
