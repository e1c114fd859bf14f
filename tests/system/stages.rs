//! What a half bridge, ballast capacitors and lamps in series have that other inverters lack.
//! Their example designs are also held to the limits of every design, in `family`.

use crate::common::{RESTRIKE_WAIT, design, options};
use crate::family::lamps::{DEFAULT, Events, FAMILY, Figure, Subject, conclude};
use crate::tiers::Cases;
use ccfl_bsp::{Revision, pins};
use ccfl_rtl::units::seconds;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::{Design, EngineKind, Review, Scenario, Simulation, Target};
use std::f64::consts::TAU;

fn figure(design: &Design, name: &str) -> f64 {
    Review::of(design).figures.iter().find(|figure| figure.name == name).unwrap().value
}

fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not {expected}");
}

fn to_lamp(position: usize, at: f64, keys: &str) -> (f64, String) {
    (at, format!("channel = 0, position = {position}, {keys}"))
}

#[test]
fn a_half_bridge_at_its_largest_duty_keeps_the_gap_that_check_gives() {
    let subject = Subject::new("half-bridge-24v");
    let events = [(0.0, "supply = \"30%\", lamp = \"open\"".into())];
    let run = subject.run(&[DEFAULT], subject.settled, &events);
    let changes = run.trace.pins.chunk_by(|a, b| a.1.gates == b.1.gates).map(|same| same[0]);
    let changes = Vec::from_iter(changes.skip(1));
    assert!(changes.iter().all(|(_, pins)| pins.gates.a & pins.gates.b == 0));
    let gaps = changes.windows(2).filter(|pair| pair[0].1.gates.any() == 0);
    let least = seconds(gaps.map(|pair| pair[1].0 - pair[0].0).min().unwrap());
    let promised = figure(&subject.design, "least gap between the two switches");
    assert!((promised..1.1 * promised).contains(&least), "{least} s against {promised} s");
}

#[test]
fn a_half_bridges_wiring_names_its_high_side_and_keeps_both_gates_active_high() {
    let mut design = Subject::new("half-bridge-24v").design;
    design.board.revision = Some(Revision::V2);
    let table = pins::wiring_table(&design.controller, &design.board).unwrap();
    for (pin, purpose) in [("`drv1`", "the high side"), ("`drv2`", "the low side")] {
        let row = table.lines().find(|row| row.contains(pin)).unwrap();
        assert!(row.contains(purpose) && row.contains("on when high; 4.7 kΩ down"), "{row}");
    }
}

/// The supply gives the lamp's power and the losses, so half of the primary's current passes it.
#[test]
fn a_half_bridge_draws_the_power_that_its_lamp_takes() {
    let subject = Subject::new("half-bridge-24v");
    let run = subject.run(&[DEFAULT], subject.settled, &[]);
    let last = subject.settled - 2e-3..subject.settled;
    let drawn = 24.0 * run.trace.mean(0, last.clone(), |cycle| cycle.supply_i);
    let taken = run.trace.mean(0, last, |cycle| cycle.lamp_v_rms * cycle.lamp_i_rms);
    assert!((0.85..1.0).contains(&(taken / drawn)), "{taken} W of {drawn} W");
}

#[test]
fn ballast_capacitors_share_the_current_as_their_reactance_says() {
    let subject = Subject::new("ballast-12v");
    let worn = [to_lamp(1, 0.0, "lamp_voltage = \"110%\"")];
    let run = subject.run(&[FAMILY[1]], subject.settled, &worn);
    let channel = &run.summary.channels[0];
    let ohms = 1.0 / (TAU * subject.design.controller.timing().run_frequency * 15e-12);
    for lamp in &channel.lamps {
        // The current's harmonics take less voltage than that.
        let as_a_sine = lamp.lamp_v_rms.hypot(ohms * lamp.lamp_i_rms);
        assert!((1.0..1.05).contains(&(as_a_sine / channel.lamp_v_rms)), "{channel:?}");
    }
    let [new, worn] = [0, 1].map(|position| channel.lamps[position].lamp_i_rms);
    let expected = figure(&subject.design, "most current beside a worn lamp") / 6e-3;
    assert_near(new / worn - 1.0, expected - 1.0, 0.15);
}

#[test]
fn lamps_in_series_have_one_current_and_each_its_own_voltage() {
    let subject = Subject::new("pairs-24v");
    let worn = [to_lamp(1, 0.0, "lamp_voltage = \"120%\"")];
    let channel = subject.run(&[DEFAULT], subject.settled, &worn).summary.channels.remove(0);
    let [new, worn] = channel.lamps[..] else { panic!("{channel:?}") };
    assert_near(new.lamp_i_rms, worn.lamp_i_rms, 1e-6);
    assert_near(new.lamp_v_rms, 525.0, 0.02);
    assert_near(worn.lamp_v_rms, 630.0, 0.02);
    assert_near(new.lamp_v_rms + worn.lamp_v_rms, channel.lamp_v_rms, 1e-3);
}

/// Lamps that are alike strike together and stay level, which hides what one does to the other.
#[test]
#[ignore = "slow; run `make test`"]
fn unlike_lamps_on_one_secondary_start_and_dim() {
    for subject in ["ballast-12v", "pairs-24v"].map(Subject::new) {
        let at = |steps: f64| subject.settled + 4e-3 + steps * 5e-3;
        let mut error = Figure::at_most(0.02, &subject, "weakest lamp's error among unlike ones");
        let mut most = Figure::at_most(1.1, &subject, "strongest lamp's current, over the rated");
        let mut peak = Figure::at_most(1.1, &subject, "voltage with unlike lamps, over the limit");
        for (first, second) in
            [(1, 4), (3, 2), (7, 8), (0, 5)].few(1).map(|(a, b)| (FAMILY[a], FAMILY[b]))
        {
            let late = second.keys().join(", ") + ", strike_delay = \"2ms\"";
            let mut events = Events::from([to_lamp(1, 0.0, &late)]);
            events.extend(
                [(0.0, 0.5), (2.0, 0.05), (4.0, 1.0)].map(|(n, to)| (at(n), subject.dim(to))),
            );
            let channel = subject.run(&[first], at(7.0), &events).summary.channels.remove(0);
            let (case, state) = ((first, second), (channel.state, channel.failed_at));
            assert_eq!(state, (ChannelState::Running, None), "{case:?}: {channel:?}");
            let shares = channel.lamps.iter().map(|lamp| lamp.lamp_i_mean / subject.set_point);
            error.add((shares.clone().fold(f64::MAX, f64::min) - 1.0).abs(), case);
            most.add(shares.fold(0.0, f64::max), case);
            peak.add(channel.lamp_v_peak / subject.limit, case);
        }
        conclude([error, most, peak]);
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn either_lamp_of_a_secondary_stops_the_channel_when_it_breaks_or_shorts() {
    for subject in ["ballast-12v", "pairs-24v"].map(Subject::new) {
        let (at, end) = (subject.settled, subject.settled + RESTRIKE_WAIT);
        let mut time = Figure::at_most(0.3, &subject, "ms to stop for one lamp");
        let mut peak = Figure::at_most(1.6, &subject, "voltage after that, over the limit");
        for case in [(0, "open"), (1, "open"), (0, "shorted"), (1, "shorted")].one_in(3) {
            let fault = [to_lamp(case.0, at, &format!("lamp = \"{}\"", case.1))];
            let channel = subject.run(&[DEFAULT], end, &fault).summary.channels.remove(0);
            let stopped = channel.failed_at.unwrap_or(f64::NAN);
            assert!(stopped > at, "{case:?}: {channel:?}");
            time.add((stopped - at) * 1e3, case);
            peak.add(channel.lamp_v_peak / subject.limit, case);
        }
        conclude([time, peak]);
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_lamp_beside_a_missing_one_is_overdriven_by_no_more_than_check_says() {
    let subject = Subject::new("ballast-12v");
    let end = subject.settled + subject.design.controller.description().time_to_light;
    let run = subject.run(&[FAMILY[1]], end, &[to_lamp(0, 0.0, "lamp = \"open\"")]);
    let channel = &run.summary.channels[0];
    assert_eq!((channel.state, channel.fault), (ChannelState::Failed, Fault::OpenLamp));
    assert!(channel.lamp_v_peak <= 1.1 * subject.limit, "{channel:?}");
    let most = figure(&subject.design, "most current beside a missing lamp");
    assert!((3e-3..most).contains(&channel.lamps[1].lamp_i_rms_highest), "{channel:?}");
}

#[test]
#[ignore = "slow; run `make test`"]
fn short_bursts_behind_ballast_capacitors_change_by_under_a_quarter_with_a_tenth_of_the_supply() {
    let subject = Subject::new("ballast-12v");
    let start = |part: usize| subject.settled + 16e-3 + 4.0 * subject.period * part as f64;
    let mut events = vec![(subject.settled, subject.dim(0.05))];
    events.extend(
        [(0, "90%"), (1, "100%")].map(|(part, to)| (start(part), format!("supply = {to:?}"))),
    );
    let run = subject.run(&[DEFAULT], start(2), &events);
    let [low, nominal] =
        [0, 1].map(|part| *run.lights(0, start(part), start(part + 1)).last().unwrap());
    assert!((nominal / low).max(low / nominal) < 1.25, "{low} and {nominal}");
}

#[test]
fn a_doubling_supply_behind_ballast_capacitors_overshoots_by_under_14_percent() {
    let subject = Subject::new("ballast-12v");
    let (at, end) = (subject.settled + 2e-3, subject.settled + 10e-3);
    let events =
        [(0.0, "supply = \"90%\"".into()), (at, "supply = \"180%\", ramp = \"2ms\"".into())];
    let run = subject.run(&[FAMILY[2]], end, &events);
    let highest = run.trace.highest(0, at..end, |cycle| cycle.lamp_i_mean) / subject.set_point;
    assert!(highest < 1.14, "{highest}");
    let last = run.trace.mean(0, end - 2e-3..end, |cycle| cycle.lamp_i_mean);
    assert_near(last, subject.set_point, 0.01);
}

#[test]
#[ignore = "slow; run `make test`"]
fn an_old_boards_own_networks_sense_pairs_behind_ballast_capacitors() {
    let text = include_str!("../../designs/ballast-12v.toml")
        .replace("[bit3105]", "[bit3105]\nsst = \"5nF\"")
        .replace("[lamp]\nper_channel = 2", "lamps_in_series = 2\n[lamp]\nper_channel = 4")
        .replace("650V", "325V")
        .replace("1300V", "650V");
    let sense = "[sense]\nresistor = 470\nrectifier = \"half-wave\"\nfilter_resistor = \"4.7k\"\n\
                 filter_cap = \"10nF\"\ndivider_bottom = \"87nF\"\ndetector = \"full-wave\"\n\
                 hold_cap = \"10nF\"\nhold_resistor = \"6.2k\"";
    let design = design(&(text + sense));
    let events = [to_lamp(3, 0.0, "lamp_voltage = \"110%\""), to_lamp(2, 25e-3, "lamp = \"open\"")];
    let (summary, trace) = crate::common::run(&design, Target::Board, 26e-3, &events);
    let given = design.controller.tuning().plant.lamp.current;
    assert_near(trace.mean(0, 23e-3..25e-3, |cycle| cycle.lamp_i_rms), given, 0.05);
    assert!(summary.channels[0].failed_at.is_some_and(|time| time > 25e-3), "{summary:?}");
}

/// With a transformer each, the loop holds the worn lamp at its current and overdrives the other.
#[test]
fn an_expectation_with_a_position_judges_that_lamp() {
    let design = design("chip = \"oz9939\"\noz9939.sstcmp = \"10nF\"\nlamp.per_channel = 2");
    let text = r#"duration = "sst + 10ms"
        event = [{ at = 0, position = 1, lamp_voltage = "125%" }]
        expect = [
            { sensed_current = ["98%", "108%"] },
            { position = [0, 1], sensed_current = ["98%", "108%"], state = "running" },
            { position = 0, current = ["110%", "150%"], light = ["110%", "150%"] },
        ]"#;
    let scenario = Scenario::parse(text, "worn", &design).unwrap();
    let options = options(EngineKind::Compiled, Target::Chip);
    let summary = Simulation::new(&design, &scenario, &options).unwrap().run(&mut ());
    let found = Vec::from_iter(summary.expectations.iter().map(|it| (it.position, it.met)));
    let (first, second) = (Some(0), Some(1));
    let expected =
        [(None, true), (first, false), (second, true), (None, true), (first, true), (first, true)];
    assert_eq!(found, expected, "{summary:#?}");
    assert!(Simulation::new(&Design::for_chip("oz9939").unwrap(), &scenario, &options).is_err());
}
