//! A supply that sags under the lamps.

use crate::bench::Bench;
use crate::common::{SINGLE_CHIPS, design, options, run, scenario};
use crate::tiers::Cases;
use ccfl_rtl::control::Lockout;
use ccfl_rtl::units::code;
use ccfl_rtl::{Cause, ChannelState};
use ccfl_sim::{Design, EngineKind, Simulation, Target, Trace};

/// With a first pause of 64 clocks, a second of 256, and a memory of 16,384.
fn block() -> Bench<Lockout> {
    let mut bench = Bench::new(Lockout::with_first_pause([2.0, 1.0], true, 6));
    bench.set([("supply", code(2.5))]).run(5);
    bench
}

/// The clocks from the supply's return to the next start, if that comes within 1,000.
fn pause_after_a_sag(bench: &mut Bench<Lockout>, driving: u32) -> Option<usize> {
    bench.set([("driving", driving)]).run(3).set([("supply", 0)]).run(3);
    assert_eq!(bench.get(["permits"]), [0]);
    bench.set([("driving", 0), ("supply", code(2.5))]);
    bench.record("permits", 1000).iter().position(|permits| *permits == 1)
}

#[test]
fn the_pauses_grow_and_the_fourth_lockout_latches_until_it_is_released() {
    let mut bench = block();
    let pauses = [(); 4].map(|()| pause_after_a_sag(&mut bench, 1));
    assert!(matches!(pauses, [Some(0..3), Some(60..68), Some(252..260), None]), "{pauses:?}");
    assert_eq!(bench.run(40_000).get(["permits", "latched"]), [0, 1]);
    bench.set([("unlatch", 1)]).run(1).set([("unlatch", 0)]).run(2);
    assert_eq!(bench.get(["permits", "latched"]), [1, 0]);
}

#[test]
fn lockouts_of_an_idle_drive_or_far_apart_do_not_add_up() {
    let mut bench = block();
    for (driving, wait) in [[(0, 0); 5], [(1, 16_400); 5]].concat() {
        assert!(matches!(pause_after_a_sag(&mut bench, driving), Some(0..3)));
        bench.run(wait);
    }
}

/// The supply fails each time that the lamps have started, and is back at once.
fn four_sags() -> Vec<(f64, &'static str)> {
    let sags = [4e-3, 9e-3, 56e-3, 229e-3];
    sags.map(|at| [(at, "supply = '20%'"), (at + 1e-3, "supply = '100%'")]).concat()
}

fn backs_off_and_latches(design: &Design) {
    let (summary, trace) = run(design, Target::Board, 0.24, &four_sags());
    let starts = trace.spans(0.24, |status| {
        ![ChannelState::Off, ChannelState::Failed].contains(&status.state[0])
    });
    assert_eq!(starts.len(), 4, "{starts:?}");
    let pauses = [1, 2, 3].map(|start| (starts[start].start - starts[start - 1].end) * 1e3);
    for (pause, least) in pauses.into_iter().zip([0.0, 41.9, 167.7]) {
        assert!((least..least + 3.0).contains(&pause), "{pauses:?} ms");
    }
    let found = &summary.channels[0];
    assert_eq!((found.state, found.cause), (ChannelState::Failed, Cause::LowSupply));
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_array_backs_off_and_latches() {
    backs_off_and_latches(&design("channels = 6"));
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_universal_controller_backs_off_and_latches() {
    backs_off_and_latches(&design("chip = 'universal'\nchannels = 1"));
}

#[test]
fn a_single_chip_backs_off_and_latches() {
    for chip in SINGLE_CHIPS.few(1) {
        backs_off_and_latches(&Design::for_chip(chip).unwrap());
    }
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_the_verilog_of_each_family_latches_on_the_same_clock() {
    for text in ["channels = 6", "chip = 'universal'\nchannels = 1", "chip = 'oz9939'"] {
        let (design, events) = (design(text), four_sags());
        let [compiled, verilog] = [EngineKind::Compiled, EngineKind::Verilator].map(|engine| {
            let (scenario, mut trace) = (scenario(&design, 0.232, &events), Trace::default());
            let simulation = Simulation::new(&design, &scenario, &options(engine, Target::Chip));
            assert_eq!(simulation.unwrap().run(&mut trace).channels[0].cause, Cause::LowSupply);
            trace
        });
        assert!(compiled == verilog, "{text}");
    }
}
