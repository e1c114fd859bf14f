//! `ccfl sim`.

use crate::exit::{CheckFailed, stop_if_interrupted};
use crate::output::Output;
use crate::{DesignArgument, columns, progress};
use anyhow::{Result, ensure};
use ccfl_rtl::oz972::{ChannelState, Fault};
use ccfl_rtl::units::{clocks, seconds, si};
use ccfl_sim::engine::verilator_versions;
use ccfl_sim::input::{Unit, parse_quantity};
use ccfl_sim::{Design, EngineKind, Options, Scenario, Simulation, Summary, Target, Waves};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Every signal takes about 60 MB per millisecond.
const LONGEST_DETAILED_WINDOW: f64 = 10e-3;

/// Short enough for Ctrl-C to answer promptly on the native engine.
const CLOCKS_PER_UPDATE: u64 = 20_000;

const TIMELINE_LINES: usize = 30;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Engine {
    /// Verilator if it is installed, otherwise native
    Auto,
    /// Step the Rust directly; needs no other program
    Native,
    /// Compile the exported Verilog; about a hundred times faster
    Verilator,
}

impl Engine {
    pub fn choose(self) -> EngineKind {
        match self {
            Self::Native => EngineKind::Native,
            Self::Verilator => EngineKind::Verilator,
            Self::Auto => verilator_versions().err().map_or(EngineKind::Verilator, |why| {
                eprintln!("Running on the native engine, which is slow. To go faster: {why}.");
                EngineKind::Native
            }),
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Hardware {
    /// The chips, wired straight to their inverters
    Chip,
    /// The whole FPGA at its pins, with ADCs and gate drivers
    Board,
}

#[derive(clap::Args)]
#[command(after_help = built_in_scenarios())]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArgument,
    /// A built-in scenario or a scenario file
    #[arg(long, value_name = "NAME|FILE", default_value = "dimming")]
    scenario: PathBuf,
    /// What runs the logic
    #[arg(long, value_enum, default_value = "auto", ignore_case = true)]
    engine: Engine,
    /// What to simulate; a scenario with an ADC or fault-input event always gets the board
    #[arg(long, value_enum, default_value = "chip", ignore_case = true)]
    top: Hardware,
    /// Begin the waveforms at this time, such as 4ms
    #[arg(long, value_name = "TIME", value_parser = time)]
    from: Option<u64>,
    /// End the waveforms at this time
    #[arg(long, value_name = "TIME", value_parser = time)]
    to: Option<u64>,
    /// Add every internal signal and the tank's waveforms, in a window of up to 10 ms
    #[arg(long)]
    all_signals: bool,
    /// The directory for the waveforms and the summary
    #[arg(long, value_name = "DIR", default_value = "out/sim")]
    out: PathBuf,
}

fn built_in_scenarios() -> String {
    let rows = Scenario::built_ins().map(|(name, about)| [name, about].map(String::from));
    format!("Built-in scenarios:\n{}", columns::align(rows))
}

fn time(text: &str) -> Result<u64, String> {
    parse_quantity(text, Unit::Second).map(clocks).map_err(|why| format!("it {why}"))
}

/// A bare word that is no file is the name of a built-in scenario.
pub fn read_scenario(given: &Path, design: &Design) -> Result<Scenario> {
    let is_bare = given.extension().is_none() && given.components().count() == 1;
    match given.to_str() {
        Some(name) if is_bare && !given.is_file() => Scenario::built_in(name, design),
        _ => Scenario::read(given, design),
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.design.read()?;
    let scenario = read_scenario(&arguments.scenario, &design)?;
    let window = window(arguments, scenario.duration())?;
    let output = Output::claim(&arguments.out, &[Waves::FILES, &["summary.json"]].concat())?;

    let engine = arguments.engine.choose();
    let mut options = Options::default();
    options.engine = Some(engine);
    options.internals = arguments.all_signals;
    options.target = match arguments.top {
        Hardware::Chip => Target::Chip,
        Hardware::Board => Target::Board,
    };
    let spinner = progress::spinner("compiling the model, once for this design");
    let mut simulation = Simulation::new(&design, &scenario, &options)?;
    spinner.finish_and_clear();

    let mut waves = Waves::create(output.staging(), &arguments.out, &design, &simulation, window)?;
    let (started, end) = (Instant::now(), scenario.duration());
    let bar = progress::bar(end);
    while simulation.now() < end && !waves.has_failed() {
        stop_if_interrupted()?;
        simulation.run_until(end.min(simulation.now() + CLOCKS_PER_UPDATE), &mut waves);
        bar.set_position(simulation.now());
        bar.set_message(si(seconds(simulation.now()), "s"));
    }
    bar.finish_and_clear();
    waves.finish(end)?;
    let summary = simulation.summary();
    output.write("summary.json", &(serde_json::to_string_pretty(&summary)? + "\n"))?;
    output.publish()?;

    let what = if summary.board { "the board" } else { "the array" };
    let (length, took) = (si(seconds(end), "s"), started.elapsed().as_secs_f64());
    say!("Simulated {length} of {what} on the {} engine in {took:.1} s.\n", engine.name());
    say!("{}\n\n{}\n", timeline(&summary), channel_table(&summary));
    say!("Look at the waveforms with: gtkwave {:?}", arguments.out.join("waves.gtkw"));
    if !summary.violations.is_empty() {
        let broken = summary.violations.join("; ");
        return Err(CheckFailed(format!(
            "a safety rule was broken: {broken}. Do not flash this design"
        ))
        .into());
    }
    Ok(())
}

fn window(arguments: &Arguments, end: u64) -> Result<Range<u64>> {
    let window = arguments.from.unwrap_or(0)..arguments.to.unwrap_or(end).min(end);
    let [from, to, end] = [window.start, window.end, end].map(|clock| si(seconds(clock), "s"));
    ensure!(
        !window.is_empty(),
        "the window from {from} to {to} is empty; keep --from below --to and below the end at {end}"
    );
    ensure!(
        !arguments.all_signals || window.end - window.start <= clocks(LONGEST_DETAILED_WINDOW),
        "every signal from {from} to {to} would take gigabytes; \
         choose up to 10 ms with --from and --to"
    );
    Ok(window)
}

fn timeline(summary: &Summary) -> String {
    let rows = summary.timeline.iter().take(TIMELINE_LINES).map(|moment| {
        let who = if moment.channels.is_empty() {
            "hub".into()
        } else {
            format!("ch {}", columns::runs(&moment.channels))
        };
        [format!("{:9.3} ms", moment.time * 1e3), who, moment.what.clone()]
    });
    let mut text = columns::align(rows);
    let more =
        summary.timeline.len().saturating_sub(TIMELINE_LINES) as u64 + summary.timeline_omitted;
    if more > 0 {
        text += &format!("\n  and {more} more; see summary.json");
    }
    text
}

fn channel_table(summary: &Summary) -> String {
    let rows = summary.channels.iter().enumerate().map(|(index, channel)| {
        let running =
            |text: String| if channel.state == ChannelState::Running { text } else { "-".into() };
        let soft =
            |leg: usize| 100 * channel.zero_voltage_turn_ons[leg] / channel.turn_ons[leg].max(1);
        [
            index.to_string(),
            channel.state.to_string(),
            channel.lit_at.map_or("-".into(), |time| format!("{:.2} ms", time * 1e3)),
            running(format!("{:.2} mA", channel.lamp_i_rms * 1e3)),
            running(format!("{:.0} V", channel.lamp_v_rms)),
            running(format!("{:.1} %", channel.overlap * 100.0)),
            running(format!("{:.0} %", channel.brightness * 100.0)),
            format!("{:.0} V", channel.lamp_v_peak),
            format!("{} %, {} %", soft(0), soft(1)),
            if channel.fault == Fault::None { String::new() } else { channel.fault.to_string() },
        ]
    });
    let headings = [
        "ch",
        "state",
        "lit at",
        "current",
        "voltage",
        "overlap",
        "bright",
        "peak",
        "ZVS AB, CD",
        "fault",
    ];
    columns::table(headings, rows)
}
