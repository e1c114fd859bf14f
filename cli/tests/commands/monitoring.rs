//! `ccfl monitor`, with a simulated board.

use crate::common::{Expect, Home};
use ccfl_bsp::usb;
use ccfl_sim::{Design, EngineKind, Options, Scenario, Simulation, Target};
use serialport::{SerialPort, TTYPort};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::time::Duration;

#[test]
#[ignore = "slow; run `make test`"]
fn monitor_dims_and_watches_a_board_over_a_noisy_pseudo_terminal() {
    let design = Design::default();
    let text = "duration = \"1s\"\n[[event]]\nat = 0\nind = true\n[[event]]\nat = \
         \"7ms\"\nchannel = 8\nlamp = \"shorted\"";
    let mut options = Options::default();
    (options.engine, options.target) = (Some(EngineKind::Compiled), Target::Board);
    let mut board =
        Simulation::new(&design, &Scenario::parse(text, "test", &design).unwrap(), &options)
            .unwrap();
    let (mut line, port) = TTYPort::pair().unwrap();
    line.set_timeout(Duration::from_millis(1)).unwrap();

    let home = Home::new();
    let mut command = home.ccfl("monitor --brightness 40 --format json --count 5 --port");
    let mut monitor = command
        .arg(port.name().unwrap())
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut buffer = [0; 256];
    while monitor.try_wait().unwrap().is_none() {
        assert!(board.now() < 20_000_000, "the monitor never finished");
        board.run_until(board.now() + 20_000, &mut ());
        let length = line.read(&mut buffer).unwrap_or(0);
        let noise: &[u8] =
            if board.now().is_multiple_of(900_000) { &[0xa5, 1, 0, 0x5a] } else { &[] };
        let _ = line.write_all(
            &[&board.exchange_serial(&[noise, &buffer[..length]].concat()), noise].concat(),
        );
    }

    let output = monitor.wait_with_output().unwrap();
    assert!(output.status.success());
    let lines = String::from_utf8(output.stdout).unwrap();
    let last: serde_json::Value = serde_json::from_str(lines.lines().nth(4).unwrap()).unwrap();
    assert_eq!(
        (&last["first_failed"], &last["channels"][8]["fault"]),
        (&8.into(), &"short".into())
    );
    assert!((last["channels"][0]["current"].as_f64().unwrap() - 6e-3).abs() < 0.3e-3);
    assert!((board.summary().channels[0].brightness - 0.4).abs() < 0.01);
}

#[test]
fn simulated_monitor_prints_a_table_or_csv_and_switches_off() {
    let home = Home::new();
    home.ccfl("monitor --sim --count 1 --off").exits_saying(0, "switched off by the host");
    let csv = home.ccfl("monitor --sim --format csv --count 3").prints(0);
    assert_eq!(csv.lines().count(), 1 + 3 * 12);
    assert!(csv.lines().last().unwrap().contains(",11,running,none,0.00"), "{csv}");
}

#[test]
fn with_a_count_the_monitor_leaves_standard_input_to_the_loop_around_it() {
    let home = Home::new();
    home.write("chip.toml", "chip = \"bit3105\"");
    let script = "printf '100\\n50\\n0\\n' | while read -r percent; do
        \"$0\" monitor chip.toml --sim --count 1 --brightness \"$percent\"; done";
    let said = home.tool("sh").args(["-c", script, env!("CARGO_BIN_EXE_ccfl")]).exits(0);
    let shown = said.lines().filter_map(|line| line.split_once("   brightness "));
    assert_eq!(Vec::from_iter(shown.map(|(_, part)| part)), ["100 %", "50 %", "0 %"]);
    assert!(!said.contains("dimming pin"), "{said}");
}

#[test]
fn without_a_count_it_obeys_the_commands_that_are_piped_in() {
    let home = Home::new();
    home.write("chip.toml", "chip = \"bit3105\"");
    let mut command = home.ccfl("monitor chip.toml --sim --format json");
    let mut monitor = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = monitor.stdin.take().unwrap();
    input.write_all(b"50\noff\n").unwrap();
    let mut reports = BufReader::new(monitor.stdout.take().unwrap()).lines().map(Result::unwrap);
    let obeys = |report: String| report.contains("\"host_off\":true,\"host_dimming\":true");
    let has_obeyed = reports.by_ref().take(100).any(obeys);
    input.write_all(b"quit\n").unwrap();
    reports.for_each(drop);
    assert!(monitor.wait().unwrap().success() && has_obeyed);
}

#[test]
fn the_channel_that_latched_its_group_shows_as_failed() {
    let home = Home::new();
    let short = "duration = \"8ms\"\nevent = [{ at = \"7ms\", channel = 8, lamp = \"shorted\" }]";
    home.write("short.toml", short);
    let csv = home.ccfl("monitor --sim --scenario short.toml --format csv --count 4").exits(0);
    let last = Vec::from_iter(csv.lines().skip(1 + 3 * 12));
    assert!(last[8].contains(",8,failed,short,") && last[8].contains(",latched,"), "{csv}");
    assert_eq!(last.iter().filter(|row| row.contains(",off,none,")).count(), 11, "{csv}");
}

#[test]
fn monitor_sets_a_single_chips_brightness_in_its_own_terms() {
    let home = Home::new();
    home.write("chip.toml", "chip = \"bit3105\"\nbit3105.sst = \"5nF\"");
    let said =
        home.ccfl("monitor chip.toml --sim --brightness 25 --format json --count 1").exits(0);
    let report: serde_json::Value = serde_json::from_str(&said).unwrap();
    // DIMDC is dark at 2 V and brightest at 0.2 V.
    assert!(
        report["chip"] == "bit3105" && (report["vdim"].as_f64().unwrap() - 1.55).abs() < 0.002,
        "{report}"
    );
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_missing_silent_or_newer_board_is_explained() {
    let home = Home::new();
    home.ccfl("monitor --port absent").exits_saying(3, "cannot open absent");
    home.ccfl("monitor --sim --brightness 101").exits_saying(2, "0 to 100");

    let (mut line, port) = TTYPort::pair().unwrap();
    home.ccfl("monitor --port").arg(port.name().unwrap()).exits_saying(3, "no report came");
    // A STATUS frame of version 2, with its CRC-16/KERMIT.
    std::thread::spawn(move || {
        while line.write_all(&[0xa5, 2, 0, 0, 0, 0xe6, 0xf5]).is_ok() {
            std::thread::sleep(Duration::from_millis(10));
        }
    });
    home.ccfl("monitor --port").arg(port.name().unwrap()).exits_saying(3, "protocol version 2");
}

fn port(name: &str, product: Option<&str>, serial: &str, interface: Option<u8>) -> usb::SerialPort {
    let (product, serial_number) = (product.map(String::from), Some(serial.into()));
    usb::SerialPort { name: name.into(), product, serial_number, interface }
}

#[test]
fn the_port_is_interface_b_of_the_one_cu_on_every_system() {
    let uart =
        |ports: &[usb::SerialPort]| usb::uart(ports).unwrap_or_else(|error| error.to_string());
    let (v1, v2, other) = (Some("Alchitry Cu"), Some("Alchitry Cu V2"), Some("Dual RS232-HS"));
    // Flashing takes interface A away, and it comes back under any free number.
    let linux = [
        port("/dev/ttyUSB0", other, "X", Some(0)),
        port("/dev/ttyUSB1", other, "X", Some(1)),
        port("/dev/ttyUSB2", v2, "FT1", Some(1)),
        port("/dev/ttyUSB3", v2, "FT1", Some(0)),
        port("/dev/ttyUSB4", v1, "FT2", Some(1)),
    ];
    assert_eq!(uart(&linux[..4]), "/dev/ttyUSB2");
    assert!(uart(&linux[..2]).contains("/dev/ttyUSB1 is on another device"));
    assert!(uart(&linux[3..4]).contains("no board was found"));
    assert!(uart(&linux).contains("one of /dev/ttyUSB2, /dev/ttyUSB4 with --port"));

    for interfaces in [[Some(0), Some(1)], [None; 2]] {
        let macos = [("tty", 0), ("tty", 1), ("cu", 0), ("cu", 1)].map(|(kind, n)| {
            port(&format!("/dev/{kind}.usbserial-FT1{n}"), v1, "FT1", interfaces[n])
        });
        assert_eq!(uart(&macos), "/dev/cu.usbserial-FT11");
    }
    let windows = [("COM11", "FT1A"), ("COM4", "FT1B")]
        .map(|(name, serial)| port(name, Some("USB Serial Port"), serial, None));
    assert_eq!(uart(&windows), "COM4");
}
