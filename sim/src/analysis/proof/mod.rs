//! Unbounded proofs of the safety properties on a design's exported board, with yosys and ABC.

mod witness;

pub use witness::{witnessed, witnessed_on_instrument};

use crate::files::design::Design;
use crate::run::target::Target;
use crate::run::watch::{watched, watched_instrument};
use anyhow::{Context, Result};
use ccfl_bsp::gateware::{board, cuts, instrument};
use ccfl_bsp::tools::{Tool, ToolError, YOSYS, YOSYS_ABC};
use ccfl_rtl::description::{Property, Rule};
use ccfl_rtl::instrument::Plan;
use ccfl_rtl::verilog;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, time::Instant};

/// Where searches take turns, each turn is this much longer than the last.
const FIRST_TURN: Duration = Duration::from_secs(20);

/// What came of trying to prove a property.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// It holds on every clock, for ever, whatever the inputs do.
    Proved,
    /// Some inputs break it.
    Broken {
        /// How many clocks that takes.
        clocks: usize,
    },
    /// The time ran out first. Nothing is known.
    Undecided,
}

/// A board and its monitor, compiled for ABC.
pub struct Prover {
    directory: PathBuf,
    properties: Vec<Property>,
    /// In each cycle, as an active clamp has.
    has_one_pulse: bool,
    deadline: Instant,
}

impl Prover {
    /// The Verilog that is proved: the board's export as `controller`, with its monitor, in `top`.
    pub fn verilog(design: &Design) -> String {
        let board = board(&design.controller, design.board.driver);
        verilog::export(&mut watched(board, design, Target::Board), "top")
    }

    /// Compiles [`Prover::verilog`] or a changed copy of it, in an empty directory.
    ///
    /// Nothing runs beyond the `deadline`: what is not known by then is [`Verdict::Undecided`].
    pub fn new(
        design: &Design,
        verilog: &str,
        directory: &Path,
        deadline: Instant,
    ) -> Result<Self> {
        let mut prover = Self::of(design.properties(), verilog, directory, deadline)?;
        prover.has_one_pulse = !design.controller.description().ramp.alternating;
        prover.compile("model", &cuts(&design.controller))?;
        Ok(prover)
    }

    /// The same as [`Prover::verilog`], with the design's instrument in place of its controller.
    pub fn instrument_verilog(design: &Design, plan: &Plan) -> String {
        verilog::export(&mut watched_instrument(design, plan), "top")
    }

    /// The same as [`Prover::new`], for that.
    pub fn of_instrument(
        plan: &Plan,
        verilog: &str,
        directory: &Path,
        deadline: Instant,
    ) -> Result<Self> {
        let prover = Self::of(&plan.properties, verilog, directory, deadline)?;
        prover
            .compile("model", &[instrument::cuts(), vec![instrument::REST_CUT.into()]].concat())?;
        prover.compile("timed", &instrument::cuts())?;
        Ok(prover)
    }

    fn of(
        properties: &[Property],
        verilog: &str,
        directory: &Path,
        deadline: Instant,
    ) -> Result<Self> {
        fs::write(directory.join("top.v"), verilog)?;
        Ok(Self {
            directory: directory.to_path_buf(),
            properties: properties.to_vec(),
            has_one_pulse: false,
            deadline,
        })
    }

    fn compile(&self, model: &str, cuts: &[String]) -> Result<()> {
        let freed: Vec<String> = cuts.iter().map(|name| format!("w:controller.{name}")).collect();
        let each_exists: String =
            freed.iter().map(|wire| format!("select -assert-count 1 {wire}; ")).collect();
        // Without SYNTHESIS, the L pads are plain logic. ABC tidies the gates faster than yosys would.
        let script = format!(
            "read_verilog -nosynthesis top.v; hierarchy -top top; proc; flatten; \
             {each_exists} expose -input {}; \
             delete -output o:* w:broken %d; opt_clean; memory_map; opt -nodffe -nosdff -keepdc; \
             write_rtlil {model}.il; techmap; dffunmap; setundef -zero; aigmap; \
             write_aiger -zinit -map {model}.map {model}.aig",
            freed.join(" ")
        );
        self.run(YOSYS, &["-q", "-p", &script])?;
        Ok(())
    }

    /// All that it can be asked to prove.
    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    /// What the tool said, unless the time has run out.
    fn run(&self, tool: Tool, arguments: &[&str]) -> Result<Option<String>, ToolError> {
        self.run_until(self.deadline, tool, arguments)
    }

    fn run_until(
        &self,
        end: Instant,
        tool: Tool,
        arguments: &[&str],
    ) -> Result<Option<String>, ToolError> {
        let Some(left) = end.checked_duration_since(Instant::now()) else {
            return Ok(None);
        };
        tool.run_within(left, |command| command.current_dir(&self.directory).args(arguments))
    }

    /// Runs searches that are complete: none knows a bound on depth.
    pub fn prove(&self, property: Property) -> Result<Verdict> {
        let output = self
            .properties
            .iter()
            .position(|known| *known == property)
            .context("no such property")?;
        let (name, model) = (property.name, model_of(property));
        let searches: &[&str] = match property.rule {
            // A probe has few states in a long row, which suits decision diagrams and not clauses.
            Rule::VoltSeconds { .. } => &["reach -F 1000000 -B 10000000"],
            // Two counters must be related here. Which options find that in seconds differs with
            // the design and with ABC's version, so they take turns.
            Rule::Duty { .. } if self.has_one_pulse => &["pdr", "pdr -y -n", "pdr -y"],
            _ => &["pdr -f"],
        };
        for (round, search) in (1..).zip(searches.iter().cycle()) {
            // `scorr` merges registers that always agree, such as a timer and the monitor's copy of it.
            let script = format!(
                "read_aiger {model}.aig; &get -n; &cone -a -O {output}; &put; strash; scleanup; scorr; \
                 dc2; {search}; write_cex -n {name}.cex"
            );
            // With a time limit of its own, `pdr` spends up to half of it on reading the clock.
            let end = match searches {
                [_] => self.deadline,
                _ => self.deadline.min(Instant::now() + FIRST_TURN * round),
            };
            match self.run_until(end, YOSYS_ABC, &["-c", &script])? {
                Some(said) => return verdict(&said),
                None if end == self.deadline => break,
                None => {}
            }
        }
        Ok(Verdict::Undecided)
    }

    /// The counterexample of a broken property, as a VCD file, unless the time runs out.
    pub fn counterexample(&self, property: Property) -> Result<Option<String>> {
        let (name, model) = (property.name, model_of(property));
        fs::write(self.directory.join(format!("{name}.aiw")), self.witness_file(name, model)?)?;
        let script = format!(
            "read_rtlil {model}.il; sim -clock clock -zinit -r {name}.aiw -map inputs.map \
             -vcd {name}.vcd"
        );
        let map = fs::read_to_string(self.directory.join(format!("{model}.map")))?;
        let inputs =
            map.lines().filter(|line| line.starts_with("input ")).map(|line| format!("{line}\n"));
        fs::write(self.directory.join("inputs.map"), inputs.collect::<String>())?;
        let waves = |_| fs::read_to_string(self.directory.join(format!("{name}.vcd")));
        Ok(self.run(YOSYS, &["-q", "-p", &script])?.map(waves).transpose()?)
    }

    /// ABC lists `pi<n>@<clock>=<bit>` for the inputs; yosys wants a row of bits per clock.
    fn witness_file(&self, name: &str, model: &str) -> Result<String> {
        let listing = fs::read_to_string(self.directory.join(format!("{name}.cex")))?;
        let width = fs::read_to_string(self.directory.join(format!("{model}.map")))?
            .lines()
            .filter(|line| line.starts_with("input "))
            .count();
        let mut rows: Vec<Vec<u8>> = Vec::new();
        for line in listing.lines() {
            let parse = || {
                let (input, rest) = line.strip_prefix("pi")?.split_once('@')?;
                let (clock, bit) = rest.split_once('=')?;
                Some((
                    input.parse::<usize>().ok()?,
                    clock.parse::<usize>().ok()?,
                    *bit.as_bytes().first()?,
                ))
            };
            if let Some((input, clock, bit)) = parse().filter(|(input, ..)| *input < width) {
                rows.resize(rows.len().max(clock + 1), vec![b'0'; width]);
                rows[clock][input] = bit;
            }
        }
        let rows: String =
            rows.iter().map(|row| format!("{}\n", String::from_utf8_lossy(row))).collect();
        Ok(format!("1\nb0\n0\n{rows}.\n"))
    }
}

/// The name of the compiled files that a property is proved on.
fn model_of(property: Property) -> &'static str {
    if matches!(property.rule, Rule::Rest(_)) { "timed" } else { "model" }
}

/// Only ABC's own words for a finished proof count as one.
fn verdict(said: &str) -> Result<Verdict> {
    let frame = said
        .split_once("was asserted in frame ")
        .and_then(|(_, rest)| rest.split('.').next()?.parse().ok());
    match frame {
        Some(clocks) => Ok(Verdict::Broken { clocks }),
        None if said.contains("Property proved") => Ok(Verdict::Proved),
        None if said.contains("The miter is proved unreachable") => Ok(Verdict::Proved),
        None if said.contains("UNDECIDED") || said.contains("BDDs blew up") => {
            Ok(Verdict::Undecided)
        }
        None => Err(ToolError::new(format!(
            "yosys-abc gave no verdict; `ccfl doctor` checks the tools. It said:\n{said}"
        ))
        .into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_out_or_a_bounded_result_is_no_proof() {
        let timed_out =
            "Reached timeout (1 seconds) in frame 40.\nProperty UNDECIDED.  Time = 1.00 sec";
        assert_eq!(verdict(timed_out).unwrap(), Verdict::Undecided);
        assert!(verdict("No output asserted in 500 frames.").is_err());
        assert!(verdict("Verified only for states reachable in 9 frames.").is_err());
        assert!(verdict("").is_err());
    }
}
