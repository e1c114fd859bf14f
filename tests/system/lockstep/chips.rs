//! Whole chips and boards, in closed loop and on random inputs.

use super::{HASTY, Other, hasty_array};
use crate::common::{design, hasty_chip, scenario};
use crate::trial::trial;
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::board;
use ccfl_bsp::protocol::Command;
use ccfl_rtl::description::{Role, Switch};
use ccfl_rtl::single::BoardAdapter;
use ccfl_rtl::units::clocks;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::engine::Engine;
use ccfl_sim::{Simulation, Target};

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

fn array_in_closed_loop_and_on_random_inputs(other: Other) {
    whole_life(other.beside(hasty_array().build()), Target::Chip);

    let mut array = other.beside(hasty_array().build());
    [("ena", 1), ("vins", 4095), ("ind", 1)]
        .into_iter()
        .for_each(|(name, value)| array.set(array.port(name), value));
    array.drive_randomly(3, 150_000, &["reset", "ena", "vins", "ind"]);
    array.drive_randomly(4, 20_000, &[]);
    assert!(!array.idle_outputs().contains(&"pdr_c"));
}

fn board_in_closed_loop_with_a_host(other: Other) {
    let pair = other.beside(board(&hasty_array(), Driver::Ucc27282));
    let mut simulation = whole_life(pair, Target::Board);
    let received =
        simulation.exchange_serial(&[Command::Dim(1.8).encode(), Command::Off.encode()].concat());
    simulation.run_until(clocks(5.4e-3), &mut ());
    assert_eq!(simulation.summary().channels[0].state, ChannelState::Off);
    assert!(received.windows(2).filter(|bytes| *bytes == [0xa5, 1]).count() > 60, "it sent frames");
}

fn chip_strikes_dims_and_fails(other: Other, chip: &str) {
    let design = hasty_chip(chip);
    let (dimming, description) = (trial(chip).dims, design.controller.description());
    let has_bus = description.pin(Role::BusData).is_some();
    let mut events =
        vec![(0.0, "supply = \"110%\""), (0.1e-3, &dimming), (5.5e-3, "lamp = \"open\"")];
    events.extend(has_bus.then_some((1e-3, "smbus = { read = 0xaa }")));
    let pair = other.beside(design.controller.build());
    // A shutdown delay comes after the wait for a re-strike.
    let end = if description.timing.shutdown_delay > 0.0 { 10.5e-3 } else { 8e-3 };
    let summary = Simulation::on(pair, &design, &scenario(&design, end, &events), Target::Chip)
        .unwrap()
        .run(&mut ());
    assert!(summary.channels[0].lit_at.is_some_and(|time| time < 5.5e-3), "{summary:?}");
    assert_eq!(summary.channels[0].state, ChannelState::Failed);
    assert!(
        !has_bus
            || summary
                .timeline
                .iter()
                .any(|moment| moment.what.ends_with("read of 0xaa at 0x28: 0x20"))
    );
}

fn board_starts_obeys_its_host_and_stops(other: Other, chip: &str) {
    // A bridge's other style of driver runs in the closed-loop tests.
    let mut design = hasty_chip(chip);
    design.board.driver = Driver::Ucc27282;
    let pair = other.beside(board(&design.controller, design.board.driver));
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

fn chip_and_adapter_agree_on_random_inputs(other: Other, chip: &str) {
    let controller = hasty_chip(chip).controller;
    let description = controller.description();
    let [enable, supply] = [Role::Enable, Role::Supply].map(|role| description.pin(role).unwrap());
    let mut pair = other.beside(controller.build());
    [(enable, 1), (supply, 4095)]
        .into_iter()
        .for_each(|(name, value)| pair.set(pair.port(name), value));
    pair.drive_randomly(1, other.clocks(100_000), &["reset", enable, supply]);
    pair.drive_randomly(2, other.clocks(120_000) / 4, &[]);
    if other.clocks(100_000) == 100_000 {
        assert!(!pair.idle_outputs().contains(&description.gate(Switch::A).unwrap().0));
    }

    let mut adapter = other.beside(Box::new(BoardAdapter::new(description)));
    adapter.drive_randomly(3, 20_000, &[]);
    assert!(!adapter.idle_outputs().contains(&"to_board_gates_a"));
}

whole_on_all_engines!(array_in_closed_loop_and_on_random_inputs, board_in_closed_loop_with_a_host);

macro_rules! single_chips {
    ([$($chip:ident)*]) => {$(
        mod $chip {
            use super::*;
            const CHIP: &str = stringify!($chip);
            whole_on_all_engines!(alone = |other| chip_strikes_dims_and_fails(other, CHIP));
            whole_on_all_engines!(on_the_board = |other| board_starts_obeys_its_host_and_stops(other, CHIP));
            on_all_engines!(at_random = |other| chip_and_adapter_agree_on_random_inputs(other, CHIP));
        }
    )*};
}

ccfl_rtl::with_single_chips!(single_chips!());
