//! `ccfl flash`, which is the gate between a design and a real board.

use crate::build::Target;
use crate::exit::{self, CheckFailed};
use crate::{findings, progress};
use anyhow::Result;
use ccfl_bsp::bitstream::Sources;
use ccfl_bsp::flash::{HALF_WRITTEN, Job, detect};
use ccfl_bsp::pins::gate_polarity;
use ccfl_sim::{Code, Finding, Review};
use clap::builder::PossibleValuesParser;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ccfl flash mine.toml --board cu-v2\n  \
    ccfl flash mine.toml --accept assumed    to see the gates, with no power stage connected")]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    /// Go past the finding with this code, which `ccfl check` prints in brackets; may be repeated
    #[arg(long, value_name = "CODE", hide_possible_values = true,
        value_parser = PossibleValuesParser::new(Code::ALL.iter().map(|code| code.name())))]
    accept: Vec<String>,
}

pub fn run(Arguments { target, accept }: &Arguments) -> Result<()> {
    let (mut design, name) = (target.design.read_for(target.board)?, target.design.name());
    admit(&name, &findings::tell_review(&design)?, accept)?;

    let revision = design.board.revision.map_or_else(detect, Ok)?;
    design.board.revision = Some(revision);
    let job = Job::prepare(&Sources::new(&design.controller, &design.board)?, &target.out)?;
    say!(
        "Loading {}, which is the {} of {name}.\nGate polarity: {}.",
        target.out.join("top.bin").display(),
        design.chip(),
        gate_polarity(&design.controller, &design.board)
    );
    exit::stop_if_interrupted()?;
    exit::warn_if_interrupted(HALF_WRITTEN);
    let spinner = progress::spinner("flashing");
    let programmer = job.run();
    spinner.finish_and_clear();
    say!(
        "Flashed the {revision} with {}, and read it back. It starts at once if it is enabled.",
        programmer?.name
    );
    Ok(())
}

fn admit(name: &str, review: &Review, accept: &[String]) -> Result<()> {
    let stopping = review.findings.iter().filter(|finding| finding.stops_flashing());
    let (accepted, open): (Vec<&Finding>, Vec<_>) =
        stopping.partition(|finding| accept.iter().any(|code| code == finding.code.name()));
    if let Some(codes) = findings::codes(open) {
        return Err(CheckFailed(format!(
            "{name} was not flashed, because of {codes}; clear that as it says above. To look at the \
             gates with no power stage connected, `--accept CODE` goes past a finding"
        ))
        .into());
    }
    if let Some(codes) = findings::codes(accepted) {
        tell!("You have accepted {codes}, so this bitstream may not be safe on a power stage.");
    }
    Ok(())
}
