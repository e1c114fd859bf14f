//! Simulation speed and memory on the default twelve-channel design: `cargo bench`.
//!
//! The contenders take turns, so that a machine whose speed drifts treats them alike.

use anyhow::{Context, Result, anyhow, ensure};
use ccfl_rtl::array::Array;
use ccfl_rtl::units::{clocks, code};
use ccfl_sim::engine::{Engine, Verilated};
use ccfl_sim::{Design, EngineKind, Options, Scenario, Simulation, Target, Waves};
use rust_hdl::prelude as hdl;
use rust_hdl::prelude::{Block, ToBits};
use std::time::Instant;
use std::{env, fs, process::Command};

const ROUNDS: usize = 9;

/// By then the lamps are lit, so every contender that can get there is timed on switching bridges.
const WARM_UP: f64 = 6e-3;

/// Runs a contender for a while, and gives the clocks that it ran.
type Contender = Box<dyn FnMut() -> u64>;

fn main() -> Result<()> {
    if let Some(duration) =
        env::args().find_map(|argument| Some(argument.strip_prefix("--memory-of=")?.to_string()))
    {
        return write_waves(&duration);
    }
    let waves_directory = tempfile::tempdir()?;
    let mut contenders: [(&str, Contender); 6] = [
        ("rust-hdl `Simulation`, no inverter", Box::new(rust_hdl_simulation)),
        ("Verilator, no inverter", bare_verilator()?),
        ("native engine, closed loop", closed_loop(EngineKind::Native, Target::Chip, 20_000)?),
        (
            "Verilator engine, closed loop",
            closed_loop(EngineKind::Verilator, Target::Chip, 1_000_000)?,
        ),
        ("the same, writing waveforms", with_waves(waves_directory.path())?),
        (
            "Verilator engine, whole board",
            closed_loop(EngineKind::Verilator, Target::Board, 1_000_000)?,
        ),
    ];
    let mut rates = [[0.0; ROUNDS]; 6];
    for round in 0..ROUNDS {
        for ((_, contender), rates) in contenders.iter_mut().zip(&mut rates) {
            let started = Instant::now();
            rates[round] = contender() as f64 / started.elapsed().as_secs_f64();
        }
    }
    let medians =
        rates.map(|mut rates| *rates.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1);

    println!(
        "| Engine | Clocks per second | × `Simulation` | × bare Verilator |\n| --- | --- | --- | --- |"
    );
    for ((name, _), rate) in contenders.iter().zip(medians) {
        println!("| {name} | {rate:.0} | {:.0} | {:.3} |", rate / medians[0], rate / medians[1]);
    }
    for duration in ["0.4s", "4s"] {
        // A process of its own, because the peak never comes down again.
        let child =
            Command::new(env::current_exe()?).arg(format!("--memory-of={duration}")).status()?;
        ensure!(child.success(), "the {duration} run failed");
    }
    Ok(())
}

fn rust_hdl_simulation() -> u64 {
    const CLOCKS: u64 = 2000;
    let mut array = Box::new(Array::new(&Default::default()));
    array.connect_all();
    let mut simulation = hdl::Simulation::new();
    simulation.add_clock(5, |array: &mut Box<Array>| array.clock.next = !array.clock.val());
    simulation.add_testbench(|mut bench: hdl::Sim<Array>| {
        let mut array = bench.init()?;
        (array.ena.next, array.sel0.next, array.sel1.next) = (true, true, true);
        array.vins.next = code(1.9).to_bits();
        let array = bench.wait(10 * CLOCKS, array)?;
        bench.done(array)
    });
    simulation.run(array, 20 * CLOCKS).expect("the testbench ends in time");
    CLOCKS
}

fn bare_verilator() -> Result<Contender> {
    let mut model = Verilated::new(&mut Array::new(&Default::default()))?;
    for (name, value) in [("ena", 1), ("sel0", 1), ("sel1", 1), ("vins", code(1.9))] {
        model.set(model.port(name), value);
    }
    for channel in 0..12 {
        model.set(model.port(&format!("fb_{channel}")), code(1.25));
        model.set(model.port(&format!("ovp_{channel}")), code(1.0));
    }
    (0..clocks(WARM_UP)).for_each(|_| model.tick());
    Ok(Box::new(move || (0..1_000_000).map(|_| model.tick()).count() as u64))
}

fn simulation(duration: &str, engine: EngineKind, target: Target) -> Result<Simulation> {
    let design = Design::default();
    let text = format!("duration = \"{duration}\"\n[[event]]\nat = \"0ms\"\nvdim = \"1.2V\"");
    let mut options = Options::default();
    (options.engine, options.target) = (Some(engine), target);
    Simulation::new(&design, &Scenario::parse(&text, "benchmark", &design)?, &options)
}

fn closed_loop(engine: EngineKind, target: Target, stride: u64) -> Result<Contender> {
    let mut simulation = simulation("1s", engine, target)?;
    simulation.run_until(clocks(WARM_UP), &mut ());
    Ok(Box::new(move || {
        simulation.run_until(simulation.now() + stride, &mut ());
        stride
    }))
}

fn with_waves(directory: &std::path::Path) -> Result<Contender> {
    let mut simulation = simulation("1s", EngineKind::Verilator, Target::Chip)?;
    let mut waves =
        Waves::create(directory, directory, &Design::default(), &simulation, 0..clocks(1.0))?;
    simulation.run_until(clocks(WARM_UP), &mut waves);
    Ok(Box::new(move || {
        simulation.run_until(simulation.now() + 1_000_000, &mut waves);
        1_000_000
    }))
}

fn write_waves(duration: &str) -> Result<()> {
    let directory = tempfile::tempdir()?;
    let directory = directory.path();
    let simulation = simulation(duration, EngineKind::Verilator, Target::Chip)?;
    let mut waves =
        Waves::create(directory, directory, &Design::default(), &simulation, 0..clocks(4.0))?;
    let summary = simulation.run(&mut waves);
    waves.finish(clocks(summary.duration))?;
    let status =
        fs::read_to_string("/proc/self/status").context("peak memory is measured on Linux only")?;
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or(anyhow!("no VmHWM"))?;
    let megabytes = fs::metadata(directory.join("waves.vcd"))?.len() / 1_000_000;
    println!("{duration} of waveforms: {megabytes} MB on disk, peak memory {}", peak.trim());
    Ok(())
}
