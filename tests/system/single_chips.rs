//! The OZ965, OZ968, OZ9939 and BIT3105 in closed loop. `--nocapture` prints the figures.

use crate::common::{Host, design, for_each_single_chip, quick, run};
use crate::tiers::Cases;
use crate::trial::trial;
use ccfl_bsp::protocol::Command;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::{Design, Target};

/// The mean of a rectified 6 mA sine.
const SET_POINT: f64 = 6e-3 * 0.900_316;
/// The peak of 1600 V RMS.
const LIMIT: f64 = 2262.74;

fn default_design_settles_at_6_ma_in_its_time(chip: &str) {
    let design = Design::for_chip(chip).unwrap();
    // The loop holds the mean. What harmonics add to the RMS is judged on a resistor, at the end.
    let (summary, trace) = run(&design, Target::Chip, 0.12, &[(0.115, "slope = 1")]);
    let strays = |mean: f64| (mean / SET_POINT - 1.0).abs() > 0.02;
    let (unsettled, _) = trace
        .cycles_of(0, 0.0..0.115)
        .filter(|(_, cycle)| strays(cycle.lamp_i_mean))
        .last()
        .unwrap();
    let rms = summary.channels[0].lamp_i_rms;
    let lamp = trace.mean(0, 0.11..0.115, |cycle| cycle.lamp_i_rms);
    println!("{chip}: within 2 % from {:.0} ms, {:.2} mA RMS", unsettled.end * 1e3, lamp * 1e3);
    assert!((0.98..=1.04).contains(&(lamp / 6e-3)));
    assert!(unsettled.end < trial(chip).settles_within && (rms / 6e-3 - 1.0).abs() < 0.03);
}

fn current_is_within_one_percent_over_supply_and_lamp(chip: &str) {
    let corners = [(90, 110), (100, 110), (110, 110), (110, 90), (100, 90), (90, 90)];
    let start = |corner: usize| 24e-3 + corner as f64 * 6e-3;
    let event = |(corner, (supply, lamp))| {
        (start(corner), format!("supply = \"{supply}%\", lamp_voltage = \"{lamp}%\""))
    };
    let events: Vec<_> = corners.into_iter().enumerate().map(event).collect();
    let (summary, trace) = run(&quick(chip), Target::Board, start(6), &events);
    let error = |next: usize| {
        (trace.mean(0, start(next) - 2e-3..start(next), |cycle| cycle.lamp_i_mean) / SET_POINT
            - 1.0)
            .abs()
    };
    let worst = (1..=6).map(error).fold(0.0, f64::max);
    println!("{chip}: current error {:.2} %", worst * 100.0);
    assert!(worst <= 0.01 && summary.channels[0].state == ChannelState::Running);
}

fn missing_and_broken_lamps_stay_within_their_peaks(chip: &str) {
    for (at, limit) in [(0.0, 1.10), (26e-3, 1.6)] {
        let events = [(0.0, "supply = \"110%\""), (at, "lamp = \"open\"")];
        let (summary, trace) = run(&quick(chip), Target::Board, 40e-3, &events);
        let peak = trace.highest(0, at..1.0, |cycle| cycle.lamp_v_peak) / LIMIT;
        println!("{chip}: lamp lost at {at} s, peak {peak:.2} × limit");
        assert!(peak <= limit && summary.channels[0].state == ChannelState::Failed);
        assert_eq!(trace.highest(0, 39e-3..1.0, |cycle| cycle.overlap), 0.0);
    }
}

fn host_watches_and_dims_but_cannot_clear_a_fault(chip: &str) {
    let mut host =
        Host::new(&quick(chip), &[(58e-3, "lamp = \"open\""), (74e-3, "lamp = \"healthy\"")]);
    let report = host.send(&Command::On.encode(), 30e-3);
    let (lamp, truth) = (&report.channels[0], &host.0.summary().channels[0]);
    assert_eq!(
        (report.chip, report.hub, report.channels.len(), lamp.state),
        (chip, None, 1, ChannelState::Running)
    );
    assert!(
        (lamp.current / 6e-3 - 1.0).abs() < 0.08 && (lamp.overlap - truth.overlap).abs() < 0.01,
        "{lamp:?}"
    );
    // 919 V for a sine. Harmonics add to that, and the peak detector droops by up to 12 %.
    assert!((800.0..1100.0).contains(&lamp.peak_voltage), "{lamp:?}");

    host.send(&report.brightness(0.5).encode(), 19e-3);
    let truth = &host.0.summary().channels[0];
    let light = truth.brightness * truth.lamp_i_mean / SET_POINT;
    assert!((light - trial(chip).light_at_half).abs() < 0.02, "{light}");

    let report = host.send(&Command::Dim(5.0).encode(), 8e-3);
    assert!(report.vdim <= 2.5, "the host raised a set point to {} V", report.vdim);
    host.send(&Command::BrightnessFromPins.encode(), 18e-3);
    host.send(&Command::Off.encode(), 8e-3);
    let report = host.send(&Command::On.encode(), 10e-3);
    assert!(
        matches!(report.channels[0].fault, Fault::BrokenLamp | Fault::OverVoltage),
        "{report:?}"
    );
    assert!(matches!(report.channels[0].state, ChannelState::Off | ChannelState::Failed));
    assert_eq!(host.0.summary().violations, [""; 0]);
}

for_each_single_chip!(current_is_within_one_percent_over_supply_and_lamp);

/// These need longer runs.
mod slow {
    use super::*;

    for_each_single_chip!(
        "slow; run `make test`":
        default_design_settles_at_6_ma_in_its_time,
        missing_and_broken_lamps_stay_within_their_peaks,
        host_watches_and_dims_but_cannot_clear_a_fault
    );
}

#[test]
fn an_oz965_dimmed_to_nothing_holds_no_striking_voltage_until_adj_returns() {
    let events = [(0.0, "strike_delay = \"2ms\""), (4e-3, "adj = 0"), (30e-3, "adj = \"auto\"")];
    let (summary, trace) = run(&quick("oz965"), Target::Board, 45e-3, &events);
    assert!(trace.highest(0, 3.5e-3..4.5e-3, |cycle| cycle.lamp_v_peak) > 1700.0);
    assert!(trace.highest(0, 5.5e-3..30e-3, |cycle| cycle.lamp_v_peak) < 500.0);
    assert_eq!(summary.channels[0].failed_at.filter(|time| *time < 30.5e-3), None);
    assert!(trace.highest(0, 30e-3..1.0, |cycle| cycle.lamp_v_peak) > 1800.0);
}

#[test]
fn a_fault_after_the_hosts_off_and_on_latches_as_any_other() {
    let mut host = Host::new(&quick("bit3105"), &[(0.0, "lamp = \"open\"")]);
    host.send(&[], 8e-3);
    host.send(&Command::Off.encode(), 8e-3);
    assert_eq!(host.send(&Command::On.encode(), 30e-3).channels[0].state, ChannelState::Failed);
}

#[test]
#[ignore = "slow; run `make test`"]
fn no_burst_is_short_enough_to_trip_a_lamp_or_to_hide_its_loss() {
    for (chip, pin, dark) in [("oz9939", "dim", 1.5), ("bit3105", "dimdc", 2.0)].few(1) {
        // The first level is in force from the strike, and the shortest bursts are one cycle.
        let levels = [0.02, 0.006, 0.004, 0.01, -0.1, 0.7, 0.03]
            .map(|margin| format!("{pin} = {}", dark - margin));
        let mut events: Vec<_> = (0..).map(|step| f64::from(step) * 20e-3).zip(levels).collect();
        events.push((0.14, "lamp = \"open\"".into()));
        let (summary, trace) = run(&quick(chip), Target::Board, 0.18, &events);
        assert!(
            summary.channels[0].failed_at.is_some_and(|time| time > 0.14),
            "{chip}: {summary:#?}"
        );
        let highest = trace.highest(0, 30e-3..0.14, |cycle| cycle.lamp_i_peak);
        let steady = run(&quick(chip), Target::Board, 30e-3, &[(0.0, format!("{pin} = 0"))]).1;
        let ratio = highest / steady.highest(0, 28e-3..30e-3, |cycle| cycle.lamp_i_peak);
        println!("{chip}: bursts peak at {ratio:.2} × the steady peak");
        assert!(ratio <= 1.10, "{chip}: {ratio}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn quite_different_inverters_regulate_without_tuning() {
    for name in ["television-24v", "notebook-8v", "sign-48v"] {
        let text = std::fs::read_to_string(format!("designs/{name}.toml")).unwrap();
        let design = design(&text);
        let plant = design.controller.plant();
        let step = design.controller.timing().soft_start + 10e-3;
        let (_, trace) = run(&design, Target::Board, step + 8e-3, &[(step, "supply = \"90%\"")]);
        let error = |mean: f64| (mean / (plant.lamp.current * 0.900_316) - 1.0).abs();
        let [before, after] = [step, step + 8e-3]
            .map(|end| error(trace.mean(0, end - 3e-3..end, |cycle| cycle.lamp_i_mean)));
        let (last, _) = trace
            .cycles_of(0, step..1.0)
            .filter(|(_, cycle)| error(cycle.lamp_i_mean) > 0.02)
            .last()
            .unwrap();
        let recovery = last.end - step;
        println!(
            "{name}: error {:.2} %, back within 2 % in {:.1} ms",
            before.max(after) * 100.0,
            recovery * 1e3
        );
        assert!(before.max(after) <= 0.01 && recovery < 4e-3, "{name}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_lower_bandwidth_slows_the_current_loop() {
    let recovery = |loops: &str| {
        let design = design(&format!("chip = \"oz9939\"\noz9939.sstcmp = \"10nF\"\n{loops}"));
        let (_, trace) = run(&design, Target::Chip, 70e-3, &[(55e-3, "supply = \"110%\"")]);
        trace
            .cycles_of(0, 55e-3..1.0)
            .filter(|(_, cycle)| cycle.lamp_i_mean > 1.02 * SET_POINT)
            .count() as f64
    };
    let ratio = recovery("loops.current_bandwidth = \"99.5Hz\"") / recovery("");
    assert!((3.0..5.0).contains(&ratio), "a quarter of the bandwidth took {ratio} times as long");
}
