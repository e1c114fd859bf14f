//! The time from `ccfl sim` on a design that is new to it, to the first waveforms on disk.

use anyhow::{Result, ensure};
use std::fs;
use std::process::Command;
use std::time::Instant;

/// Each engine with its rounds. Verilator's take seconds.
const ENGINES: [(&str, usize); 2] = [("compiled", 9), ("verilator", 1)];

fn main() -> Result<()> {
    let home = tempfile::tempdir()?;
    fs::write(home.path().join("brief.toml"), "duration = \"10us\"")?;
    for (engine, rounds) in ENGINES {
        let mut times = Vec::new();
        for round in 0..rounds {
            let design = format!("oz976.ct = \"{}pF\"", 210 + round);
            fs::write(home.path().join("new.toml"), design)?;
            let started = Instant::now();
            let run = Command::new(env!("CARGO_BIN_EXE_ccfl"))
                .args("sim new.toml --top board --scenario brief.toml --engine".split(' '))
                .arg(engine)
                .env("CCFL_CACHE", home.path().join("cache"))
                .current_dir(home.path())
                .output()?;
            times.push(started.elapsed().as_secs_f64());
            ensure!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        }
        times.sort_by(f64::total_cmp);
        println!("a new design to its first waveforms, {engine}: {:.2} s", times[rounds / 2]);
    }
    Ok(())
}
