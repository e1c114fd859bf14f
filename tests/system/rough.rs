//! The limits on a rough board: fast trips, strays, glitches, steep and unlike lamps, and a supply
//! that leaps. `--nocapture` prints the figures.

use crate::common::{design, provoke, run};
use crate::family::lamps::{Events, Figure, Run, Subject, conclude};
use crate::tiers::Cases;
use crate::universal::STAGES;
use ccfl_rtl::{Cause, ChannelState};
use ccfl_sim::{Cycle, Design, Target};

const CHIPS: [&str; 8] =
    ["oz976", "full-bridge", "oz9939", "bit3105", "push-pull", "half-bridge", "oz965", "oz968"];
const STEEP_AND_QUICK: &str = "slope = -0.35, time_constant = '10us', strike_current = '20%'";
const STEEP_AND_SLOW: &str = "slope = -0.35, time_constant = '150us', strike_current = '2%'";

fn mean_current(cycle: &Cycle) -> f64 {
    cycle.lamp_i_mean
}

fn rms_current(cycle: &Cycle) -> f64 {
    cycle.lamp_i_rms
}

fn one_universal(rest: &str) -> Design {
    design(&format!("chip = 'universal'\nchannels = 1\n{rest}"))
}

fn assert_all_run(run: &Run, case: impl std::fmt::Debug) {
    for found in &run.summary.channels {
        assert_eq!((found.state, found.failed_at), (ChannelState::Running, None), "{case:?}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_voltage_trip_holds_a_break_at_any_phase() {
    for subject in CHIPS.few(3).map(Subject::new) {
        let mut design = subject.design.clone();
        (design.corner.supply, design.corner.leakage, design.corner.parallel_cap) =
            (1.1, 1.05, 1.05);
        let mut peak = Figure::at_most(1.5, &subject, "peak after a break");
        for phase in (0..12).one_in(4) {
            let at = subject.settled
                + f64::from(phase) / 24.0 / design.controller.timing().run_frequency;
            let (summary, _) =
                run(&design, Target::Board, at + 1e-3, &[(at, "channel = 0, lamp = 'open'")]);
            peak.add(summary.channels[0].lamp_v_peak / subject.limit, phase);
        }
        conclude([peak]);
    }
}

#[test]
fn a_stray_trip_costs_each_lamp_little_light() {
    let subject = Subject::new("oz976");
    let (at, cycle) = (subject.settled, 1.0 / subject.design.controller.timing().run_frequency);
    let mut lost = Figure::at_most(4.0, &subject, "cycles of light lost to a trip");
    for line in ["voltage", "current"] {
        let run = subject.run(&[], at + 1e-3, &[(at, format!("trip_{line}_glitch = '200ns'"))]);
        assert_all_run(&run, line);
        assert!(run.trace.gates_off(!0, at).unwrap() < at + 130e-9);
        for channel in 0..12 {
            let [before, after] = [at - 1e-3, at]
                .map(|from| run.trace.mean(channel, from..from + 1e-3, mean_current));
            lost.add((1.0 - after / before) * 1e-3 / cycle, (line, channel));
        }
    }
    conclude([lost]);
}

#[test]
fn a_shorted_switch_stops_its_own_channel_alone() {
    let subject = Subject::new("oz976");
    let events = [(subject.settled, "channel = 7, switch = 'shorted'".into())];
    let channels = subject.run(&[], subject.settled + 3e-3, &events).summary.channels;
    let stopped = channels.iter().enumerate().filter(|(_, it)| it.state != ChannelState::Running);
    assert_eq!(Vec::from_iter(stopped.map(|(n, it)| (n, it.cause))), [(7, Cause::CurrentTrip)]);
}

#[test]
fn without_the_trips_a_break_rings_higher_and_is_judged_so() {
    let [with, without] = [true, false].map(|fitted| {
        let design = design(&format!("channels = 6\nboard.fast_trip = {fitted}"));
        let (summary, _) =
            run(&design, Target::Board, 13e-3, &[(12e-3, "channel = 0, lamp = 'open'")]);
        assert!(summary.channels[0].failed_at.is_some());
        summary.channels[0].lamp_v_peak
    });
    assert!(with < 0.95 * without, "{with} V and {without} V");
}

/// With 70 % of the leakage, it may read as a sound sense does with 130 %, as the manual's limits say.
#[test]
#[ignore = "slow; run `make test`"]
fn a_current_sense_that_reads_half_stops_in_100_ms() {
    for stage in STAGES {
        let design = one_universal(&format!("inverter.stage = '{stage}'"));
        for (leakage, cap) in [(80, 100), (80, 130), (80, 70), (130, 70), (130, 130)].few(2) {
            let tank = format!("leakage = '{leakage}%', parallel_cap = '{cap}%'");
            let events = [(0.0, format!("{tank}, current_sense = 'half'"))];
            let found = &provoke(&design, Target::Board, 0.1, &events).0.channels[0];
            assert_eq!(found.cause, Cause::LowCurrent, "{stage}, {tank}");
        }
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_slow_lamp_lights_with_4_pf_past_it() {
    for subject in CHIPS.few(4).map(Subject::new) {
        let events = [(0.0, "bypass_cap = '4pF'"), (0.0, "channel = 0, strike_delay = '5ms'")];
        let (summary, trace) =
            provoke(&subject.design, Target::Board, subject.settled + 10e-3, &events);
        assert_all_run(&Run { summary, trace }, subject.name);
    }
}

#[test]
fn glitches_do_not_change_the_light() {
    let subject = Subject::new("oz976");
    let pins = ["ena", "reset", "sel0", "sel1", "pol", "ind", "adc_fb", "adc_ovp"];
    let glitch = |n: usize| {
        (subject.settled + n as f64 * 201.3e-6, format!("{}_glitch = '200ns'", pins[n % 8]))
    };
    let end = subject.settled + 7e-3;
    let run = subject.run(&[], end, &Events::from_iter((0..32).map(glitch)));
    assert_all_run(&run, "glitches");
    for channel in 0..12 {
        for (time, cycle) in run.trace.cycles_of(channel, subject.settled..end) {
            assert!(
                (cycle.lamp_i_mean / subject.set_point - 1.0).abs() < 0.03,
                "{channel}, {time:?}"
            );
        }
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_steep_lamp_is_steady() {
    let design = one_universal(
        "universal.frequency = '58kHz'\nlamp = { current = '5mA', voltage = '685V', strike = '1370V', slope = -0.35 }",
    );
    for percent in [20.0, 5.0, 80.0, 50.0, 10.0, 2.0, 0.5].few(2) {
        let (summary, trace) =
            run(&design, Target::Board, 0.15, &[(20e-3, format!("brightness = '{percent}%'"))]);
        let (full, period) = (5e-3 * 0.900_316, design.controller.timing().dimming_period);
        let lights = Run { summary, trace }.lights(0, 0.09, 0.15);
        assert!(lights.len() > 8);
        for light in lights {
            let found = 100.0 * light / (full * period);
            // At 5 % a burst ends just as this lamp snaps up.
            let most = if percent == 5.0 { 0.4 } else { 0.11 };
            assert!((found / percent - 1.0).abs() <= most, "{found} % at {percent} %");
        }
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn unlike_lamps_light_alike_in_the_array() {
    let lamps = [
        "slope = -0.15",
        "lamp_voltage = '140%'",
        "leakage = '80%'",
        "slope = 0.5, time_constant = '10us', strike_current = '20%'",
        "slope = -0.35, time_constant = '50us', strike_current = '2%', restrike = '170%'",
        "slope = -0.25, time_constant = '50us', cold_voltage = '140%'",
    ];
    let subject = Subject::new("oz976");
    let mut events = Events::from_iter(
        lamps.iter().enumerate().flat_map(|(n, keys)| subject.to_lamps(n, 0.0, keys)),
    );
    events.push((subject.settled, subject.dim(0.2)));
    let span = 40e-3..40e-3 + 8.0 * subject.period;
    let run = subject.run(&[], span.end, &events);
    let lights =
        (0..lamps.len()).map(|channel| run.trace.mean(channel, span.clone(), mean_current));
    let mut apart = Figure::at_most(1.5, &subject, "brightest over darkest");
    apart.add(lights.clone().fold(0.0, f64::max) / lights.fold(1.0, f64::min), "at 20 %");
    conclude([apart]);
}

/// An active clamp's tank holds more charge than that at its strike, as the manual's limits say.
#[test]
#[ignore = "slow; run `make test`"]
fn the_first_strike_keeps_the_current_down() {
    for subject in CHIPS[..6].iter().copied().few(3).map(Subject::new) {
        let mut highest = Figure::at_most(1.2, &subject, "current of the first strike");
        for lamp in ["slope = -0.15", STEEP_AND_QUICK, STEEP_AND_SLOW] {
            let run = subject.run(&[], subject.settled, &subject.to_lamps(0, 0.0, lamp));
            highest.add(run.trace.highest(0, 0.0..1.0, rms_current) / 6e-3, lamp);
        }
        conclude([highest]);
    }
}

/// The eye sums the light of about 50 ms.
#[test]
#[ignore = "slow; run `make test`"]
fn a_bit3105_that_is_dimmed_from_power_on_does_not_flash() {
    let design = Design::for_chip("bit3105").unwrap();
    let (_, trace) = run(&design, Target::Board, 0.26, &[(0.0, "dimdc = '1.82V'")]);
    let light =
        |from: f64| trace.mean(0, from..from + 50e-3, mean_current) / (6e-3 * 0.900_316) * 50e-3;
    let excess = (0..42).map(|n| light(f64::from(n) * 5e-3)).fold(0.0, f64::max) - light(0.21);
    println!("as much as {excess} s at the full current");
    assert!(excess < 6e-3 && light(0.21) > 2e-3);
}

#[test]
#[ignore = "slow; run `make test`"]
fn an_adapter_that_is_plugged_in_overshoots_by_under_30_percent() {
    let design = one_universal(
        "universal.lockout = '50%'\ninverter.supply = ['7.5V', '14.8V', '21V']\nlamp.current = '6.5mA'",
    );
    let mut overshoot =
        Figure::at_most(1.3, &Subject::new("full-bridge"), "current as the supply leaps");
    for at in (0..4).map(|n| 25e-3 + f64::from(n) * 5e-6) {
        let events = [(0.0, "supply = '10.8V'"), (at, "supply = '21V', ramp = '100us'")];
        let (_, trace) = run(&design, Target::Board, at + 3e-3, &events);
        overshoot.add(
            trace.highest(0, at..1.0, rms_current) / trace.mean(0, at - 2e-3..at, rms_current),
            at,
        );
    }
    conclude([overshoot]);
}
