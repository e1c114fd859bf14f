//! Designs whose host has the other polarity.

use crate::common::{Host, design, options, run};
use crate::tiers::Cases;
use ccfl_bsp::gateware::top;
use ccfl_bsp::protocol::Command;
use ccfl_rtl::ChannelState::{Off, Running};
use ccfl_sim::engine::port_list;
use ccfl_sim::{Design, EngineKind, Scenario, Simulation, Target};

const TARGETS: [Target; 2] = [Target::Chip, Target::Board];

const ARRAY: &str = "oz976.lct_frequency = '1kHz'\noz972.ctimr = '20nF'
    inputs.invert = ['ena', 'pol', 'ind', 'sel0', 'sel1', 'vsync', 'vdim']";
const BIT3105: &str = "chip = 'bit3105'\nbit3105.sst = '2.2nF'\ninputs.invert = ['ea', 'dimdc']";
const OZ9939: &str = "chip = 'oz9939'\ninputs.invert = ['ena', 'dim']\noz9939.sstcmp = '4.7nF'";
const OZ965: &str = "chip = 'oz965'\noz965.sst = '47nF'\ninputs.invert = ['ena', 'adj']";
const OZ968: &str = "chip = 'oz968'\noz968.sst = '10nF'\ninputs.invert = 'vseq'";

#[test]
fn an_inverted_enable_runs_when_low_and_stops_when_high() {
    let chips = [(ARRAY, "ena"), (BIT3105, "ea"), (OZ9939, "ena"), (OZ965, "ena"), (OZ968, "vseq")];
    for ((text, pin), target) in chips.into_iter().flat_map(|chip| TARGETS.map(|it| (chip, it))) {
        let events = [(0.0, true), (2e-3, false), (5e-3, true)]
            .map(|(at, level)| (at, format!("{pin} = {level}")));
        let (summary, trace) = run(&design(text), target, 6e-3, &events);
        let is_driven = |span| trace.driven_time(0, span) > 0.0;
        let driven = [0.0..2e-3, 2e-3..5e-3, 5.1e-3..6e-3].map(is_driven);
        assert_eq!((driven, summary.channels[0].state), ([false, true, false], Off), "{text}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn an_inverted_dimming_pin_has_its_range_the_other_way_round() {
    let (external, analog) =
        ["0.75V", "4V"].map(|it| format!("{OZ9939}\noz9939.lct = '{it}'")).into();
    // The part of the time that is lit, and the part of the rated current.
    let cases = [
        (ARRAY, "vdim = '1.25V'", [0.25, 1.0]),
        (BIT3105, "dimdc = '1.55V'", [0.75, 1.0]),
        (BIT3105, "dimdc = '158Hz 35%'", [0.35, 1.0]),
        (OZ9939, "dim = '0.45V'", [0.25, 1.0]),
        (&external, "dim = '200Hz 30%'", [0.3, 1.0]),
        (&analog, "dim = '0.75V'", [1.0, 0.8]),
        (OZ965, "adj = '0.5V'", [1.0, 0.75]),
    ];
    for (text, event, [brightness, current]) in cases {
        let design = design(text);
        for target in TARGETS.few(1) {
            let (summary, trace) = run(&design, target, 32e-3, &[(12e-3, event)]);
            let (channel, rated) = (&summary.channels[0], 0.9 * 6e-3);
            let undimmed = trace.mean(0, 11e-3..12e-3, |cycle| cycle.lamp_i_mean) / rated;
            assert!(undimmed > 0.9, "it starts at full brightness: {text} {undimmed}");
            assert!((channel.brightness - brightness).abs() < 0.02, "{event}: {channel:?}");
            if brightness == 1.0 {
                let found = trace.mean(0, 31e-3..32e-3, |cycle| cycle.lamp_i_mean) / rated;
                assert!((found - current).abs() < 0.02, "{event} on {target:?}: {found}");
            }
        }
    }
}

#[test]
fn the_hubs_inverted_straps_are_set_when_low() {
    let events = [
        (0.0, "sel0 = true, sel1 = false, ind = false, pol = false, vdim = '0.25V'"),
        (8e-3, "channel = 3, lamp = 'shorted'"),
    ];
    for target in TARGETS {
        let channels = run(&design(ARRAY), target, 12e-3, &events).0.channels;
        let running = Vec::from_iter((0..12).filter(|n| channels[*n].state == Running));
        assert_eq!(running, [0, 1, 2, 4, 5, 6, 7]);
        // With POL high, 2.75 V is a quarter dark.
        assert!((channels[0].brightness - 0.75).abs() < 0.02, "{:?}", channels[0]);
    }
}

#[test]
fn the_monitors_brightness_is_not_inverted() {
    let mut host = Host::new(&design(BIT3105), &[(0.0, "dimdc = '1.7V'")]);
    assert!((host.send(&[], 12e-3).vdim - 0.5).abs() < 0.01);
    host.send(&Command::Dim(1.55).encode(), 16e-3);
    assert!((host.0.summary().channels[0].brightness - 0.25).abs() < 0.02);
}

fn meets_built_in(design: &Design, name: &str, engine: EngineKind) {
    let scenario = Scenario::built_in(name, design).unwrap();
    let simulation = Simulation::new(design, &scenario, &options(engine, Target::Chip));
    let summary = simulation.unwrap().run(&mut ());
    assert!(!summary.expectations.is_empty() && summary.violations.is_empty(), "{summary:?}");
    assert!(summary.expectations.iter().all(|outcome| outcome.met), "{name}: {summary:?}");
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_built_in_scenario_shows_the_same_whatever_is_inverted() {
    meets_built_in(&design(BIT3105), "dimming", EngineKind::Compiled);
    meets_built_in(&design(OZ9939), "dimming-external", EngineKind::Compiled);
    let slow_lct = ARRAY.replace("1kHz", "209Hz");
    meets_built_in(&design(&slow_lct), "dimming-vsync", EngineKind::Compiled);
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_so_it_does_in_the_verilog() {
    meets_built_in(&design(BIT3105), "dimming", EngineKind::Verilator);
}

#[test]
fn the_chip_keeps_its_ports_and_the_boards_are_named_for_their_polarity() {
    let ports = |design: &Design| {
        [design.controller.build(), top(&design.controller, design.board.driver)]
            .map(|mut block| Vec::from_iter(port_list(&mut block).into_iter().map(|it| it.name)))
    };
    let ([chip, board], [usual_chip, usual_board]) = (ports(&design(ARRAY)), ports(&design("")));
    assert_eq!(chip, usual_chip);
    let renamed = board.iter().zip(&usual_board).filter(|(new, old)| new != old);
    assert_eq!(
        Vec::from_iter(renamed.map(|(new, _)| new)),
        ["ena", "pol", "ind", "sel0", "sel1", "vsync_n"]
    );
}
