//! The closed-loop limits of every shipped design: through the board, over the whole lamp family,
//! and with different lamps side by side in an array. `--nocapture` prints the figures.

mod cases;
pub mod lamps;

use ccfl_rtl::{ChannelState, Fault};
use lamps::{DEFAULT, Events, Figure, Lamp, Run, Subject, conclude};

fn assert_running(lamp: Lamp, run: &Run, channel: usize) {
    let found = &run.summary.channels[channel];
    assert!(
        found.state == ChannelState::Running && found.failed_at.is_none(),
        "{lamp:?}: {found:?}"
    );
}

fn current_error(subject: &Subject, run: &Run, channel: usize, end: f64) -> f64 {
    let mean = run.trace.mean(channel, end - 2e-3..end, |cycle| cycle.lamp_i_mean);
    (mean / subject.set_point - 1.0).abs()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Every other lamp is slow to strike. In an array, a lamp that is missing keeps the others
/// waiting at the striking frequency for all of CTIMR.
fn starts(name: &'static str) {
    let subject = &Subject::new(name);
    let channels = subject.design.channels();
    let end = if channels > 1 { 34e-3 } else { subject.settled + 4e-3 };
    let mut error = Figure::at_most(0.01, subject, "current's error after the start");
    for (batch, lamps) in subject.family().chunks((channels - 1).max(1)).enumerate() {
        let slow = (0..lamps.len()).filter(|channel| (batch + channel) % 2 == 1);
        let mut events: Events = slow
            .flat_map(|channel| subject.to_lamps(channel, 0.0, "strike_delay = \"2ms\""))
            .collect();
        if channels > 1 {
            events.push((0.0, format!("channel = {}, lamp = \"open\"", channels - 1)));
        }
        let run = subject.run(lamps, end, &events);
        for (channel, lamp) in lamps.iter().enumerate() {
            assert_running(*lamp, &run, channel);
            error.add(current_error(subject, &run, channel, end), lamp);
        }
        assert!(channels == 1 || run.summary.channels[channels - 1].fault == Fault::OpenLamp);
    }
    conclude([error]);
}

/// From gaps of under a cycle to bursts of under a cycle, to dark, and back to full.
fn dims(name: &'static str) {
    let subject = &Subject::new(name);
    let levels = [0.997, 0.985, 0.6, 0.2, 0.1, 0.05, 0.025, 0.004, 0.0, 0.5, 1.0];
    let step = if subject.design.channels() > 1 { 2.0 } else { 1.0 } * subject.period;
    let at = |level: usize| subject.settled + level as f64 * step;
    let events: Events = (0..).map(at).zip(levels.map(|level| subject.dim(level))).collect();
    let end = at(levels.len() + 3);
    let mut error = Figure::at_most(0.01, subject, "current's error after dimming");
    let mut voltage = Figure::at_most(1.0, subject, "voltage while dimmed, over the limit");
    let mut current = Figure::at_most(1.1, subject, "current in a burst, over the steady peak");
    subject.with_each(subject.family(), end, &events, |lamp, run, channel| {
        assert_running(lamp, run, channel);
        let highest = |from, to, value| run.trace.highest(channel, from..to, value);
        error.add(current_error(subject, run, channel, end), lamp);
        voltage.add(highest(at(0), end, |cycle| cycle.lamp_v_peak) / subject.limit, lamp);
        let steady = highest(at(0) - 2e-3, at(0), |cycle| cycle.lamp_i_peak);
        current.add(highest(at(0), end, |cycle| cycle.lamp_i_peak) / steady, lamp);
    });
    conclude([error, voltage].into_iter().chain(subject.has_bursts().then_some(current)));
}

fn dims_from_power_on(name: &'static str) {
    let subject = &Subject::new(name);
    let brightness = if subject.has_bursts() { 0.05 } else { 0.7 };
    let from = subject.settled + 16e-3;
    let end = from + 4.0 * subject.period;
    let light = |run: &Run, channel| match subject.has_bursts() {
        true => mean(&run.lights(channel, from, end)),
        false => run.trace.mean(channel, from..end, |cycle| cycle.lamp_i_mean),
    };
    let mut later = Vec::new();
    let events = [(subject.settled, subject.dim(brightness))];
    subject.with_each(subject.family(), end, &events, |lamp, run, channel| {
        assert_running(lamp, run, channel);
        let steady = subject.settled - 2e-3..subject.settled;
        let peak = run.trace.highest(channel, steady, |cycle| cycle.lamp_i_peak);
        later.push((light(run, channel), peak));
    });
    let mut current = Figure::at_most(1.1, subject, "current in its bursts, over the steady peak");
    let mut later = later.into_iter();
    let mut difference =
        Figure::at_most(0.05, subject, "light from power-on, against dimmed later");
    subject.with_each(
        subject.family(),
        end,
        &[(0.0, subject.dim(brightness))],
        |lamp, run, channel| {
            assert_running(lamp, run, channel);
            let (later, steady) = later.next().unwrap();
            difference.add((light(run, channel) / later - 1.0).abs(), lamp);
            let lit = run.summary.channels[channel].lit_at.unwrap();
            let dark =
                run.trace.cycles_of(channel, lit..end).find(|(_, cycle)| cycle.overlap == 0.0);
            if let Some((dark, _)) = dark {
                let peak = run.trace.highest(channel, dark.end..end, |cycle| cycle.lamp_i_peak);
                current.add(peak / steady, lamp);
            }
        },
    );
    conclude([difference].into_iter().chain(subject.has_bursts().then_some(current)));
}

fn is_steady_at_five_percent(name: &'static str) {
    let subject = &Subject::new(name);
    let (span, rest) = (12.0 * subject.period, subject.period);
    let start = |part: usize| subject.settled + 16e-3 + part as f64 * span;
    let supplies = ["100%", "90%", "100%", "110%"];
    let mut events = vec![(subject.settled, subject.dim(0.05))];
    events.extend((0..).map(start).zip(supplies.map(|supply| format!("supply = \"{supply}\""))));
    let run = subject.run(&[DEFAULT], start(supplies.len()), &events);
    let mut spread = Figure::at_most(0.05, subject, "light per burst at 5 %, highest over lowest");
    let mut change = Figure::at_most(0.1, subject, "its change with 10 % of the supply");
    for channel in 0..subject.design.channels() {
        assert_running(DEFAULT, &run, channel);
        let lights = |part| run.lights(channel, start(part) + rest, start(part + 1));
        for (part, supply) in supplies.iter().enumerate() {
            let (lights, before) = (lights(part), lights(part.saturating_sub(1)));
            let [lowest, highest] =
                [f64::min, f64::max].map(|end| lights.iter().copied().reduce(end).unwrap());
            spread.add(highest / lowest - 1.0, (channel, supply));
            change.add((mean(&lights) / mean(&before) - 1.0).abs(), (channel, supply));
        }
    }
    let light = run.summary.channels[0].light;
    println!("{}: the light is {:.2} %", subject.name, light * 100.0);
    assert!(light > 0.001, "a burst that lights nothing is alike too");
    conclude([spread, change]);
}

fn rides_a_doubling_supply(name: &'static str) {
    let subject = &Subject::new(name);
    let (at, end) = (subject.settled + 2e-3, subject.settled + 10e-3);
    let events =
        [(0.0, "supply = \"90%\"".into()), (at, "supply = \"180%\", ramp = \"2ms\"".into())];
    let mut overshoot = Figure::at_most(0.1, subject, "current's overshoot as the supply doubles");
    let mut error = Figure::at_most(0.01, subject, "current's error at 90 and 180 % of the supply");
    subject.with_each(subject.family(), end, &events, |lamp, run, channel| {
        assert_running(lamp, run, channel);
        let highest = run.trace.highest(channel, at..end, |cycle| cycle.lamp_i_mean);
        overshoot.add(highest / subject.set_point - 1.0, lamp);
        [at, end]
            .into_iter()
            .for_each(|end| error.add(current_error(subject, run, channel, end), lamp));
    });
    conclude([overshoot, error]);
}

/// Each channel meets its fault at another point of the cycle and of the ADC's scan.
fn stops_a_fault(name: &'static str) {
    let subject = &Subject::new(name);
    let timing = subject.design.controller.timing();
    let delay = timing.shutdown_delay;
    let mut time = Figure::at_most(0.3, subject, "ms to stop, beyond the chip's own delay");
    let mut peak = Figure::at_most(1.5, subject, "voltage after a fault, over the limit");
    for kind in ["open", "shorted"] {
        let at = |channel: usize| subject.settled + channel as f64 * 0.0377e-3;
        let fault = |channel| subject.to_lamps(channel, at(channel), &format!("lamp = \"{kind}\""));
        let events: Events = (0..subject.design.channels()).flat_map(fault).collect();
        let end = subject.settled + delay + 1.5e-3;
        subject.with_each(subject.family(), end, &events, |lamp, run, channel| {
            let stopped = run.summary.channels[channel].failed_at.unwrap_or(f64::NAN);
            assert!(stopped > at(channel), "{kind} {lamp:?} stopped at {stopped}");
            let driven = run.trace.cycles_of(channel, stopped + 2.0 / timing.run_frequency..end);
            assert!(driven.map(|(_, cycle)| cycle.overlap).sum::<f64>() == 0.0);
            time.add((stopped - at(channel) - delay) * 1e3, (kind, lamp));
            let highest = run.trace.highest(channel, at(channel)..end, |cycle| cycle.lamp_v_peak);
            peak.add(highest / subject.limit, (kind, lamp));
        });
    }
    conclude([time, peak]);
}

macro_rules! limits_hold {
    (@$tier:tt $module:ident $design:literal [$($test:ident)*]) => {
        crate::common::tests_of!($tier $module: $design => $($test)*);
    };
    ($($tier:tt $($module:ident $design:literal),* => $tests:tt)*) => {
        $($(limits_hold!(@$tier $module $design $tests);)*)*
    };
}

limits_hold! {
    [] oz976 "oz976"
        => [starts dims dims_from_power_on is_steady_at_five_percent rides_a_doubling_supply stops_a_fault]
    [#[ignore = "slow; run `make test`"]] oz9939 "oz9939", bit3105 "bit3105"
        => [starts dims dims_from_power_on is_steady_at_five_percent rides_a_doubling_supply stops_a_fault]
    [#[ignore = "long; run `make campaign`"]]
    campaign_television "television-24v", campaign_zvs "monitor-zvs", campaign_sign "sign-48v",
    campaign_notebook "notebook-8v", campaign_old_push_pull "old-push-pull",
    campaign_old_full_bridge "old-full-bridge"
        => [starts dims dims_from_power_on is_steady_at_five_percent rides_a_doubling_supply stops_a_fault]
    // These have no bursts to keep alike, and their datasheets allow no supply but 5 V.
    [#[ignore = "slow; run `make test`"]] oz965 "oz965", oz968 "oz968"
        => [starts dims dims_from_power_on stops_a_fault]
    [#[ignore = "long; run `make campaign`"]] campaign_half_bridge "half-bridge-24v", campaign_pairs "pairs-24v"
        => [starts dims is_steady_at_five_percent rides_a_doubling_supply stops_a_fault]
    // `stages` has this one's own bounds for a supply that changes.
    [#[ignore = "long; run `make campaign`"]] campaign_ballast "ballast-12v" => [starts dims stops_a_fault]
    // `universal` has the limits of a metered light.
    [#[ignore = "slow; run `make test`"]] universal_half_bridge "half-bridge"
        => [starts dims rides_a_doubling_supply stops_a_fault]
    [#[ignore = "long; run `make campaign`"]] campaign_universal_full_bridge "full-bridge", campaign_universal_push_pull "push-pull"
        => [starts dims rides_a_doubling_supply stops_a_fault]
}

/// The other tests of these designs are in the campaign.
#[test]
#[ignore = "slow; run `make test`"]
fn the_examples_with_a_stage_or_a_sense_network_of_their_own_start_and_stop() {
    for name in ["half-bridge-24v", "ballast-12v", "old-push-pull", "old-full-bridge"] {
        starts(name);
        stops_a_fault(name);
    }
}
