//! The netlist that goes to the placer, on yosys's models of the iCE40's cells, beside the RTL.

use ccfl_bsp::bitstream::{SYNTHESIS, Sources};
use ccfl_bsp::gateware::{board, top};
use ccfl_bsp::protocol::{Command, Decoder};
use ccfl_bsp::tools::YOSYS;
use ccfl_rtl::Fault;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::units::clocks;
use ccfl_sim::engine::{Lockstep, Speed, Verilated, port_list};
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

#[test]
#[ignore = "needs yosys and Verilator; run `make test`"]
fn synthesized_board_starts_dims_and_fails_in_lockstep_with_the_rtl() {
    let design = Design::default();
    let (controller, driver) = (&design.controller, design.board.driver);
    let netlist = netlist(&design);
    assert!(netlist.matches("SB_LUT4 #").count() > 1000);
    let pins = port_list(&mut top(controller, driver));
    let flags = ["-DNO_ICE40_DEFAULT_ASSIGNMENTS", Verilated::SHORT_FUNCTIONS];
    let cells = Verilated::from_verilog(&netlist, pins, &flags, Speed::ToRun).unwrap();
    let pair = Lockstep::new(Verilated::new(&mut board(controller, driver)).unwrap(), cells);

    let events = [
        (0.0, "ind = true, vdim = 1.5"),
        (11e-3, "channel = 4, lamp = \"open\""),
        (14e-3, "fault_input = true"),
    ];
    let scenario = crate::common::scenario(&design, 15e-3, &events);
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
