//! `ccfl sweep`.

use crate::exit::{CheckFailed, stop_if_interrupted};
use crate::output::Output;
use crate::sim::Setup;
use crate::{DesignArgument, columns, progress};
use anyhow::Result;
use ccfl_sim::input::parse_fraction;
use ccfl_sim::sweep::{self, MARGINS, Margins, Tolerances};
use ccfl_sim::{Design, Options};
use rayon::prelude::*;
use serde_json::json;
use std::path::PathBuf;

const FILES: [&str; 3] = ["margins.svg", "summary.json", "worst.toml"];
const TICKS_PER_CORNER: f64 = 1e9;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ccfl sweep mine.toml\n  ccfl sweep mine.toml --supply 5% --top board"
)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArgument,
    /// How far the supply may be off, either way
    #[arg(long, value_name = "PERCENT", default_value = "10%", value_parser = tolerance)]
    supply: f64,
    /// The same for the leakage and the parallel capacitor, together
    #[arg(long, value_name = "PERCENT", default_value = "5%", value_parser = tolerance)]
    tank: f64,
    /// How much an old lamp's running and strike voltages have risen
    #[arg(long, value_name = "PERCENT", default_value = "10%", value_parser = tolerance)]
    ageing: f64,
    #[command(flatten)]
    setup: Setup,
    /// Print summary.json in place of the table
    #[arg(long)]
    json: bool,
    /// The directory for the plot, the figures and the worst corner
    #[arg(long, value_name = "DIR", default_value = "out/sweep")]
    out: PathBuf,
}

fn tolerance(text: &str) -> Result<f64, String> {
    let fraction = parse_fraction(&format!("{}%", text.trim_end_matches('%'))).ok();
    fraction.filter(|fraction| *fraction <= 0.5).ok_or("write a percentage from 0 to 50".into())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.design.read()?;
    let output = Output::claim(&arguments.out, &FILES)?;
    let Arguments { supply, tank, ageing, .. } = *arguments;
    let corners = sweep::corners(&design, Tolerances { supply, tank, ageing });
    let results = measure_all(&corners, &arguments.setup.options())?;

    let by_margin =
        |a: &usize, b: &usize| results[*a].1.least().1.total_cmp(&results[*b].1.least().1);
    let worst = (0..results.len()).min_by(by_margin).unwrap_or_default();
    let (name, (which, least)) = (&results[worst].0, results[worst].1.least());
    let finding = format!("{name}, whose {} margin is {:+.1} %", MARGINS[which].0, least * 100.0);
    let summary = serde_json::to_string_pretty(&json!({
        "passed": least >= 0.0,
        "worst": name,
        "corners": results.iter().map(as_json).collect::<Vec<_>>(),
    }))?;
    let worst_design =
        format!("# The worst corner of a sweep: {finding}.\n{}", corners[worst].1.to_toml());
    for (file, text) in
        FILES.into_iter().zip([sweep::plot(&results)?, format!("{summary}\n"), worst_design])
    {
        output.write(file, &text)?;
    }
    output.publish()?;

    if arguments.json {
        say!("{summary}");
    } else {
        let key = MARGINS.map(|(name, meaning)| [name, meaning].map(String::from));
        say!("{}\n\n{}\n", table(&results), columns::align(key));
        say!("The worst corner is {finding}.");
        say!("Rerun it with: ccfl sim {:?}", arguments.out.join("worst.toml"));
        say!("The plot is {:?}.", arguments.out.join("margins.svg"));
    }
    if least < 0.0 {
        return Err(CheckFailed(format!(
            "a corner fails: {finding}; change the design, or use tighter parts"
        ))
        .into());
    }
    Ok(())
}

fn measure_all(corners: &[(String, Design)], options: &Options) -> Result<Vec<(String, Margins)>> {
    let bar = progress::bar(corners.len() as u64 * TICKS_PER_CORNER as u64);
    bar.set_message(format!("{} corners", corners.len()));
    let advanced = |share: f64| {
        bar.inc((share * TICKS_PER_CORNER) as u64);
        stop_if_interrupted()
    };
    let measure = |(name, design): &(String, Design)| {
        Ok((name.clone(), sweep::measure(design, options, &advanced)?))
    };
    corners.par_iter().with_max_len(1).map(measure).collect()
}

fn as_json((name, found): &(String, Margins)) -> serde_json::Value {
    let margins = MARGINS
        .iter()
        .zip(found.margins)
        .map(|((name, _), margin)| (name.replace(' ', "_"), json!(margin)));
    let margins: serde_json::Map<_, _> = margins.collect();
    json!({ "name": name, "lamp_i_rms": found.lamp_i_rms, "overlap": found.overlap, "margins": margins })
}

fn table(results: &[(String, Margins)]) -> String {
    let rows = results.iter().map(|(name, found)| {
        let [strike, drive, open, broken, steep] =
            found.margins.map(|margin| format!("{:+6.1} %", margin * 100.0));
        let (current, overlap) = (found.lamp_i_rms * 1e3, found.overlap * 100.0);
        [
            name.clone(),
            format!("{current:.2} mA"),
            format!("{overlap:.1} %"),
            strike,
            drive,
            open,
            broken,
            steep,
        ]
    });
    let [strike, drive, open, broken, steep] = MARGINS.map(|(name, _)| name);
    columns::table(["corner", "current", "overlap", strike, drive, open, broken, steep], rows)
}
