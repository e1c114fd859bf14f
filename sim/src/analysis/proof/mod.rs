//! Unbounded proofs of the safety properties on a design's exported board, with yosys and ABC.

mod witness;

pub use witness::witnessed;

use crate::files::design::Design;
use crate::run::target::Target;
use crate::run::watch::{Watch, properties};
use anyhow::{Context, Result};
use ccfl_bsp::gateware::board;
use ccfl_bsp::tools::{ToolError, YOSYS, YOSYS_ABC};
use ccfl_rtl::monitors::Property;
use ccfl_rtl::verilog;
use std::path::{Path, PathBuf};
use std::{fs, time::Duration};

/// Signals that are cut from their drivers and left as free as the pins.
///
/// What holds for any values here holds for the real ones, so the proofs only get stronger. They
/// also get quick: the long timers may expire at any moment, and no arithmetic is left.
const FREED_ON_ANY_BOARD: &[&str] = &[
    "interlock.released.count_q",
    "scanner_healthy",
    "scanner_vins",
    "receiver_write",
    "receiver_address",
    "receiver_value",
];
const FREED_AROUND_A_SINGLE_CHIP: &[&str] = &[
    "shell.awake.count_q",
    "shell.charged.count_q",
    "chip.core.diagnosis_cause",
    "chip.core.committing_q",
    "chip.core.control.held_state_q",
    "chip.core.control.held_lit_q",
    "chip.core.control.sense_regulated",
    "chip.core.control.sense_at_limit",
    "chip.core.control.progress.is_exhausted_q",
    "chip.core.pwm.oscillator_clk",
    "chip.core.pwm_side",
    "chip.core.pwm_pulse",
];
const FREED_IN_THE_ARRAY: &[&str] = &[
    "drivers.delay.count_q",
    "chipset.hub.resonator_tick",
    "chipset.hub.sequencer.delay.count_q",
    "chipset.hub.ct_oscillator.count_q",
    "chipset.hub.ct_oscillator_ramp",
    "chipset.hub.pwm_generator_l",
    "chipset.bank.talk_pin_pull_low",
    "chipset.bank.control_commit",
    "chipset.bank.control_slot",
    "chipset.bank.control.held_state_q",
    "chipset.bank.control_level",
    "chipset.bank.control.held_lit_q",
    "chipset.bank.control.sense_regulated",
    "chipset.bank.control.sense_at_limit",
    "chipset.bank.control.progress.is_exhausted_q",
    "chipset.bank.protection_next_fault",
];

fn freed(design: &Design) -> impl Iterator<Item = String> {
    let (scope, own) = match design.controller.profile() {
        Some(_) => ("shell.", FREED_AROUND_A_SINGLE_CHIP),
        None => ("", FREED_IN_THE_ARRAY),
    };
    let common = FREED_ON_ANY_BOARD.iter().map(move |name| format!("{scope}{name}"));
    common.chain(own.iter().map(|name| name.to_string()))
}

/// What came of trying to prove a property.
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// It holds on every clock, for ever, whatever the inputs do.
    Proved,
    /// Some inputs break it after this many clocks.
    Broken { clocks: usize },
    /// The time ran out first. Nothing is known.
    Undecided,
}

/// A board and its monitor, compiled for ABC.
pub struct Prover {
    directory: PathBuf,
    properties: &'static [Property],
}

impl Prover {
    /// The Verilog that is proved: the board's export, under the name `controller`.
    pub fn verilog(design: &Design) -> String {
        verilog::export(&mut board(&design.controller, design.board.driver), "controller")
    }

    /// Compiles `controller`, which is [`Prover::verilog`] or a changed copy, in an empty directory.
    pub fn new(design: &Design, controller: &str, directory: &Path) -> Result<Self> {
        let mut board = board(&design.controller, design.board.driver);
        fs::write(
            directory.join("top.v"),
            Watch::new(&mut board, design, Target::Board).verilog(controller),
        )?;
        let freed: Vec<String> = freed(design).map(|name| format!("w:controller.{name}")).collect();
        let each_exists: String =
            freed.iter().map(|wire| format!("select -assert-count 1 {wire}; ")).collect();
        // Without SYNTHESIS, the L pads are plain logic. ABC tidies the gates faster than yosys would.
        let script = format!(
            "read_verilog -nosynthesis top.v; hierarchy -top top; proc; flatten; \
             {each_exists} expose -input {}; \
             delete -output o:* w:broken %d; opt_clean; memory_map; opt -nodffe -nosdff -keepdc; \
             write_rtlil model.il; techmap; dffunmap; setundef -zero; aigmap; \
             write_aiger -zinit -map model.map model.aig",
            freed.join(" ")
        );
        YOSYS.run(|yosys| yosys.current_dir(directory).args(["-q", "-p", &script]))?;
        Ok(Self { directory: directory.to_path_buf(), properties: properties(design) })
    }

    /// Runs property-directed reachability, which is complete: it knows no bound on depth.
    pub fn prove(&self, property: Property, patience: Duration) -> Result<Verdict> {
        let output = self
            .properties
            .iter()
            .position(|known| *known == property)
            .context("no such property")?;
        let name = property.name;
        // `scorr` merges registers that always agree, such as a timer and the monitor's copy of it.
        let script = format!(
            "read_aiger model.aig; cone -s -O {output}; strash; scleanup; scorr; dc2; pdr -f; \
             write_cex -n {name}.cex"
        );
        // With a time limit of its own, `pdr` spends up to half of it on reading the clock.
        let said = YOSYS_ABC
            .run_within(patience, |abc| abc.current_dir(&self.directory).args(["-c", &script]))?;
        said.map_or(Ok(Verdict::Undecided), |said| verdict(&said))
    }

    /// The counterexample of a broken property, as a VCD file.
    pub fn counterexample(&self, property: Property) -> Result<String> {
        let name = property.name;
        fs::write(self.directory.join(format!("{name}.aiw")), self.witness_file(name)?)?;
        let script = format!(
            "read_rtlil model.il; sim -clock clock -zinit -r {name}.aiw -map inputs.map \
             -vcd {name}.vcd"
        );
        let map = fs::read_to_string(self.directory.join("model.map"))?;
        let inputs =
            map.lines().filter(|line| line.starts_with("input ")).map(|line| format!("{line}\n"));
        fs::write(self.directory.join("inputs.map"), inputs.collect::<String>())?;
        YOSYS.run(|yosys| yosys.current_dir(&self.directory).args(["-q", "-p", &script]))?;
        Ok(fs::read_to_string(self.directory.join(format!("{name}.vcd")))?)
    }

    /// ABC lists `pi<n>@<clock>=<bit>` for the inputs; yosys wants a row of bits per clock.
    fn witness_file(&self, name: &str) -> Result<String> {
        let listing = fs::read_to_string(self.directory.join(format!("{name}.cex")))?;
        let width = fs::read_to_string(self.directory.join("model.map"))?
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

/// Only ABC's own words for a finished proof count as one.
fn verdict(said: &str) -> Result<Verdict> {
    let frame = said
        .split_once("was asserted in frame ")
        .and_then(|(_, rest)| rest.split('.').next()?.parse().ok());
    match frame {
        Some(clocks) => Ok(Verdict::Broken { clocks }),
        None if said.contains("Property proved") => Ok(Verdict::Proved),
        None if said.contains("UNDECIDED") => Ok(Verdict::Undecided),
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
        assert!(verdict("").is_err());
    }
}
