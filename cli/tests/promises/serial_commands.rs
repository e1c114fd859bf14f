//! From the host to the board: a host that was built on the release is still obeyed and answered.

use crate::released;
use ccfl_bsp::protocol::{Command, Decoder, Report};
use ccfl_rtl::ChannelState;
use ccfl_rtl::units::clocks;
use ccfl_sim::{Design, Options, Scenario, Simulation, Target};
use std::ops::RangeInclusive;

const FRAME_BYTES: usize = 7;
const FRAMES_IN_A_PASS: usize = 48;
const STATUS_HEADER: [u8; 3] = [0xa5, 1, 0];
/// RATED_CURRENT to BRIGHTEST.
const DESIGN_REGISTERS: RangeInclusive<u8> = 3..=7;

/// Long enough for a whole pass over the registers to begin and end after a command.
const TWO_PASSES: f64 = 8e-3;

fn released_bytes(command: Command) -> Vec<u8> {
    let (lines, name) = (released::lines("serial/commands.txt"), format!("{command:?}: "));
    let hex = lines.iter().find_map(|line| line.strip_prefix(&name)).expect(&name);
    hex.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

struct Host {
    board: Simulation,
    received: Vec<u8>,
}

impl Host {
    fn of(chip: &str) -> Self {
        let design = Design::read(&released::path(&format!("serial/{chip}.toml"))).unwrap();
        let scenario = Scenario::parse("duration = \"1s\"", "idle", &design).unwrap();
        let mut options = Options::default();
        options.target = Target::Board;
        Self { board: Simulation::new(&design, &scenario, &options).unwrap(), received: Vec::new() }
    }

    fn wait(&mut self, seconds: f64) -> Report {
        self.board.run_until(self.board.now() + clocks(seconds), &mut ());
        self.received.extend(self.board.exchange_serial(&[]));
        let mut decoder = Decoder::default();
        self.received.iter().filter_map(|byte| decoder.push(*byte)).last().unwrap()
    }

    fn send(&mut self, command: Command, then_wait: f64) -> Report {
        self.board.exchange_serial(&released_bytes(command));
        let report = self.wait(then_wait);
        assert!(command.is_shown_by(&report), "{command:?}: {report:?}");
        report
    }

    /// Asks the simulator, since a report could echo a command that has had no effect.
    fn is_all(&self, state: ChannelState) -> bool {
        self.board.summary().channels.iter().all(|channel| channel.state == state)
    }

    fn brightness(&self) -> f64 {
        self.board.summary().channels[0].brightness
    }
}

/// What does not depend on the lamps: each frame's start, version and address, and the whole of
/// those that describe the design.
fn one_pass(stream: &[u8]) -> Vec<&[u8]> {
    // The very first frame is spoilt as the board starts.
    let start = stream.windows(3).position(|bytes| bytes == STATUS_HEADER).unwrap();
    let frames = stream[start..].chunks(FRAME_BYTES).take(FRAMES_IN_A_PASS);
    frames
        .map(|frame| if DESIGN_REGISTERS.contains(&frame[2]) { frame } else { &frame[..3] })
        .collect()
}

fn assert_obeys_and_answers(chip: &str, dimmed: f64) {
    let mut host = Host::of(chip);
    host.wait(2.0 * TWO_PASSES);
    assert!(host.is_all(ChannelState::Running));
    let released = released::bytes(&format!("serial/{chip}.bin"));
    assert_eq!(one_pass(&host.received), one_pass(&released));

    host.send(Command::Dim(1.75), 2.0 * TWO_PASSES);
    assert!((host.brightness() - dimmed).abs() < 0.01, "{}", host.brightness());
    host.send(Command::BrightnessFromPins, 2.0 * TWO_PASSES);
    assert_eq!(host.brightness(), 1.0);
    host.send(Command::Off, TWO_PASSES);
    assert!(host.is_all(ChannelState::Off));
    host.send(Command::On, 2.0 * TWO_PASSES);
    assert!(host.is_all(ChannelState::Running));
}

#[test]
fn every_command_keeps_its_bytes() {
    let dimming = [0.0, 1.75, 5.0].map(Command::Dim);
    for command in [Command::Off, Command::On, Command::BrightnessFromPins].iter().chain(&dimming) {
        assert_eq!(command.encode(), released_bytes(*command), "{command:?}");
    }
}

#[test]
fn the_arrays_board_obeys_and_answers_a_released_host() {
    assert_obeys_and_answers("oz976", 0.25);
}

#[test]
fn a_single_chips_board_obeys_and_answers_a_released_host() {
    assert_obeys_and_answers("bit3105", 0.139);
}
