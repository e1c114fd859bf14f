//! `ccfl export`, and what other tools make of its files.

use crate::common::{Expect, Home, SINGLE_CHIPS};

#[test]
fn the_exported_hub_has_exactly_its_eleven_inputs() {
    let home = Home::new();
    home.ccfl("export --top hub --out .").exits(0);
    let text = home.read("oz976.v");
    let module = text.split_once("module oz976(").unwrap().1.split_once("endmodule").unwrap().0;
    let inputs: Vec<&str> = module
        .lines()
        .filter_map(|line| line.trim().strip_prefix("input wire"))
        .map(str::trim)
        .collect();
    assert_eq!(
        inputs.concat(),
        "clock;reset;ena;[11:0] vins;[11:0] vdim;pol;ind;sel0;sel1;vsync;talk;"
    );
    assert!(text.contains("// rt = \"48.7k\""));
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator; run `make test`"]
fn all_exports_share_one_project_and_start_without_unknown_values() {
    let home = Home::new();
    for top in ["chip", "hub", "channel", "board"] {
        home.ccfl(&format!("export --top {top} --out .")).exits(0);
    }
    home.write(
        "bench.v",
        "module bench; reg clock = 0, reset = 1; always #5 clock = !clock;
         wire ena_pp, clk, talk_low, pdr_a, ndr_d; wire [11:0] ct, l;
         oz976 hub(.clock(clock), .reset(reset), .ena(1'b1), .vins(12'd1600), .vdim(12'd0), .pol(1'b0), .ind(1'b0),
             .sel0(1'b0), .sel1(1'b0), .vsync(1'b0), .talk(!talk_low), .ena_pp(ena_pp), .clk(clk), .ct(ct), .l(l));
         // Icarus is slow, so the channel has no clock while it waits for the hub.
         oz972 channel(.clock(clock && (reset || ena_pp)), .reset(reset), .ena(ena_pp), .clk(clk), .ct(ct), .l(l[0]), .fb(12'd0),
             .ovp(12'd0), .talk(!talk_low), .talk_low(talk_low), .pdr_a(pdr_a), .ndr_d(ndr_d));
         always @(posedge clock) if (^{pdr_a, ndr_d, talk_low, l} === 1'bx) $fatal;
         initial begin #20 reset = 0; wait (!pdr_a && ndr_d); $display(\"power flows\"); $finish; end
         initial #2000000 $fatal;
         endmodule",
    );
    let files = ["oz976_array.v", "oz976.v", "oz972.v", "oz976_board.v"];
    home.tool("iverilog").args(["-o", "bench", "-s", "bench", "bench.v"]).args(files).exits(0);
    home.tool("vvp").arg("bench").exits_saying(0, "power flows");
    home.tool("verilator")
        .args(["--lint-only", "-Wno-WIDTH", "-Wno-MULTITOP", "-Wno-CASEINCOMPLETE"])
        .args(files)
        .exits(0);
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator; run `make test`"]
fn every_chip_and_two_designs_of_one_share_a_project() {
    let home = Home::new();
    let mut files = vec!["second.v".to_string()];
    for &chip in SINGLE_CHIPS {
        home.write("chip.toml", &format!("chip = \"{chip}\""));
        ["chip", "board"].iter().for_each(|top| {
            drop(home.ccfl(&format!("export chip.toml --top {top} --out .")).exits(0))
        });
        files.extend([format!("{chip}.v"), format!("{chip}_board.v")]);
    }
    home.ccfl("export chip.toml --name second --out .").exits(0);
    home.tool("iverilog").args(["-o", "all"]).args(&files).exits(0);
    let quiet = ["-Wno-WIDTH", "-Wno-MULTITOP", "-Wno-CASEINCOMPLETE", "-Wno-UNOPTFLAT"];
    home.tool("verilator").arg("--lint-only").args(quiet).args(&files).exits(0);
}

#[test]
fn what_cannot_be_exported_is_refused() {
    let home = Home::new();
    home.write("chip.toml", "chip = \"oz965\"");
    home.ccfl("export chip.toml --top hub").exits_saying(2, "chip, board, inverter");
    for name in ["module", "a;b", "../up", "9lives"] {
        home.ccfl("export --name").arg(name).exits_saying(2, "starting with a letter");
    }
}

#[test]
#[ignore = "needs Icarus Verilog; run `make test`"]
fn the_oz968s_board_acknowledges_on_a_real_open_drain_pin() {
    let home = Home::new();
    home.write("chip.toml", "chip = \"oz968\"");
    home.ccfl("export chip.toml --top board --out .").exits(0);
    home.write(
        "bench.v",
        "module bench; reg clock = 0, smbc = 1, pull = 0; always #5 clock = !clock;
         tri1 smbd; assign smbd = pull ? 1'b0 : 1'bz;
         oz968_board board(.clock(clock), .reset_n(1'b1), .fault_in(1'b0), .vseq_n(1'b1), .usb_rx(1'b1),
                           .adc_sdo_fb(1'b1), .adc_sdo_ovp(1'b1), .smbc(smbc), .smbd(smbd));
         task address(input [7:0] value); integer n; begin
           #1000 pull = 1; #1000 smbc = 0;
           for (n = 7; n >= 0; n = n - 1) begin #500 pull = !value[n]; #500 smbc = 1; #1000 smbc = 0; end
           #500 pull = 0; #500 smbc = 1; #500 $write(\"%b\", smbd); #500 smbc = 0;
           #500 pull = 1; #500 smbc = 1; #1000 pull = 0; #500 $write(\"%b \", smbd);
         end endtask
         // These two stand in for the ADCs.
         initial begin force board.interlock_stops_kill = 0; force board.filter_samples_vins = 4095; end
         initial begin #1000 address(8'h50); address(8'h52); $finish; end
         endmodule",
    );
    home.tool("iverilog").args(["-o", "bench", "bench.v", "oz968_board.v"]).exits(0);
    home.tool("vvp").arg("bench").exits_saying(0, "01 11 ");
}

#[test]
fn the_boards_verilog_does_not_depend_on_the_simulated_lamp() {
    let [plain, steep] = ["channels = 12", "lamp = { slope = -0.25, time_constant = \"150us\" }"]
        .map(|text| {
            let home = Home::new();
            home.write("mine.toml", text);
            home.ccfl("export mine.toml --top board --out .").exits(0);
            home.read("oz976_board.v")
        });
    assert!(plain == steep);
}
