//! `ccfl monitor`'s strikes and its record, from a simulated board.

use crate::common::{Expect, Home};
use serde_json::Value;
use serialport::{SerialPort, TTYPort};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::time::Duration;

const SINGLE: &str = "chip = \"oz968\"\noz968.sst = \"22nF\"";
const SHORT: &str = "duration = \"22ms\"\nevent = [{ at = \"20ms\", lamp = \"shorted\" }]";

/// The times and values of a signal in a VCD file.
fn signal(text: &str, scope: &str, name: &str) -> Vec<(u64, f64)> {
    let mut parser = vcd::Parser::new(text.as_bytes());
    let code = parser.parse_header().unwrap().find_var(&[scope, name]).unwrap().code;
    let mut now = 0;
    let change = |command: std::io::Result<vcd::Command>| match command.unwrap() {
        vcd::Command::Timestamp(time) => {
            now = time;
            None
        }
        vcd::Command::ChangeReal(id, value) if id == code => Some((now, value)),
        _ => None,
    };
    parser.filter_map(change).collect()
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_record_of_a_short_is_written_as_waves_and_a_plot() {
    let home = Home::new();
    let said = home.ccfl("monitor --sim --scenario short --record --json").prints(0);
    let record: Value = serde_json::from_str(&said).unwrap();
    assert!(record["stop"]["channel"] == 3 && record["stop"]["fault"] == "short", "{said}");
    assert_eq!(record["samples"].as_array().unwrap().len(), 55);

    let waves = home.read(record["waves"].as_str().unwrap());
    for (scope, name, lit, end) in [
        ("ch3", "lamp_i_rms", 5.8e-3..6.6e-3, 0.0..0.1e-3),
        ("ch3", "lamp_v_peak", 950.0..1060.0, 0.0..100.0),
        ("ch3", "overlap", 0.41..0.44, 0.0..0.001),
        ("board", "supply", 11.8..12.2, 11.8..12.2),
    ] {
        let values = signal(&waves, scope, name);
        assert!(
            lit.contains(&values[0].1) && end.contains(&values.last().unwrap().1),
            "{values:?}"
        );
    }
    assert!(signal(&waves, "ch3", "overlap").last().unwrap().0 >= 3_000_000);
    let plot = home.read("out/monitor/fault.svg");
    assert!(plot.contains("channel 3 stopped: short") && plot.matches("<polyline").count() > 37);
}

#[test]
fn without_a_fault_or_over_a_users_file_nothing_is_written() {
    let home = Home::new();
    home.write("chip.toml", SINGLE);
    home.write("calm.toml", "duration = \"1ms\"");
    let mut command = home.ccfl("monitor chip.toml --sim --scenario calm.toml --record");
    command.exits_saying(1, "recorded no fault");
    assert!(!home.path("out/monitor/fault.vcd").exists());
    home.write("out/monitor/fault.svg", "mine");
    command.exits_saying(2, "fault.svg is yours");
}

#[test]
#[ignore = "slow; run `make test`"]
fn it_can_be_asked_for_while_watching() {
    let home = Home::new();
    home.write("chip.toml", SINGLE);
    home.write("short.toml", SHORT);
    let mut command = home.ccfl("monitor chip.toml --sim --scenario short.toml --json --out here");
    let mut monitor = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut reports = BufReader::new(monitor.stdout.take().unwrap()).lines().map(Result::unwrap);
    let has_record = reports.by_ref().take(50).any(|it| it.contains("\"has_record\":true"));
    monitor.stdin.take().unwrap().write_all(b"record\nquit\n").unwrap();
    reports.for_each(drop);
    assert!(monitor.wait().unwrap().success() && has_record);
    assert!(home.read("here/fault.svg").contains("channel 0 stopped"));
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_it_comes_whole_over_a_pseudo_terminal_that_loses_bytes() {
    let design = ccfl_sim::Design::parse(SINGLE, "test").unwrap();
    let scenario = ccfl_sim::Scenario::parse(SHORT, "test", &design).unwrap();
    let mut options = ccfl_sim::Options::default();
    options.target = ccfl_sim::Target::Board;
    let mut board = ccfl_sim::Simulation::new(&design, &scenario, &options).unwrap();
    let (mut line, port) = TTYPort::pair().unwrap();
    line.set_timeout(Duration::from_millis(1)).unwrap();

    let home = Home::new();
    let mut command = home.ccfl("monitor --record --wait --port");
    let mut monitor = command.arg(port.name().unwrap()).stdout(Stdio::null()).spawn().unwrap();
    let mut buffer = [0; 256];
    while monitor.try_wait().unwrap().is_none() {
        assert!(board.now() < 150_000_000, "the monitor never finished");
        board.run_until(board.now() + 50_000, &mut ());
        let length = line.read(&mut buffer).unwrap_or(0);
        let lost = usize::from(board.now().is_multiple_of(2_300_000));
        let _ = line.write_all(&board.exchange_serial(&buffer[..length])[lost..]);
    }
    assert!(monitor.wait().unwrap().success());

    home.write("chip.toml", SINGLE);
    home.write("short.toml", SHORT);
    let mut direct =
        home.ccfl("monitor chip.toml --sim --scenario short.toml --record --out clean");
    direct.exits_saying(0, "First fault: channel 0 stopped");
    assert_eq!(home.read("out/monitor/fault.vcd"), home.read("clean/fault.vcd"));
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_first_report_has_the_strikes_and_flags_a_worn_lamp() {
    let home = Home::new();
    let worn = "event = [{ at = 0, channel = 4, strike_voltage = \"1.5kV\" }]";
    home.write("worn.toml", &format!("duration = \"1s\"\n{worn}"));
    let monitor = |format: &str| {
        home.ccfl(&format!("monitor --sim --scenario worn.toml --count 1 {format}")).prints(0)
    };
    let report: Value = serde_json::from_str(&monitor("--json")).unwrap();
    for (channel, found) in report["channels"].as_array().unwrap().iter().enumerate() {
        let real = if channel == 4 { 1500.0 } else { 1300.0 };
        assert!((found["strike_voltage"].as_f64().unwrap() / real - 1.0).abs() < 0.05, "{found}");
        assert!((1e-3..5e-3).contains(&found["strike_time"].as_f64().unwrap()), "{found}");
        assert_eq!(found["strike_flags"].as_array().unwrap().is_empty(), channel != 4);
    }
    for format in ["", "--format csv"] {
        assert_eq!(monitor(format).matches("above its rating").count(), 1);
    }
}

#[test]
fn a_board_with_an_older_bitstream_must_be_flashed_again() {
    let stream = include_bytes!("../promises/released/serial/oz976.bin");
    let (mut line, port) = TTYPort::pair().unwrap();
    std::thread::spawn(move || {
        for bytes in stream.chunks(336).cycle() {
            let _ = line.write_all(bytes);
            std::thread::sleep(Duration::from_millis(4));
        }
    });
    let home = Home::new();
    for arguments in ["--count 1", "--record --wait"] {
        let mut monitor = home.ccfl(&format!("monitor {arguments} --port"));
        monitor
            .arg(port.name().unwrap())
            .exits_saying(3, "too old for this ccfl; run `ccfl build`");
    }
}
