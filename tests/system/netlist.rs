//! The netlist that goes to the placer, on yosys's models of the iCE40's cells, beside the RTL.

use crate::common::{hasty_chip, scenario};
use crate::tiers::Cases;
use crate::trial::trial;
use ccfl_bsp::bitstream::{SYNTHESIS, Sources};
use ccfl_bsp::gateware::{board, top};
use ccfl_bsp::protocol::{Command, Decoder};
use ccfl_bsp::tools::YOSYS;
use ccfl_rtl::description::Role;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::units::clocks;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::engine::{Compiled, Engine, Lockstep, Speed, Verilated, port_list};
use ccfl_sim::{Design, Simulation, Target};
use std::fs;

fn netlist(design: &Design) -> String {
    let directory = tempfile::tempdir().unwrap();
    let file = |name| directory.path().join(name);
    fs::write(file("top.v"), Sources::new(&design.controller, &design.board).unwrap().verilog)
        .unwrap();
    // Splitting the buses changes no cell, and spares Verilator loops that are none.
    let script = format!(
        "{SYNTHESIS}; splitnets; opt_clean -purge; write_verilog -noattr netlist.v; \
         write_file cells.v +/ice40/cells_sim.v"
    );
    YOSYS.run(|yosys| yosys.current_dir(directory.path()).args(["-q", "-p", &script])).unwrap();
    let [cells, netlist] =
        ["cells.v", "netlist.v"].map(|name| fs::read_to_string(file(name)).unwrap());
    // Verilator cannot ask whether an input floats, and the netlist ties this one.
    cells.replace("CLOCK_ENABLE === 1'bz", "1'b0") + &netlist
}

/// The simulation makes the bus's wired AND itself, so the open-drain pin becomes its two halves.
fn split_open_drain(netlist: &str, data: &str, pull: &str) -> String {
    let edits = [
        ("module top(".into(), format!("module top({pull}, ")),
        (format!("inout {data};"), format!("input {data};\n  output {pull};")),
        (format!(".Y({data})"), format!(".Y({pull})")),
    ];
    let split = edits.iter().fold(netlist.to_string(), |text, (old, new)| {
        assert_eq!(text.matches(old).count(), 1, "{old}");
        text.replace(old, new)
    });
    split + "module \\$_TBUF_ (input A, input E, output Y); assign Y = E && !A; endmodule\n"
}

fn beside_its_netlist<E: Engine>(
    logic: E,
    design: &Design,
    speed: Speed,
) -> Lockstep<E, Verilated> {
    let mut netlist = netlist(design);
    assert!(netlist.matches("SB_LUT4 #").count() > 1000);
    let mut pins = port_list(&mut top(&design.controller, design.board.driver));
    let chip = design.controller.description();
    if let Some((data, pull)) = chip.pin(Role::BusData).zip(chip.pin(Role::BusPull)) {
        netlist = split_open_drain(&netlist, data, pull);
        pins.extend([data, pull].map(|name| logic.ports()[logic.port(name).0].clone()));
    }
    let flags = ["-DNO_ICE40_DEFAULT_ASSIGNMENTS", Verilated::SHORT_FUNCTIONS];
    Lockstep::new(logic, Verilated::from_verilog(&netlist, pins, &flags, speed).unwrap())
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_synthesized_board_starts_dims_and_fails_in_lockstep_with_the_rtl() {
    let design = Design::default();
    let logic = Verilated::new(&mut board(&design.controller, design.board.driver)).unwrap();
    let pair = beside_its_netlist(logic, &design, Speed::ToRun);

    let events = [
        (0.0, "ind = true, vdim = 1.5"),
        (11e-3, "channel = 4, lamp = \"open\""),
        (14e-3, "fault_input = true"),
    ];
    let scenario = scenario(&design, 15e-3, &events);
    let mut simulation = Simulation::on(pair, &design, &scenario, Target::Board).unwrap();
    simulation.run_until(clocks(0.1e-3), &mut ());
    simulation.exchange_serial(&Command::Dim(1.3).encode());
    simulation.run_until(clocks(14e-3), &mut ());
    let channels = simulation.summary().channels;
    assert!((channels[0].brightness - 0.7).abs() < 0.01, "{:?}", channels[0]);
    assert!(matches!(channels[4].fault, Fault::OverVoltage | Fault::BrokenLamp));
    let mut decoder = Decoder::default();
    assert!(simulation.exchange_serial(&[]).into_iter().any(|byte| decoder.push(byte).is_some()));
    assert_eq!(simulation.run(&mut ()).hub, Some(HubState::Stopping));
}

fn strikes_dims_and_stops(chip: &str) {
    let design = hasty_chip(chip);
    let logic = Compiled::new(&board(&design.controller, design.board.driver)).unwrap();
    let pair = beside_its_netlist(logic, &design, Speed::ToCompile);

    let (dimming, has_bus) = (trial(chip).dims, design.controller.description().pin(Role::BusData));
    let mut events =
        vec![(0.0, "supply = \"110%\""), (0.1e-3, &dimming), (5.5e-3, "fault_input = true")];
    events.extend(has_bus.map(|_| (1e-3, "smbus = { read = 0xaa }")));
    let scenario = scenario(&design, 5.6e-3, &events);
    let summary = Simulation::on(pair, &design, &scenario, Target::Board).unwrap().run(&mut ());
    let channel = &summary.channels[0];
    assert!(channel.lit_at.is_some() && channel.state == ChannelState::Off, "{summary:?}");
    let was_read = summary.timeline.iter().any(|moment| moment.what.ends_with("at 0x28: 0x20"));
    assert_eq!((was_read, &summary.violations[..]), (has_bus.is_some(), &[][..]));
}

/// The first has the open-drain pin too.
#[test]
#[ignore = "needs yosys and Verilator; run `make test`"]
fn a_single_chips_synthesized_board_runs_in_lockstep_with_the_rtl() {
    ["oz968", "oz965", "oz9939", "bit3105"].few(1).for_each(strikes_dims_and_stops);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_synthesized_universal_board_sweeps_and_dims_in_lockstep_with_the_rtl() {
    let design = crate::lockstep::universal::hasty("full-bridge", "pulses");
    let logic = Compiled::new(&board(&design.controller, design.board.driver)).unwrap();
    let pair = beside_its_netlist(logic, &design, Speed::ToCompile);
    let events = [(0.0, "pwm = '20kHz 30%', channel = 1, trim = '50%'")];
    let scenario = scenario(&design, 11e-3, &events);
    let summary = Simulation::on(pair, &design, &scenario, Target::Board).unwrap().run(&mut ());
    assert!(summary.timeline.iter().any(|moment| moment.what == "dimming begins"), "{summary:?}");
    assert!(summary.channels.iter().all(|channel| channel.state == ChannelState::Running));
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_a_feature_that_is_off_leaves_no_flip_flop_in_the_netlist() {
    let features = [
        "overdrive.warming.",
        "overdrive.extra.",
        "tuner.triangle.",
        "stages.beats_1.",
        "dimmer.frames.detector.",
        "dimmer.frames.delay.",
        "dimmer.setting.pulses_0.",
        "protection.shutdown_delay.",
        "protection.missed.",
        "supervisor.pause.",
        "supervisor.retried.",
    ];
    let plain = crate::universal::universal(2, "full-bridge", "", "");
    let all = crate::lockstep::universal::hasty("full-bridge", "pulses");
    for (design, is_on) in [(all, true), (plain, false)] {
        let netlist = netlist(&design);
        let flip_flops = Vec::from_iter(netlist.lines().filter(|line| line.contains("SB_DFF")));
        for feature in features {
            assert_eq!(flip_flops.iter().any(|line| line.contains(feature)), is_on, "{feature}");
        }
    }
}
