//! `ccfl sim`, `check` and `export`, as a user runs them.

use crate::common::{Expect, Home};
use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::{fs, thread, time::Duration};

/// Every signal of a VCD file by its path, with its changes in nanoseconds.
fn waves(home: &Home, directory: &str) -> BTreeMap<String, Vec<(u64, String)>> {
    let text = home.read(&format!("{directory}/waves.vcd"));
    let (mut scope, mut names, mut signals, mut now) =
        (Vec::new(), BTreeMap::new(), BTreeMap::new(), 0);
    for command in vcd::Parser::new(text.as_bytes()) {
        let mut change = |id, value| {
            signals.entry(String::clone(&names[&id])).or_insert_with(Vec::new).push((now, value))
        };
        match command.unwrap() {
            vcd::Command::ScopeDef(_, name) => scope.push(name),
            vcd::Command::Upscope => _ = scope.pop(),
            vcd::Command::VarDef(_, _, id, name, _) => {
                _ = names.insert(id, format!("{}.{name}", scope.join(".")))
            }
            vcd::Command::Timestamp(time) => now = time,
            vcd::Command::ChangeScalar(id, value) => change(id, value.to_string()),
            vcd::Command::ChangeVector(id, value) => change(id, value.to_string()),
            vcd::Command::ChangeReal(id, value) => change(id, value.to_string()),
            _ => {}
        }
    }
    signals
}

#[test]
fn without_verilator_auto_runs_natively_and_says_how_to_go_faster() {
    let home = Home::new();
    home.write("brief.toml", "duration = \"1.05ms\"");
    let said =
        home.ccfl("sim --scenario brief.toml").env("PATH", "").env_remove("VERILATOR").exits(0);
    assert!(
        said.contains("native engine")
            && said.contains("apt install verilator")
            && !said.contains('\x1b'),
        "{said}"
    );

    let signals = waves(&home, "out/sim");
    for name in ["ref_on", "ena_pp", "clk", "talk", "l0", "l11"] {
        assert!(signals.contains_key(&format!("hub.{name}")), "{name}");
    }
    for name in
        ["pdr_a", "ndr_b", "pdr_c", "ndr_d", "state", "fb", "ovp", "lamp_v_peak", "lamp_i_rms"]
    {
        assert!(signals.contains_key(&format!("ch11.{name}")), "{name}");
    }
    assert_eq!(
        [&signals["ch0.pdr_a"][0].1, &signals["ch0.ndr_b"][0].1],
        ["1", "0"],
        "off, in the datasheet's polarity"
    );
    assert!(signals["ch0.pdr_a"].len() > 4);
    let save_file = home.read("out/sim/waves.gtkw");
    let traces =
        save_file.lines().filter(|line| line.starts_with("ch") || line.starts_with("hub."));
    assert_eq!(
        traces.filter(|trace| signals.contains_key(trace.trim_end_matches("[2:0]"))).count(),
        18 + 12 * 10
    );

    home.ccfl("sim --engine verilator")
        .env("PATH", "")
        .env_remove("VERILATOR")
        .exits_saying(3, "apt install verilator");
    let old = home.stand_in("old", "echo Verilator 4.038");
    home.ccfl("sim --engine verilator").env("VERILATOR", old).exits_saying(3, "too old");
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn both_engines_write_the_same_file_with_every_internal_signal() {
    let home = Home::new();
    home.write("six.toml", "channels = 6");
    home.write("brief.toml", "duration = \"1.2ms\"");
    for engine in ["native", "verilator"] {
        home.ccfl(&format!(
            "sim six.toml --scenario brief.toml --from 1.1ms --to 1.12ms --all-signals \
             --engine {engine} --out {engine}"
        ))
        .exits(0);
    }
    let (native, verilator) = (waves(&home, "native"), waves(&home, "verilator"));
    assert_eq!(
        native.iter().find(|(name, changes)| verilator[*name] != **changes).map(|(name, _)| name),
        None
    );
    let ramp = &native["rtl.hub.ct_oscillator.ramp"];
    assert_eq!((ramp[0].0, ramp.last().unwrap().0, ramp.len()), (1_100_000, 1_120_000, 2001));
}

#[test]
#[ignore = "needs Verilator; run `make test`"]
fn each_built_in_scenario_ends_as_it_says() {
    let home = Home::new();
    home.write("quick.toml", "[oz972]\nctimr = \"20nF\"");
    let endings = [
        ("start-up", "running", "none", 1.0, "TALK high"),
        ("dimming", "running", "none", 0.2, "dimming begins"),
        ("dimming-vsync", "running", "none", 0.5, "locked to VSYNC"),
        ("open-lamp-group", "latched", "open lamp", 0.0, "CTIMR runs"),
        ("open-lamp-individual", "running", "open lamp", 0.5, "stopped: open lamp"),
        ("broken-lamp", "latched", "over-voltage", 0.0, "latched"),
        ("short", "latched", "short", 0.0, "stopped: short"),
        ("brown-out", "running", "none", 1.0, "REF off"),
        ("adc-fault", "off", "none", 0.0, "ADC is not answering"),
        ("fault-input", "running", "none", 1.0, "fault input has tripped"),
    ];
    for (name, hub, fault, brightness, moment) in endings {
        home.ccfl(&format!("sim quick.toml --scenario {name} --engine verilator"))
            .exits_saying(0, moment);
        let summary = home.json("out/sim/summary.json");
        assert_eq!([&summary["hub"], &summary["channels"][3]["fault"]], [hub, fault], "{name}");
        assert!(
            (summary["channels"][0]["brightness"].as_f64().unwrap() - brightness).abs() < 0.01,
            "{name}"
        );
    }
}

#[test]
fn bad_input_exits_with_2_and_names_the_cause() {
    let home = Home::new();
    home.write("typo.toml", "[lamp]\ncurent = \"6mA\"");
    home.ccfl("sim typo.toml").exits_saying(2, "typo.toml:2: unknown key `curent`");
    home.ccfl("export absent.toml").exits_saying(2, "cannot read absent.toml");
    home.ccfl("sim --scenario brownouts").exits_saying(2, "did you mean `brown-out`?");
    home.ccfl("sim --from 5ms --to 4ms").exits_saying(2, "is empty");
    home.ccfl("sim --all-signals").exits_saying(2, "--from and --to");
    home.ccfl("build --board cu-v3").exits_saying(2, "cu-v1 or cu-v2");
    assert!(!home.path("out").exists());
}

#[test]
fn output_replaces_its_own_files_and_never_the_users() {
    let home = Home::new();
    home.write("mine/oz976.v", "my own work");
    home.ccfl("export --top hub --out mine").exits_saying(2, "oz976.v is yours");
    home.ccfl("export --top channel --out mine").exits(0);
    home.ccfl("export --top channel --out mine").exits(0);
    home.write("mine/oz972.v", "edited");
    home.ccfl("export --top channel --out mine").exits(2);
    assert_eq!([home.read("mine/oz976.v"), home.read("mine/oz972.v")], ["my own work", "edited"]);
}

#[test]
fn ctrl_c_leaves_nothing_half_written() {
    let home = Home::new();
    let mut child = home.ccfl("sim --engine native").stderr(Stdio::null()).spawn().unwrap();
    let entries = || fs::read_dir(home.path("out/sim")).map_or(0, Iterator::count);
    while entries() == 0 {
        assert!(child.try_wait().unwrap().is_none());
        thread::sleep(Duration::from_millis(20));
    }
    Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).exits(0);
    assert_eq!((child.wait().unwrap().code(), entries()), (Some(130), 0));
}

#[test]
fn check_gives_the_datasheets_figures_and_the_sense_parts() {
    let review: serde_json::Value =
        serde_json::from_str(&Home::new().ccfl("check --json").exits(0)).unwrap();
    // 675e3 / (220 × 48.7) kHz; 102e3 / (10 × 48.7) Hz; 1.28 V / 5.402 mA; 15 pF × (2263 V / 2.22 V − 1).
    let expected = [
        ("lamp frequency", 63_002.0),
        ("LCT frequency", 209.45),
        ("resonance with no lamp", 85.7e3),
        ("R1, FB sense", 236.95),
        ("C2, OVP divider", 15.27e-9),
        ("R4, VINS upper", 54e3),
    ];
    for (name, value) in expected {
        let figure = review["figures"]
            .as_array()
            .unwrap()
            .iter()
            .find(|figure| figure["name"] == name)
            .unwrap();
        assert!((figure["value"].as_f64().unwrap() / value - 1.0).abs() < 0.002, "{figure}");
    }
}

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
         oz972 channel(.clock(clock), .reset(reset), .ena(ena_pp), .clk(clk), .ct(ct), .l(l[0]), .fb(12'd0),
             .ovp(12'd0), .talk(!talk_low), .talk_low(talk_low), .pdr_a(pdr_a), .ndr_d(ndr_d));
         always @(posedge clock) if (^{pdr_a, ndr_d, talk_low, l} === 1'bx) $fatal;
         initial begin #20 reset = 0; wait (!pdr_a && ndr_d); $display(\"power flows\"); $finish; end
         initial #2000000 $fatal;
         endmodule",
    );
    let files = ["oz976_array.v", "oz976.v", "oz972.v", "ccfl_board.v"];
    let tool = |name: &str| {
        let mut command = Command::new(name);
        command.current_dir(home.path(""));
        command
    };
    tool("iverilog").args(["-o", "bench", "-s", "bench", "bench.v"]).args(files).exits(0);
    tool("vvp").arg("bench").exits_saying(0, "power flows");
    tool("verilator")
        .args(["--lint-only", "-Wno-WIDTH", "-Wno-MULTITOP", "-Wno-CASEINCOMPLETE"])
        .args(files)
        .exits(0);
}
