//! The `ccfl` command: arguments, files and printing.

/// `println!` that returns its error, since that one panics when the reader has gone away.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write;
        writeln!(std::io::stdout(), $($argument)*)?
    }};
}

mod assumed;
mod build;
mod check;
mod columns;
mod doctor;
mod exit;
mod export;
mod measure;
mod monitor;
mod new;
mod output;
mod progress;
mod prove;
mod sim;
mod stress;
mod sweep;

use anyhow::Result;
use ccfl_bsp::Revision;
use ccfl_sim::Design;
use clap::{CommandFactory, Parser};
use std::path::PathBuf;
use std::process::ExitCode;

const AFTER_HELP: &str = "\
Examples:
  ccfl sim                                  strike and dim the twelve default lamps
  ccfl new mine.toml --chip oz9939          start a design for your board's chip
  ccfl check mine.toml                      what a board's parts come to
  ccfl sim mine.toml --scenario short       watch its protection work
  ccfl build mine.toml --board cu-v2        make a bitstream
  ccfl flash mine.toml --board cu-v2        program the board

Exit status: 0 success, 1 the design failed a check, 2 bad input, 3 a tool or device is missing or failed.";

/// CCFL backlight controllers for the Alchitry Cu.
#[derive(Parser)]
#[command(name = "ccfl", version, after_help = AFTER_HELP)]
enum Command {
    /// Write a commented design file to start from
    New(new::Arguments),
    /// Show the frequencies, times and sense networks that follow from a design
    Check(check::Arguments),
    /// Let the board find each channel's tank at low energy, and name a bad transformer
    Measure(measure::Arguments),
    /// Run a design with its inverters and lamps, and write waveforms and a report
    Sim(sim::Arguments),
    /// Find a design's margins at the corners of supply, tank tolerance and lamp age
    Sweep(sweep::Arguments),
    /// Run a design's board through seeded failures, lamps and tolerances
    Stress(stress::Arguments),
    /// Write a design's Verilog, or its inverter as a SPICE netlist
    Export(export::Arguments),
    /// Prove that a design's board keeps its safety rules, whatever its inputs do
    Prove(prove::Arguments),
    /// Make a bitstream that meets 100 MHz
    Build(build::BuildArguments),
    /// Program the board with a design's bitstream
    Flash(build::BoardArguments),
    /// Watch a running board, dim it, and switch it off and on
    Monitor(monitor::Arguments),
    /// List the outside programs, and how to get the missing ones
    Doctor(doctor::Arguments),
    /// Print a script that completes these commands in a shell
    #[command(after_help = "Example:\n  source <(ccfl completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(clap::Args)]
struct DesignArgument {
    /// A design file [default: the OZ976 array with twelve lamps]
    design: Option<PathBuf>,
}

impl DesignArgument {
    fn read(&self) -> Result<Design> {
        self.design.as_deref().map_or_else(|| Ok(Design::default()), Design::read)
    }

    /// The design, for the revision on the command line if there is one.
    fn read_for(&self, board: Option<Revision>) -> Result<Design> {
        let mut design = self.read()?;
        if let Some((asked, in_file)) = board.zip(design.board.revision) {
            anyhow::ensure!(
                asked == in_file || design.board.pins.is_empty(),
                "the design moves pins of the {in_file}, which are other pins on the {asked}; \
                 leave out `--board`, or change [board] in the design"
            );
        }
        design.board.revision = board.or(design.board.revision);
        Ok(design)
    }
}

fn main() -> ExitCode {
    let command = Command::parse();
    exit::catch_interrupts();
    exit::status(match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Measure(arguments) => measure::run(&arguments),
        Command::Sim(arguments) => sim::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Prove(arguments) => prove::run(&arguments),
        Command::Build(arguments) => build::run(&arguments),
        Command::Flash(arguments) => build::flash(&arguments),
        Command::Monitor(arguments) => monitor::run(&arguments),
        Command::Doctor(arguments) => doctor::run(&arguments),
        Command::New(arguments) => new::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Stress(arguments) => stress::run(&arguments),
        Command::Completions { shell } => completions(shell),
    })
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "ccfl", &mut script);
    say!("{}", String::from_utf8_lossy(&script).trim_end());
    Ok(())
}
