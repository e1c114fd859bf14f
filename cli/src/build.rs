//! `ccfl build`.

use crate::design::DesignArgument;
use crate::exit::CheckFailed;
use crate::output::Output;
use crate::{columns, findings, progress};
use anyhow::{Context, Result};
use ccfl_bsp::bitstream::{self, Progress, REQUIRED_MHZ, SEEDS, Sources, Summary};
use ccfl_bsp::{Driver, Revision};
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// A design, its board and the place of its bitstream.
#[derive(clap::Args)]
pub struct Target {
    #[command(flatten)]
    pub design: DesignArgument,
    /// The board's revision, cu-v1 or cu-v2 [default: the design's `revision`]
    #[arg(long)]
    pub board: Option<Revision>,
    /// The directory of the bitstream
    #[arg(long, value_name = "DIR", default_value = "out/build")]
    pub out: PathBuf,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ccfl build mine.toml --board cu-v2")]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    /// The placer's seed; without this, the next ones are tried until timing is met [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..1 << 31))]
    seed: Option<u32>,
    /// Print summary.json in place of the table
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let out = &arguments.target.out;
    let design = arguments.target.design.read_for(arguments.target.board)?;
    findings::tell_review(&design)?;
    let sources = Sources::new(&design.controller, &design.board)?;
    let output = Output::claim("build", out, bitstream::FILES)?;
    if sources.board.revision.is_none() {
        let chosen = Revision::default();
        let remark = format!(
            "No revision was named, so this build is for the {chosen}. Choose with --board cu-v1 or cu-v2."
        );
        if arguments.json { tell!("{remark}") } else { say!("{remark}") }
    }

    let seeds = arguments.seed.map_or(SEEDS, |seed| seed..=seed);
    let summary = run_tools(&sources, seeds, output, "")
        .with_context(|| format!("no bitstream in {}", out.display()))?;

    let by_icetime = summary
        .icetime_mhz
        .map_or("not checked by icetime, which is not installed".into(), |mhz| {
            format!("{mhz:.1} MHz by icetime")
        });
    let has_choice = Driver::choices(&design.controller).len() > 1;
    let polarity =
        if has_choice { format!(", {} gate polarity", summary.driver) } else { String::new() };
    let rows = [
        ["chip", &summary.chip],
        ["board", &format!("{}{polarity}, seed {}", summary.board, summary.seed)],
        ["logic cells", &format!("{} of 7680", summary.logic_cells)],
        ["block RAMs", &format!("{} of 32", summary.block_rams)],
        ["fmax", &format!("{:.1} MHz by nextpnr, {by_icetime}", summary.fmax_mhz)],
    ]
    .map(|row| row.map(String::from));
    say!(
        "{}",
        if arguments.json { serde_json::to_string_pretty(&summary)? } else { columns::align(rows) }
    );
    if summary.bitstream_sha256.is_none() {
        let reached = summary.slowest_mhz();
        let remedy = match arguments.seed {
            Some(_) => "try another --seed, or leave it out".into(),
            None => format!("no seed from 1 to {} meets it; try a higher --seed", SEEDS.end()),
        };
        let why = format!(
            "timing is missed: {reached:.1} of {REQUIRED_MHZ} MHz, so there is no bitstream; {remedy}"
        );
        return Err(CheckFailed(why).into());
    }
    if !arguments.json {
        say!("Wrote {}, which meets {REQUIRED_MHZ} MHz.", out.join("top.bin").display());
    }
    Ok(())
}

/// Builds into `output`, and shows each tool's name after `label`.
pub fn run_tools(
    sources: &Sources,
    seeds: RangeInclusive<u32>,
    output: Output,
    label: &str,
) -> Result<Summary> {
    let spinner = progress::spinner("");
    let outcome = bitstream::build(sources, seeds, output.staging(), |progress| match progress {
        Progress::Running(tool) => spinner.set_message(format!("{label}{tool}")),
        Progress::MissedTiming(missed) => spinner.suspend(|| {
            let (seed, next, mhz) = (missed.seed, missed.seed + 1, missed.slowest_mhz());
            tell!("Seed {seed} reaches {mhz:.1} of {REQUIRED_MHZ} MHz, so seed {next} is tried.")
        }),
    });
    spinner.finish_and_clear();
    // Also after a failure: the logs are wanted, and an older bitstream must not pass for this one.
    output.publish()?;
    outcome
}
