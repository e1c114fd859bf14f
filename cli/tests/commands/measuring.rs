//! `ccfl measure`, on a simulated board and over a pseudo-terminal.

use crate::building::with_stand_ins;
use crate::common::{Expect, Home};
use crate::flashing::{flash, plug_in};
use ccfl_bsp::protocol::Link;
use ccfl_sim::measure::Setup;
use ccfl_sim::{Design, Options, Scenario, SimulatedInstrument, Simulation, Target};
use serde_json::Value;
use serialport::{SerialPort, TTYPort};
use std::f64::consts::TAU;
use std::io::{Read, Write};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const GUESS: &str = "chip = 'oz9939'
inverter = { supply = '12V', turns_ratio = 130, leakage = '200mH', parallel_cap = '12pF' }
lamp = { current = '6.5mA', voltage = '680V', strike = '1.3kV', limit = '1.7kV' }";

const REAL: &str = "duration = '1ms'\nevent = [{ at = 0, turns_ratio = 90, leakage = '280mH' }]";

fn assert_finds_the_real_tank(summary: &Value) {
    let channel = &summary["channels"][0];
    let resonance = 1.0 / (TAU * (0.28 * 12e-12_f64).sqrt());
    let errors = [("resonance_hz", resonance), ("gain", 90.0)]
        .map(|(key, real)| (channel[key].as_f64().unwrap() / real - 1.0).abs());
    assert!(channel["verdict"] == "healthy" && errors[0] < 0.01 && errors[1] < 0.05, "{channel}");
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_design_that_fails_on_its_guessed_tank_passes_after_being_measured() {
    let home = Home::new();
    home.write("guess.toml", GUESS);
    home.write("real.toml", REAL);
    let life = "expect = [{ state = 'running', fault = 'none' }]";
    home.write("life.toml", &format!("{}\n{life}", REAL.replace("1ms", "40ms")));
    home.ccfl("sim guess.toml --scenario life.toml --top board")
        .exits_saying(1, "expected state running");

    let output =
        home.ccfl("measure guess.toml --sim --scenario real.toml --json").output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_finds_the_real_tank(&summary);
    assert_eq!(summary, home.json("out/measure/summary.json"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("About to energize the push-pull"));

    home.ccfl("sim out/measure/measured.toml --scenario life.toml --top board").exits(0);
    let review = home.ccfl("check out/measure/measured.toml").exits(0);
    let words = review.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(" inverter.magnetizing ") && !words.contains(" inverter.leakage "));
    flash(&home, "out/measure/measured.toml").exits_saying(1, "warning[simulated]");
    let design = home.read("out/measure/measured.toml");
    let comment = |key: &str| design.lines().find(|line| line.starts_with(key)).unwrap();
    assert!(comment("leakage").contains("# measured") && !comment("current").contains('#'));
    assert!(comment("# magnetizing").contains("NOT MEASURED"), "{design}");
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_failure_is_named_in_the_table_and_on_the_page_and_the_healthy_channels_give_the_design() {
    let home = Home::new();
    home.write("<b>.toml", "chip = 'universal'\nchannels = 3\ncorner.leakage = '120%'");
    home.write(
        "bad.toml",
        "duration = '3ms'\nevent = [{ at = '2ms', channel = 1, lamp = 'shorted' }]",
    );
    let said = home.ccfl("measure <b>.toml --sim --scenario bad.toml --out found").exits(1);
    assert!(said.contains("Channel 1, shorted: ") && said.contains("healthy: channel 1"), "{said}");
    let page = home.read("found/response.html");
    assert!(page.contains("<h2>Channel 1: shorted</h2>") && page.contains("&lt;b&gt;.toml"));
    assert!(!page.contains('`'));
    assert_eq!(page.matches("<svg").count(), 3);

    let leakage =
        |design: &Design| design.controller.plant().inverter.leakage * design.corner.leakage;
    let [typed, found] =
        ["<b>.toml", "found/measured.toml"].map(|it| Design::read(&home.path(it)).unwrap());
    assert!((leakage(&found) / leakage(&typed) - 1.0).abs() < 0.02);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_a_good_measurement_outlives_the_next_even_as_its_input() {
    let home = Home::new();
    home.write("guess.toml", GUESS);
    home.write("real.toml", REAL);
    home.write("short.toml", "duration = '1ms'\nevent = [{ at = 0, lamp = 'shorted' }]");
    home.ccfl("measure guess.toml --sim --scenario real.toml").exits(0);
    let good = home.read("out/measure/measured.toml");
    home.ccfl("measure out/measure/measured.toml --sim --scenario short.toml").exits(1);
    assert_eq!(home.read("out/measure/measured.toml"), good);
    home.ccfl("measure guess.toml --sim").exits_saying(0, "measured-1.toml");
    assert_eq!(home.read("out/measure/measured-1.toml"), good);
}

#[test]
fn what_cannot_be_measured_is_refused_before_anything_else() {
    let home = Home::new();
    home.write("old.toml", include_str!("../../../designs/old-push-pull.toml"));
    home.ccfl("measure old.toml --port absent").exits_saying(2, "cannot be measured");
    home.ccfl("measure --port absent").exits_saying(3, "holds what it held before");
    home.write("odd.toml", "duration = '1ms'\nevent = [{ at = 0, magnetizing = '50%' }]");
    home.ccfl("measure --sim --scenario odd.toml").exits_saying(2, "the design's is ideal");
}

/// A board on a pseudo-terminal. It is a controller until the stand-in programmer has written it.
struct Bench {
    port: TTYPort,
    is_over: Arc<AtomicBool>,
}

impl Bench {
    fn new(home: &Home) -> Self {
        let (mut line, port) = TTYPort::pair().unwrap();
        line.set_timeout(Duration::from_micros(50)).unwrap();
        let (is_over, flashed) = (Arc::new(AtomicBool::new(false)), home.path("flashed"));
        let stop = Arc::clone(&is_over);
        std::thread::spawn(move || {
            let design = Design::parse(GUESS, "design").unwrap();
            let scenario = Scenario::parse(REAL, "scenario", &design).unwrap();
            let mut options = Options::default();
            options.target = Target::Board;
            let mut controller = Simulation::new(&design, &scenario, &options).unwrap();
            let plan = Setup::new(&design).unwrap().plan;
            let mut instrument = SimulatedInstrument::new(&design, &plan, &scenario).unwrap();
            let mut buffer = [0; 256];
            while !stop.load(Ordering::Relaxed) {
                let length = line.read(&mut buffer).unwrap_or(0);
                let answer = if flashed.exists() {
                    instrument.wait(200e-6);
                    instrument.exchange(&buffer[..length]).unwrap()
                } else {
                    controller.run_until(controller.now() + 20_000, &mut ());
                    controller.exchange_serial(&buffer[..length])
                };
                let _ = line.write_all(&answer);
            }
        });
        Self { port, is_over }
    }

    /// `ccfl measure`, with stand-ins for the tools. The programmer does `writing`.
    fn measure(&self, home: &Home, writing: &str) -> Command {
        let mut command = with_stand_ins(home, "measure guess.toml --yes --port", 120);
        let flashing = flash(home, "");
        command.envs(flashing.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command.env("WRITE", writing).env("READ", "cp top.bin \"$last\"");
        command.arg(self.port.name().unwrap());
        command
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        self.is_over.store(true, Ordering::Relaxed);
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn it_builds_loads_and_runs_the_instrument_over_a_pseudo_terminal() {
    let home = Home::new();
    home.write("guess.toml", GUESS);
    plug_in(&home, (1, 5), "Alchitry Cu V2");
    let bench = Bench::new(&home);
    let port = bench.port.name().unwrap();
    home.ccfl("measure guess.toml --port").arg(&port).exits_saying(2, "add --yes");
    home.ccfl("measure --yes --port").arg(&port).exits_saying(1, "because of `no-driver`");
    bench.measure(&home, "exit 1").exits_saying(3, "or a half written flash");
    let said = bench.measure(&home, "true").exits(3);
    assert!(said.contains("holds a controller, so nothing was probed"), "{said}");
    assert!(!said.contains("now holds the instrument"), "{said}");

    let said = bench.measure(&home, "touch ../../../flashed").exits(0);
    let places = ["about to replace", "About to energize", "healthy", "now holds the instrument"];
    assert!(places.map(|text| said.find(text).unwrap()).is_sorted(), "{said}");
    let summary = home.json("out/measure/summary.json");
    assert_finds_the_real_tank(&summary);
    assert_eq!(summary["simulated"], false);

    home.ccfl("monitor --port").arg(port).exits_saying(3, "holds the instrument");
    flash(
        &home,
        "guess.toml --accept assumed --accept trial --accept ringing --out out/measure/instrument",
    )
    .exits_saying(2, "stale");
    bench.measure(&home, "exit 1").exits_saying(0, "already holds");
}

#[test]
#[ignore = "needs yosys and nextpnr; run `make test`"]
fn the_arrays_instrument_meets_timing_on_the_controllers_pins() {
    use ccfl_bsp::bitstream::{Sources, build};
    let (design, home) = (Design::default(), Home::new());
    let plan = Setup::new(&design).unwrap().plan;
    let sources = Sources::of_instrument(&design.controller, &plan, &design.board).unwrap();
    let own = Sources::new(&design.controller, &design.board).unwrap().constraints;
    assert!(sources.constraints.lines().all(|line| own.lines().any(|same| same == line)));
    let summary = build(&sources, 1..=1, &home.path(""), |_| {}).unwrap();
    println!("{summary:?}");
    assert!(summary.bitstream_sha256.is_some() && summary.logic_cells < 700, "{summary:?}");
    assert_eq!((plan.kick, plan.rest / 10_000), (21, 19), "the manual gives 210 ns and 1.9 ms");
}

#[test]
#[ignore = "needs yosys; run `make test`"]
fn the_arrays_instrument_is_proved_for_both_drivers() {
    let said = Home::new().ccfl("prove --instrument").exits(0);
    for property in ["dead-time", "volt-seconds", "rest"] {
        let row = said.lines().find(|line| line.trim().starts_with(property)).unwrap();
        assert_eq!(row.split_whitespace().collect::<Vec<_>>()[1..4], ["proved", "proved", "seen"]);
    }
}
