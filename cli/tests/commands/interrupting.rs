//! What is left of a command that is stopped: no program, and no work directory.

use crate::common::{Expect, Home};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

/// Notes its own process and one that it has started. Both would run for ten minutes.
const SLOW: &str = "sleep 600 & echo $$ $! >\"$PIDS\"; wait";

fn soon(mut happens: impl FnMut() -> bool) -> bool {
    (0..1200).any(|_| {
        thread::sleep(Duration::from_millis(50));
        happens()
    })
}

/// `ccfl`, with a script in place of every tool.
fn with_tool(home: &Home, arguments: &str, script: &str) -> Command {
    home.write("chip.toml", "chip = \"oz965\"\noz965.sst = \"100nF\"");
    let version = "case $1 in --version) echo 'Stand-in 5'; exit;; esac";
    let tool = home.stand_in("tool", &format!("{version}\n{script}"));
    let mut command = home.ccfl(arguments);
    let tools = ["YOSYS", "YOSYS_ABC", "NEXTPNR_ICE40", "ICEPACK", "VERILATOR", "CXX"];
    command.envs(tools.map(|variable| (variable, &tool)));
    command.env("PIDS", home.path("pids")).env("CCFL_CACHE", home.path("cache"));
    command
}

fn once_the_tool_runs(home: &Home, command: &mut Command) -> Child {
    let ccfl = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    assert!(soon(|| fs::read_to_string(home.path("pids")).is_ok_and(|pids| pids.ends_with('\n'))));
    ccfl
}

fn send(signal: &str, to: &Child) {
    Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", to.id())).exits(0);
}

fn assert_nothing_is_left(home: &Home) {
    for pid in home.read("pids").split_whitespace() {
        // One that nobody has waited for has no command line.
        let is_gone = || fs::read(format!("/proc/{pid}/cmdline")).unwrap_or_default().is_empty();
        assert!(soon(is_gone), "process {pid} runs on");
    }
    assert_eq!(home.tool("find").args([".", "-name", "*work-*"]).exits(0), "");
}

const COMMANDS: [&str; 3] =
    ["build chip.toml", "prove chip.toml", "sim chip.toml --engine verilator"];

#[test]
fn one_signal_ends_a_tool_and_what_that_has_started() {
    for (arguments, signal) in COMMANDS.into_iter().zip(["INT", "TERM", "HUP"]) {
        let home = Home::new();
        let mut ccfl = once_the_tool_runs(&home, &mut with_tool(&home, arguments, SLOW));
        send(signal, &ccfl);
        assert!(soon(|| ccfl.try_wait().unwrap().is_some()), "{arguments}");
        assert_eq!(ccfl.wait().unwrap().code(), Some(130), "{arguments}");
        assert_nothing_is_left(&home);
        let written = home.tool("find").args(["out", "-type", "f"]).exits(0);
        assert_eq!(written, "", "{arguments}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_second_signal_leaves_nothing_of_a_tool_that_ignores_the_first() {
    let stubborn = "trap '' TERM; sleep 600 & trap 'touch \"$PIDS.asked\"' TERM
        echo $$ $! >\"$PIDS\"; wait; wait";
    for (arguments, signal) in COMMANDS.into_iter().zip(["TERM", "INT", "INT"]) {
        let home = Home::new();
        let mut ccfl = once_the_tool_runs(&home, &mut with_tool(&home, arguments, stubborn));
        send(signal, &ccfl);
        assert!(soon(|| home.path("pids.asked").exists()), "{arguments}");
        assert_ne!(home.tool("find").args([".", "-name", "*work-*"]).exits(0), "");
        send(signal, &ccfl);
        assert_eq!(ccfl.wait().unwrap().code(), Some(130), "{arguments}");
        assert_nothing_is_left(&home);
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_timeout_of_prove_ends_yosys_too() {
    let home = Home::new();
    with_tool(&home, "prove chip.toml --timeout 5", SLOW).exits_saying(1, "raise --timeout");
    assert_nothing_is_left(&home);
}
