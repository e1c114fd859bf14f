//! Every block beside its exported Verilog: every output, on every clock.

use crate::common::{array, design, scenario};
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::*;
use ccfl_bsp::protocol::Command;
use ccfl_rtl::array::Settings;
use ccfl_rtl::blocks::*;
use ccfl_rtl::control::{self, Tuning};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::monitors::{ArrayMonitor, SingleMonitor};
use ccfl_rtl::oz972::{self, Oz972};
use ccfl_rtl::oz976::{self, Oz976};
use ccfl_rtl::ports::Ports;
use ccfl_rtl::single::{self, Profile};
use ccfl_rtl::units::{clocks, code};
use ccfl_rtl::{ChannelState, Fault};
use ccfl_rtl::{bit3105, oz965, oz968, oz9939};
use ccfl_sim::engine::{Engine, Native, Verilated};
use ccfl_sim::lockstep::Lockstep;
use ccfl_sim::{Design, Simulation, Target};

/// The smallest timing parts, since the native engine is slow.
const HASTY: &str = "oz976 = { lct = \"470pF\", resonator = \"3.59MHz\" }\n\
                     oz972 = { ctimr = \"1nF\", sst = \"470pF\" }\n\
                     loops = { voltage_bandwidth = 800, current_bandwidth = 1500 }";

fn hasty() -> Settings {
    array(HASTY)
}

fn hasty_array() -> Controller {
    Controller::Array(hasty())
}

fn profile(chip: &str) -> Profile {
    hasty_chip(chip).controller.profile().unwrap().clone()
}

fn tuning(chip: &str) -> Tuning {
    profile(chip).tuning(&hasty_chip(chip).controller.plant())
}

fn hasty_chip(chip: &str) -> Design {
    let timers = match chip {
        "oz965" => "sst = \"22nF\"",
        "oz968" => "sst = \"4.7nF\"",
        "oz9939" => "timer = \"6nF\", sstcmp = \"1nF\", clct = \"470pF\"",
        _ => "sst = \"1.2nF\", ctpwm = \"2.2nF\"",
    };
    design(&format!(
        "chip = \"{chip}\"\n{chip} = {{ {timers} }}\nloops.current_bandwidth = \"1.5kHz\""
    ))
}

/// Random inputs, apart from those that are `held`. Only the outputs in `idle` may never move.
fn agree(block: Box<dyn Ports>, clocks: u64, held: &[(&str, u32)], idle: &[&str]) {
    let mut pair = Lockstep::with_verilog(block).unwrap();
    held.iter().for_each(|(name, value)| pair.set(pair.port(name), *value));
    pair.drive_randomly(1, clocks, &held.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    assert_eq!(pair.idle_outputs(), idle, "these outputs never moved");
    pair.drive_randomly(2, clocks / 4, &[]);
}

macro_rules! lockstep {
    ($($name:ident: $block:expr, $clocks:literal $(, hold $($input:ident = $value:expr),+)? $(=> idle $($idle:ident),+)?;)*) => {$(
        #[test]
        #[ignore = "needs Verilator; run `make test`"]
        fn $name() {
            agree(Box::new($block), $clocks, &[$($((stringify!($input), $value)),+)?], &[$($(stringify!($idle)),+)?]);
        }
    )*};
}

lockstep! {
    comparator: Comparator::with_hysteresis(2.0, 1.0), 100_000;
    error_amp: ErrorAmp::new(Gain::for_bandwidth(2500.0, 1.28, 2.0).falling_faster().rising_gently()), 100_000;
    integrator: Integrator::default(), 200_000;
    leg: Leg::new(115e-9), 200_000;
    modulator: Modulator::default(), 200_000;
    oscillator: Oscillator::new(63e3, 150e3), 300_000;
    rom: Rom::<11, 10>::new(|address| i64::from(address * address % 1021) - 500), 50_000;
    slot_flag: SlotFlag::default(), 50_000;
    slot_ram: SlotRam::<16>::default(), 100_000;
    slot_sequencer: SlotSequencer::default(), 1_000;
    slot_timer: SlotTimer::new(20e-6), 200_000;
    soft_start: SoftStart::new(834, 20e-6), 200_000;
    strobe: Strobe::new(3.59e6), 10_000;
    synchronizer: Synchronizer::default(), 50_000;
    timer: Timer::new(1000), 200_000;

    burst_meter: control::BurstMeter::default(), 200_000;
    cadence: control::Cadence::new(63e3), 100_000;
    diagnosis: control::Diagnosis::default(), 100_000;
    drive_law: control::DriveLaw::new(&tuning("oz965")), 200_000;
    envelope: control::Envelope::new(&tuning("oz9939")), 300_000;
    progress: control::Progress::new(&tuning("oz9939")), 300_000;
    protection: control::Protection::default(), 300_000;
    regulator: control::Regulator::new(&hasty().tuning()), 200_000;
    sense: control::Sense::new(&hasty().tuning()), 100_000;

    lct: oz976::Lct::new(5e3), 400_000, hold run = 1;
    phase_delay: oz976::PhaseDelay::default(), 400_000;
    pwm_generator: oz976::PwmGenerator::default(), 200_000;
    sequencer: oz976::Sequencer::default(), 600_000, hold reset = 0, tick = 1;
    vsync_detector: oz976::VsyncDetector::new(30e3), 400_000;

    bridge: oz972::Bridge::default(), 300_000;
    channel: oz972::Channel::default(), 200_000;
    oz972_protection: oz972::Protection::new(&hasty()), 300_000;
    talk: oz972::Talk::default(), 300_000;
    timebase: oz972::Timebase::new(&hasty()), 200_000;
    bank: oz972::Bank::new(&hasty(), 2), 100_000, hold reset = 0, selected = 3, kill = 0, l = 0;
    oz972: Oz972::new(&hasty()), 200_000, hold reset = 0;

    array_monitor: ArrayMonitor::new(&hasty()), 100_000;

    burst_oscillator: BurstOscillator::new(5e3, [0.1, 1.5]), 200_000;
    leg_with_two_dead_times: Leg::with_dead_times([250e-9, 220e-9]), 200_000;
    oscillator_with_odd_periods: Oscillator::with_periods([401, 333]), 200_000;
    spike_filter: SpikeFilter::new(100e-9), 100_000;
    two_step_soft_start: TwoStepSoftStart::new(900, 0.8, [20e-6, 30e-6]), 300_000;
    pwm_with_one_pulse: single::Pwm::new(&profile("oz965").ramp), 200_000;
    pwm_with_two_pulses: single::Pwm::new(&profile("oz9939").ramp), 200_000;
    supervisor: single::Supervisor::new([3.9, 3.4], true), 300_000;
    core: single::Core::new(&profile("oz9939"), &oz9939::reference_plant()), 150_000,
        hold reset = 0, enable = 1, vdd = 4095, trip = 0, conducting = 0, voltage = 900 => idle fault;
    single_monitor: SingleMonitor::new(&profile("bit3105")), 100_000;
    duty_clamp: oz965::DutyClamp::new(&profile("oz965").ramp), 100_000;
    oz968_registers: oz968::Registers::default(), 200_000;
    // Noise never finds the address; the closed loop below does.
    smbus_target: oz968::SmbusTarget::new(0x28, 50e-6), 200_000 => idle sda_low, select, write;
    oz9939_dimming: oz9939::Dimming::new(5e3), 200_000;
    oz9939_protection: oz9939::Protection::new(&profile("oz9939").timing), 200_000, hold tick = 1;
    bit3105_drive: bit3105::Drive::new(50e-9), 200_000;

    adc_scanner: AdcScanner::new(&hasty_array()), 300_000 => idle healthy;
    blinker: Blinker::new(1e6), 100_000;
    crc: Crc::default(), 100_000;
    driver_sequencer: DriverSequencer::new(Driver::Ucc27282), 400_000, hold kill = 0, ref_on = 1, hub_state = 1;
    host_control: HostControl::default(), 400_000;
    interlock: Interlock::default(), 200_000;
    receiver: Receiver::default(), 400_000 => idle write;
    steadier: Steadier::default(), 400_000;
    telemetry: Telemetry::new(&hasty_array()), 200_000;
    transmitter: Transmitter::default(), 400_000;
    tristate_pads: TristatePads::default(), 50_000;
    // It only adds wires to the board, which runs in closed loop below.
    top: Top::new(&hasty(), Driver::PN), 20_000
        => idle gate_a, gate_b, gate_c, gate_d, driver_enable, l;
}

/// For a block whose outputs need a lamp that stays down for longer than chance keeps it.
fn agree_in_phases(block: Box<dyn Ports>, phases: &[(u64, &[(&str, u32)])]) {
    let mut pair = Lockstep::with_verilog(block).unwrap();
    for (seed, (clocks, held)) in (0..).zip(phases) {
        held.iter().for_each(|(name, value)| pair.set(pair.port(name), *value));
        pair.drive_randomly(seed, *clocks, &held.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    }
    assert_eq!(pair.idle_outputs(), [""; 0], "these outputs never moved");
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn arrival() {
    let lamp = |rising| {
        [
            ("rising", rising),
            ("burning", 1),
            ("slot", 0),
            ("dimmed", 0),
            ("half", 0),
            ("regulated", 0),
        ]
    };
    let forget = [("burning", 0), ("slot", 0), ("commit", 1)];
    let phases = [(300_000, &[][..]), (50, &forget), (50, &lamp(1)), (100_000, &lamp(0))];
    agree_in_phases(Box::new(control::Arrival::default()), &phases);
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn control() {
    let running = ChannelState::Running as u32;
    let dead = [("enable", 1), ("state", running), ("striking", 0), ("whole", 1)];
    let dead = [&dead[..], &[("target", 1000), ("current", 0), ("conducting", 0), ("voltage", 0)]]
        .concat();
    let phases = [(200_000, &[("enable", 1)][..]), (300_000, &dead), (50_000, &[])];
    agree_in_phases(Box::new(control::Control::new(&hasty().tuning())), &phases);
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn oz976_dims_on_lct_and_on_vsync() {
    let mut hub = Lockstep::with_verilog(Box::new(Oz976::new(&hasty()))).unwrap();
    let [ena, vins, talk, vsync, ind] =
        ["ena", "vins", "talk", "vsync", "ind"].map(|name| hub.port(name));
    [(ena, 1), (vins, code(2.0)), (ind, 1)]
        .into_iter()
        .for_each(|(port, value)| hub.set(port, value));
    for step in 0..12 {
        hub.set(talk, (step > 3).into());
        hub.set(vsync, (step % 9 == 1).into());
        hub.drive_randomly(step, clocks(0.5e-3), &["reset", "ena", "vins", "talk", "vsync", "ind"]);
    }
    hub.drive_randomly(0, 50_000, &[]);
    assert_eq!(hub.idle_outputs(), [""; 0]);
}

/// Twelve lamps strike and dim; one is missing, one breaks and one shorts.
fn whole_life(pair: impl Engine + 'static, target: Target) -> Simulation {
    let events = [
        (0.0, "ind = true, supply = \"14V\", vdim = 1.4, channel = 11, lamp = \"open\""),
        (2.8e-3, "channel = 2, lamp = \"shorted\""),
        (3.0e-3, "channel = 5, lamp = \"open\""),
    ];
    let design = design(HASTY);
    let mut simulation =
        Simulation::on(pair, &design, &scenario(&design, 5e-3, &events), target).unwrap();
    simulation.run_until(clocks(5e-3), &mut ());
    let channels = simulation.summary().channels;
    assert!((channels[0].brightness - 0.6).abs() < 0.02, "{:?}", channels[0]);
    assert_eq!(channels[2].fault, Fault::Short);
    assert_eq!([5, 11].map(|channel| channels[channel].state), [ChannelState::Failed; 2]);
    simulation
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn array_in_closed_loop_and_on_random_inputs() {
    whole_life(Lockstep::with_verilog(hasty_array().build()).unwrap(), Target::Chip);

    let mut array = Lockstep::with_verilog(hasty_array().build()).unwrap();
    [("ena", 1), ("vins", 4095), ("ind", 1)]
        .into_iter()
        .for_each(|(name, value)| array.set(array.port(name), value));
    array.drive_randomly(3, 150_000, &["reset", "ena", "vins", "ind"]);
    array.drive_randomly(4, 20_000, &[]);
    assert!(!array.idle_outputs().contains(&"pdr_c"));
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn board_in_closed_loop_with_a_host() {
    let pair = Lockstep::with_verilog(board(&hasty_array(), Driver::Ucc27282)).unwrap();
    let mut simulation = whole_life(pair, Target::Board);
    let received =
        simulation.exchange_serial(&[Command::Dim(1.8).encode(), Command::Off.encode()].concat());
    simulation.run_until(clocks(5.4e-3), &mut ());
    assert_eq!(simulation.summary().channels[0].state, ChannelState::Off);
    assert!(received.windows(2).filter(|bytes| *bytes == [0xa5, 1]).count() > 60, "it sent frames");
}

fn chip_strikes_dims_and_fails(chip: &str) {
    let design = hasty_chip(chip);
    let dimming = match chip {
        "oz965" => "adj = 1.5",
        "oz968" => "smbus = { write = 0xaa, data = 0x20 }",
        "oz9939" => "dim = 0.5",
        _ => "dimdc = 0.7",
    };
    let mut events =
        vec![(0.0, "supply = \"110%\""), (0.1e-3, dimming), (5.5e-3, "lamp = \"open\"")];
    events.extend((chip == "oz968").then_some((1e-3, "smbus = { read = 0xaa }")));
    let pair = Lockstep::with_verilog(design.controller.build()).unwrap();
    // Its shutdown delay comes after the wait for a re-strike.
    let end = if chip == "oz9939" { 10.5e-3 } else { 8e-3 };
    let summary = Simulation::on(pair, &design, &scenario(&design, end, &events), Target::Chip)
        .unwrap()
        .run(&mut ());
    assert!(summary.channels[0].lit_at.is_some_and(|time| time < 5.5e-3), "{summary:?}");
    assert_eq!(summary.channels[0].state, ChannelState::Failed);
    assert!(
        chip != "oz968"
            || summary
                .timeline
                .iter()
                .any(|moment| moment.what.ends_with("read of 0xaa at 0x28: 0x20"))
    );
}

fn board_starts_obeys_its_host_and_stops(chip: &str) {
    // A bridge's other style of driver runs in the closed-loop tests.
    let mut design = hasty_chip(chip);
    design.board.driver = Driver::Ucc27282;
    let pair = Lockstep::with_verilog(board(&design.controller, design.board.driver)).unwrap();
    let events = [(0.8e-3, "fault_input = true")];
    let mut simulation =
        Simulation::on(pair, &design, &scenario(&design, 0.9e-3, &events), Target::Board).unwrap();
    simulation.run_until(clocks(0.4e-3), &mut ());
    simulation.exchange_serial(&[Command::Off.encode(), Command::On.encode()].concat());
    let summary = simulation.run(&mut ());
    let moments: Vec<&str> = summary.timeline.iter().map(|moment| &*moment.what).collect();
    assert!(
        moments.starts_with(&["soft start", "off", "soft start"])
            && summary.channels[0].turn_ons[0] > 10,
        "{summary:?}"
    );
    assert_eq!(summary.channels[0].state, ChannelState::Off);
}

fn chip_and_shell_agree_on_random_inputs(chip: &str) {
    let controller = hasty_chip(chip).controller;
    let profile = controller.profile().unwrap();
    let [enable, supply] =
        [single::Role::Enable, single::Role::Supply].map(|role| profile.pin(role).unwrap());
    let mut pair = Lockstep::with_verilog(controller.build()).unwrap();
    [(enable, 1), (supply, 4095)]
        .into_iter()
        .for_each(|(name, value)| pair.set(pair.port(name), value));
    pair.drive_randomly(1, 100_000, &["reset", enable, supply]);
    pair.drive_randomly(2, 30_000, &[]);
    assert!(!pair.idle_outputs().contains(&profile.gate(single::Switch::A).unwrap().0));

    let mut shell =
        Lockstep::with_verilog(Box::new(Shell::new(&controller, profile, Driver::PN))).unwrap();
    shell.drive_randomly(3, 20_000, &[]);
    assert!(!shell.idle_outputs().contains(&"led"));
}

mod single_chip {
    use super::*;
    crate::common::for_each_single_chip!("needs Verilator; run `make test`":
        chip_strikes_dims_and_fails, board_starts_obeys_its_host_and_stops, chip_and_shell_agree_on_random_inputs);
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
#[should_panic(expected = "in the other")]
fn a_difference_of_one_clock_is_caught() {
    let verilog = Verilated::new(&mut Leg::new(115e-9)).unwrap();
    Lockstep::new(Native::new(Leg::new(105e-9)), verilog).drive_randomly(1, 200_000, &[]);
}
