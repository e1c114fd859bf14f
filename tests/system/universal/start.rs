//! Striking, on any stage and without knowing the resonance.

use super::*;
use crate::family::lamps::FAMILY;
use crate::tiers::Cases;
use ccfl_rtl::Fault;

/// Regulated within 1 % by 45 ms, and under the voltage limit.
fn lights(design: &Design, case: &str) -> Run {
    let run = run(design, 45e-3, &no_events());
    assert_all_running(&run);
    let current = light(&run, 0, 43e-3..45e-3);
    let (found, peak) = (&run.summary.channels[0], run.summary.channels[0].lamp_v_peak / LIMIT);
    println!("{case}: lit at {:.4?} s, peak {peak:.2}", found.lit_at);
    assert!((current - 1.0).abs() < 0.01 && peak < 1.0, "{case}: {current}");
    run
}

#[test]
fn each_stages_default_inverter_lights_from_50_to_65_khz_with_its_tank_30_percent_off() {
    let cases =
        [(50, 70), (65, 70), (50, 130), (65, 130), (50, 100), (57, 100), (55, 70), (65, 100)];
    for (stage, (khz, tank)) in
        STAGES.into_iter().flat_map(|it| cases.map(|case| (it, case))).one_in(9)
    {
        let keys = format!("frequency = '{khz}kHz', soft_start = '10ms'");
        let case = format!("{stage} at {khz} kHz with its tank at {tank} %");
        let run = lights(&universal(1, stage, &keys, &tank_at(tank)), &case);
        let [lowest, highest] = extremes(frequencies(&run, 43e-3..45e-3));
        let surge = run.trace.highest(0, 0.0..40e-3, |cycle| cycle.lamp_i_mean) / RATED;
        assert!(surge < 1.3, "{case}: the current reaches {surge}");
        let hertz = f64::from(khz) * 1e3;
        assert!(lowest > 0.994 * hertz && highest < 1.006 * hertz, "{case}: {lowest}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_sweep_goes_as_far_towards_the_resonance_as_the_tank_needs_and_stays_below_it() {
    let furthest = [70, 100, 130].map(|tank| {
        let run = lights(&universal(1, STAGES[0], "", &tank_at(tank)), "the default");
        let [lowest, highest] = extremes(frequencies(&run, 2e-3..40e-3));
        // That of 265 mH and 10 pF.
        assert!(lowest > 54.5e3 && highest < 97.8e3 * 100.0 / f64::from(tank), "{highest}");
        highest
    });
    assert!(furthest[0] > 1.2 * furthest[1] && furthest[1] > 1.1 * furthest[2], "{furthest:?}");
}

#[test]
fn it_sweeps_downwards_to_a_resonance_below_the_lamp_frequency() {
    let tank = "inverter.leakage = '300mH'\ninverter.parallel_cap = '50pF'\ninverter.turns_ratio = 190\n\
                inverter.series_cap = '20uF'\ninverter.winding_resistance = 700";
    let run = lights(&universal(1, STAGES[0], "frequency = '60kHz'", tank), "above resonance");
    let [lowest, highest] = extremes(frequencies(&run, 2e-3..40e-3));
    assert!((42e3..59e3).contains(&lowest) && highest < 60.5e3, "{lowest} to {highest}");
}

/// The missing lamp takes the sweep to where the others' tanks are at their most dangerous.
#[test]
fn the_family_lights_beside_a_missing_lamp_with_the_tank_30_percent_off() {
    for (tank, family) in
        [(70, &FAMILY[..6]), (130, &FAMILY[6..]), (70, &FAMILY[6..]), (130, &FAMILY[..6])].few(1)
    {
        let keys = "stop = 'individual', strike_time = '18ms'";
        let mut events = vec![(0.0, "channel = 6, lamp = 'open'".to_string())];
        events.extend(lamps(family));
        let run = run(&universal(7, STAGES[0], keys, &tank_at(tank)), 36e-3, &events);
        let missing = &run.summary.channels[6];
        assert_eq!(missing.fault, Fault::OpenLamp, "{tank} %: {:#?}", run.summary.timeline);
        assert!((0.98..1.1).contains(&(missing.lamp_v_peak / LIMIT)), "{missing:?}");
        assert!((missing.failed_at.unwrap() - 23e-3).abs() < 0.3e-3, "{missing:?}");
        for (channel, lamp) in family.iter().enumerate() {
            let waiting = run.trace.cycles_of(channel, 21e-3..23e-3);
            let [lowest, highest] = extremes(waiting.map(|(_, cycle)| cycle.lamp_i_mean / RATED));
            assert!(lowest > 0.45 && highest < 1.15 * lowest, "{tank} %, {lamp:?}");
            let current = light(&run, channel, 34e-3..36e-3);
            assert!(
                (current - 1.0).abs() < 0.01,
                "{tank} %, {lamp:?}: {:#?}",
                run.summary.timeline
            );
        }
    }
}

/// These tanks take the sweep furthest, and leave a steep lamp the least to steady it.
#[test]
#[ignore = "slow; run `make test`"]
fn no_lamp_of_the_family_sags_on_the_sweeps_way_back() {
    let mut events = lamps(&FAMILY[..11]);
    events.push((0.0, "channel = 11, lamp = 'open'".into()));
    for (khz, tank) in [(50, 75), (53, 75), (55, 70), (58, 70)].few(1) {
        let keys = format!("stop = 'individual', strike_time = '22ms', frequency = '{khz}kHz'");
        let run = run(&universal(12, STAGES[0], &keys, &tank_at(tank)), 36e-3, &events);
        assert!(frequencies(&run, 26e-3..27e-3).all(|hertz| hertz > 85e3));
        for (channel, lamp) in FAMILY[..11].iter().enumerate() {
            let cycles = run.trace.cycles_of(channel, 26e-3..36e-3);
            let [lowest, highest] = extremes(cycles.map(|(_, cycle)| cycle.lamp_i_mean / RATED));
            let case = format!("{khz} kHz, {tank} %, {lamp:?}: from {lowest} to {highest}");
            assert!(lowest > 0.45 && (0.99..1.1).contains(&highest), "{case}");
        }
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn the_steepest_lamp_aged_on_the_smallest_tank_runs_at_60_khz_and_keeps_the_limit_at_50() {
    let corner = "corner = { leakage = '70%', parallel_cap = '70%', supply = '90%', \
                  voltage = '120%', strike = '120%' }";
    let [slow, fast] = ["frequency = '50kHz'", "frequency = '60kHz'"]
        .map(|keys| run(&universal(1, STAGES[0], keys, corner), 45e-3, &lamps(&FAMILY[1..2])));
    assert!(slow.summary.channels[0].lamp_v_peak < 1.1 * LIMIT);
    assert_all_running(&fast);
    assert!((light(&fast, 0, 43e-3..45e-3) - 1.0).abs() < 0.01);
}

/// Each breaks at another point of the cycle and of the ADC's scan.
#[test]
fn lamps_that_break_while_a_missing_one_holds_the_sweep_keep_the_limit_for_ringing() {
    let breaks =
        |n: u32| (19e-3 + f64::from(n) * 0.2021e-3, format!("channel = {n}, lamp = 'open'"));
    let mut events = Events::from_iter((0..11).map(breaks));
    events.push((0.0, "channel = 11, lamp = 'open'".into()));
    for (stage, tank) in
        [(0, 70), (0, 85), (0, 100), (1, 70)].few(1).map(|(n, tank)| (STAGES[n], tank))
    {
        let design = universal(12, stage, "stop = 'individual'", &tank_at(tank));
        let run = run(&design, 22e-3, &events);
        let [hertz, _] = extremes(frequencies(&run, 19e-3..22e-3));
        let broken = &run.summary.channels[..11];
        let [_, peak] = extremes(broken.iter().map(|found| found.lamp_v_peak / LIMIT));
        println!("{stage} with its tank at {tank} %: {peak:.2} at {hertz:.0} Hz");
        assert!(broken.iter().all(|found| found.lit_at.is_some() && found.lamp_i_rms == 0.0));
        assert!(hertz > 60e3 && peak < 1.5, "{stage} with its tank at {tank} %: {peak}");
    }
}

#[test]
fn the_soft_start_takes_its_time() {
    let run = run(&universal(1, STAGES[0], "soft_start = '40ms'", ""), 17e-3, &no_events());
    for time in [9e-3, 17e-3] {
        let overlap = run.trace.highest(0, time - 0.1e-3..time, |cycle| cycle.overlap);
        // It begins once the gate drivers are awake, and the dead time takes 1.3 %.
        let expected = 0.813 * (time - 1e-3) / 40e-3 - 0.013;
        assert!((overlap - expected).abs() < 0.01, "{overlap} at {time}");
    }
}

#[test]
fn overdrive_has_its_amount_and_its_time() {
    let keys = "overdrive = '120%', overdrive_time = '20ms', spread = '3%'";
    let run =
        run(&universal(1, STAGES[0], keys, "lamp.highest_current = '9mA'"), 46e-3, &no_events());
    assert_all_running(&run);
    let [warming, warm] = [24e-3..28.65e-3, 41e-3..45.65e-3].map(|span| light(&run, 0, span));
    assert!((warming - 1.2).abs() < 0.012 && (warm - 1.0).abs() < 0.01, "{warming} {warm}");
    let time = run.trace.time_over(0, 1.1 * 6.1e-3);
    assert!((time - 20e-3).abs() < 2e-3, "{time}");
}

/// The most that a lamp of 9 mA is allowed: in bursts on the design's tank, and steadily on the
/// one with the least leakage. A steep lamp may have more for a moment, as it snaps into a burst.
#[test]
#[ignore = "slow; run `make test`"]
fn no_overdrive_that_is_accepted_takes_a_lamp_of_the_family_above_its_highest_current() {
    for stage in STAGES.few(1) {
        let highest = [(100, 60), (70, 100)].map(|(leakage, brightness)| {
            let text = |percent: u32| {
                format!(
                    "chip = 'universal'\nchannels = 12\ninverter.stage = '{stage}'\n\
                     corner = {{ supply = '110%', leakage = '{leakage}%' }}\n\
                     lamp.highest_current = '9mA'\nuniversal = {{ overdrive = '{percent}%', \
                     frequency = '50kHz', spread = '6%', soft_start = '4ms' }}"
                )
            };
            let design = (101..150).rev().find_map(|it| Design::parse(&text(it), "design").ok());
            let mut events = lamps(&FAMILY);
            events.push((40e-3, format!("brightness = '{brightness}%'")));
            let run = run(&design.unwrap(), 60e-3, &events);
            assert_all_running(&run);
            for channel in 0..12 {
                let moment = run.trace.highest(channel, 25e-3..60e-3, |cycle| cycle.lamp_i_rms);
                let over = run.trace.time_over(channel, 9e-3);
                assert!(
                    moment < 1.2 * 9e-3 && over < 0.2e-3 * 4.0,
                    "{moment} A, for {over} s in four bursts"
                );
            }
            let of = |channel| run.trace.highest(channel, 25e-3..40e-3, |cycle| cycle.lamp_i_rms);
            extremes((0..12).map(of))[1]
        });
        println!("{stage}: {highest:.5?} A");
        assert!((8.2e-3..9e-3).contains(&extremes(highest)[1]), "{stage}: {highest:?} A");
    }
}

#[test]
fn an_overdrive_beyond_the_lamps_highest_current_is_refused() {
    for (rating, why) in
        [("", "needs the lamp's highest current"), ("lamp.highest_current = '9.5mA'", "harmonics")]
    {
        let text = format!("chip = 'universal'\nuniversal.overdrive = '150%'\n{rating}");
        let error = Design::parse(&text, "design").unwrap_err().to_string();
        assert!(error.contains(why) && error.contains("lamp.highest_current"), "{error}");
    }
}

#[test]
#[ignore = "long; run `make campaign`"]
fn campaign_check_finds_an_overdrive_in_which_a_broken_lamp_rings_too_high() {
    for (overdrive, rings) in [("100%", false), ("145%", true)] {
        let keys = format!("frequency = '58kHz', overdrive = '{overdrive}'");
        let design = universal(1, STAGES[0], &keys, "lamp.highest_current = '11mA'");
        let warnings = ccfl_sim::Review::of(&design).with_trial(&design).warnings;
        assert_eq!(warnings.iter().any(|it| it.contains("lower `overdrive`")), rings);
        let events = [(30e-3, "lamp = 'open'")];
        let (summary, _) = crate::common::provoke(&design, ccfl_sim::Target::Board, 31e-3, &events);
        assert_eq!(summary.channels[0].lamp_v_peak > 1.6 * LIMIT, rings, "{overdrive}");
    }
}
