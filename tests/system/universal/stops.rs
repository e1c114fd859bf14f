//! Faults, and what follows them.

use super::*;
use crate::tiers::Cases;
use ccfl_bsp::protocol::Command;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::{Cause, Fault};

const RETRYING: &str = "strike_time = '10ms', retries = 2, retry_pause = '3ms'";

/// When a channel's switches begin to put the supply across its primary, after a rest.
fn starts(run: &Run, channel: usize) -> Vec<f64> {
    let driven = run.trace.cycles_of(channel, 0.0..1.0).filter(|(_, cycle)| cycle.overlap > 0.0);
    let times = Vec::from_iter(driven.map(|(time, _)| time.end));
    times.chunk_by(|a, b| b - a < 1e-3).map(|train| train[0]).collect()
}

#[test]
fn a_fault_stops_the_group_or_only_its_channel() {
    let events = [(SETTLED, "channel = 1, lamp = 'open'")];
    for (stop, hub, others) in
        [("group", HubState::Latched, false), ("individual", HubState::Running, true)]
    {
        let run =
            run(&universal(3, STAGES[0], &format!("stop = '{stop}'"), ""), SETTLED + 2e-3, &events);
        let after = SETTLED + 0.3e-3..1.0;
        assert_eq!(run.summary.hub, Some(hub));
        // Which of the two comes first depends on where in the ADC's scan the lamp breaks.
        assert!(matches!(run.summary.channels[1].fault, Fault::BrokenLamp | Fault::OverVoltage));
        assert_eq!(
            [0b010, 0b101].map(|mask| run.trace.conducts(mask, after.clone())),
            [false, others]
        );
    }
}

#[test]
fn the_shutdown_delay_rides_out_a_loose_lamp_and_never_holds_up_a_short() {
    let design = universal(3, STAGES[0], "stop = 'individual', shutdown_delay = '6ms'", "");
    let events = [
        (SETTLED, "channel = 0, lamp = 'open'"),
        (SETTLED + 3e-3, "channel = 0, lamp = 'healthy'"),
        (30e-3, "channel = 1, lamp = 'open'"),
        (31e-3, "channel = 2, lamp = 'shorted'"),
    ];
    let run = run(&design, 38e-3, &events);
    let [loose, broken, shorted] = &run.summary.channels[..] else { panic!() };
    assert!(
        loose.state == ChannelState::Running && loose.failed_at.is_none(),
        "{:#?}",
        run.summary.timeline
    );
    assert!((36e-3..36.4e-3).contains(&broken.failed_at.unwrap()), "{broken:?}");
    assert!(broken.fault == Fault::BrokenLamp && broken.lamp_v_peak < 1.6 * LIMIT, "{broken:?}");
    assert!(shorted.fault == Fault::Short && shorted.failed_at.unwrap() < 31.3e-3, "{shorted:?}");
}

/// It is back for 40 µs in every 2 ms, in which it strikes and does not come up.
#[test]
fn a_glimmer_does_not_renew_the_shutdown_delay() {
    let at = |glimmer: u32| SETTLED + 2e-3 * f64::from(glimmer);
    let glimmer = |n| [(at(n) - 40e-6, "lamp = 'healthy'"), (at(n), "lamp = 'open'")];
    let events = Vec::from_iter((0..8).flat_map(glimmer));
    let rest = "lamp = { time_constant = '150us', strike_current = '12%' }";
    let run = run(&universal(1, STAGES[0], "shutdown_delay = '5ms'", rest), at(8), &events);
    let glimmers = run.trace.highest(0, at(1) - 0.1e-3..at(1) + 0.1e-3, |cycle| cycle.lamp_i_mean);
    assert!((0.1..0.25).contains(&(glimmers / RATED)), "{glimmers} A");
    let found = &run.summary.channels[0];
    assert!(
        found.failed_at.is_some_and(|at| (5e-3..5.4e-3).contains(&(at - SETTLED))),
        "{found:?}"
    );
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_dimmed_lamp_has_the_same_delay_and_the_same_name() {
    let events = [(0.0, "brightness = '10%'"), (30e-3, "lamp = 'open'")];
    let run = run(&universal(1, STAGES[0], "shutdown_delay = '12ms'", ""), 60e-3, &events);
    let found = &run.summary.channels[0];
    assert!(found.failed_at.is_some_and(|at| (42e-3..50e-3).contains(&at)), "{found:?}");
    assert_eq!((found.fault, found.cause), (Fault::BrokenLamp, Cause::None));
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_missing_lamp_gets_its_retries_and_no_more_until_the_enable_pin_has_been_low() {
    let events =
        [(0.0, "channel = 1, lamp = 'open'"), (62e-3, "ena = false"), (63e-3, "ena = true")];
    for (stop, hub) in [("group", HubState::Latched), ("individual", HubState::Running)] {
        let run = run(
            &universal(2, STAGES[2], &format!("{RETRYING}, stop = '{stop}'"), ""),
            66e-3,
            &events,
        );
        let starts = starts(&run, 1);
        assert!(starts.len() == 4 && starts[3] > 63e-3, "{starts:?}");
        // The drivers' waking, the soft start, the strike time and the pause.
        assert!((starts[1] - starts[0] - 18e-3).abs() < 0.3e-3, "{starts:?}");
        assert_eq!(run.trace.status_at(61e-3).hub, hub);
    }
}

#[test]
fn a_retry_lights_a_lamp_that_has_come_back() {
    let events = [(SETTLED, "lamp = 'open'"), (SETTLED + 1e-3, "lamp = 'healthy'")];
    let found = &run(&universal(1, STAGES[0], RETRYING, ""), 40e-3, &events).summary.channels[0];
    assert!(found.failed_at.is_some() && found.state == ChannelState::Running, "{found:?}");
}

/// Channel 1 asks for retries all along, and a brown-out comes too.
#[test]
#[ignore = "slow; run `make test`"]
fn no_retry_follows_a_short_or_a_dead_sense() {
    for (failure, fault, cause) in [
        ("lamp = 'shorted'", Fault::Short, Cause::None),
        ("voltage_sense = 'open'", Fault::Short, Cause::VoltageSense),
        ("current_sense = 'stuck'", Fault::BrokenLamp, Cause::CurrentSense),
    ] {
        for stop in ["group", "individual"] {
            let events = [
                (SETTLED, format!("channel = 0, {failure}")),
                (22e-3, "channel = 1, lamp = 'open'".into()),
                (30e-3, "supply = '50%'".into()),
                (31e-3, "supply = '100%'".into()),
            ];
            let run = run(
                &universal(2, STAGES[0], &format!("{RETRYING}, stop = '{stop}'"), ""),
                34e-3,
                &events,
            );
            let found = &run.summary.channels[0];
            assert_eq!(
                (found.fault, found.cause, starts(&run, 0).len()),
                (fault, cause, 1),
                "{stop}"
            );
            assert_eq!(starts(&run, 1).len() > 1, stop == "individual", "{failure}");
        }
    }
}

/// While the lamp burns on, this looks like a broken one until its voltage has been seen.
#[test]
#[ignore = "slow; run `make test`"]
fn a_current_sense_that_comes_off_gets_no_retry_either() {
    let events = [(SETTLED, "current_sense = 'open'")];
    let run = run(&universal(1, STAGES[0], RETRYING, ""), 60e-3, &events);
    assert_eq!(starts(&run, 0).len(), 1, "{:#?}", run.summary.timeline);
}

#[test]
fn the_hosts_off_and_on_does_not_leave_a_group_stop() {
    let design = universal(2, STAGES[0], "", "");
    let mut host = crate::common::Host::new(&design, &[(SETTLED, "channel = 0, lamp = 'shorted'")]);
    assert_eq!(host.send(&[], SETTLED + 10e-3).hub, Some(HubState::Latched));
    let report = host.send(&[Command::Off.encode(), Command::On.encode()].concat(), 12e-3);
    assert_eq!((report.chip, report.hub), ("universal", Some(HubState::Latched)));
}

/// The jump rings the empty tank so high that its drive starts afresh, with hardly any voltage.
#[test]
#[ignore = "slow; run `make test`"]
fn a_missing_lamp_keeps_its_name_when_the_supply_jumps() {
    for stage in [STAGES[0], STAGES[2]] {
        let mut events = vec![(0.0, "lamp = 'open'")];
        for at in [12e-3, 15.003e-3, 18.007e-3] {
            events.extend([(at, "supply = '80%'"), (at + 1.5e-3, "supply = '110%'")]);
        }
        let design = universal(1, stage, "strike_time = '18ms'", "board.fast_trip = false");
        let (summary, _) = crate::common::provoke(&design, ccfl_sim::Target::Board, 24e-3, &events);
        let found = &summary.channels[0];
        assert!(found.lamp_v_peak > 1.25 * LIMIT, "{stage}: {found:?}");
        assert_eq!(found.fault, Fault::OpenLamp, "{stage}: {found:?}");
        assert!(found.failed_at.unwrap() > 22.5e-3, "{stage}: {found:?}");
    }
}

/// The voltage sense must first fall all the way from the limit.
#[test]
fn a_short_does_not_wait_for_the_strike_time_of_a_missing_lamp() {
    for (stage, tank) in STAGES.into_iter().flat_map(|stage| [(stage, 70), (stage, 130)]).one_in(5)
    {
        let events = [(0.0, "lamp = 'open'"), (20e-3, "lamp = 'shorted'")];
        let run = run(&universal(1, stage, "", &tank_at(tank)), 22e-3, &events);
        let found = &run.summary.channels[0];
        assert_eq!(found.fault, Fault::Short, "{stage}, {tank} %");
        let delay = found.failed_at.unwrap() - 20e-3;
        assert!((0.0..0.5e-3).contains(&delay), "{stage}, {tank} %: {delay}");
    }
}
