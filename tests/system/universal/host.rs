//! The host's signals as they come.

use super::*;

/// Gives the pin each value in turn, and expects its light.
fn dims(keys: &str, rest: &str, pin: &str, steps: &[(&str, f64)], time: f64) {
    let at = |step: usize| SETTLED + time * step as f64;
    let event =
        |(step, (value, _)): (usize, &(&str, f64))| (at(step), format!("{pin} = '{value}'"));
    let events = Events::from_iter(steps.iter().enumerate().map(event));
    let run = run(&universal(1, STAGES[0], keys, rest), at(steps.len()), &events);
    assert_all_running(&run);
    for (step, (value, expected)) in steps.iter().enumerate() {
        let found = light(&run, 0, at(step + 1) - 10e-3..at(step + 1));
        let tolerance = if *expected < 0.02 { 0.1 } else { 0.02 };
        assert!((found / expected - 1.0).abs() < tolerance, "{keys} {rest}, {value}: {found}");
    }
}

#[test]
#[ignore = "slow; run `make test`"]
fn a_voltage_dims_either_way_between_any_two_ends() {
    dims("", "", "vdim", &[("0.825V", 0.25), ("3.3V", 1.0), ("5V", 1.0)], 35e-3);
    let falling = "darkest = '2.5V', brightest = '0.5V', least_brightness = '10%'";
    dims(falling, "", "vdim", &[("2V", 0.25), ("4V", 0.1), ("0.5V", 1.0)], 35e-3);
    dims("", "inputs.invert = ['vdim']", "vdim", &[("2.475V", 0.25)], 35e-3);
}

#[test]
#[ignore = "slow; run `make test`"]
fn pulses_dim_from_100_hz_to_25_khz_and_of_either_polarity() {
    let steps = [
        ("25kHz 30%", 0.3),
        ("25kHz 1%", 0.01),
        ("100Hz 70%", 0.7),
        ("1kHz 10%", 0.1),
        ("high", 1.0),
    ];
    dims("dimming = 'pulses'", "", "pwm", &steps, 65e-3);
    let steps = [("200Hz 30%", 0.7), ("high", 0.2)];
    dims(
        "dimming = 'pulses', least_brightness = '20%'",
        "inputs.invert = ['pwm']",
        "pwm",
        &steps,
        60e-3,
    );
}

/// The start is over before the meter has given up waiting for an edge.
#[test]
fn a_pin_that_is_high_from_power_on_does_not_blink_the_lamps() {
    let run =
        run(&universal(1, STAGES[0], "dimming = 'pulses'", ""), 30e-3, &[(0.0, "pwm = 'high'")]);
    assert!(
        run.summary.timeline.iter().any(|it| it.what == "the start is over" && it.time < 15e-3)
    );
    assert_eq!(burst_starts(&run, 0, 5e-3..30e-3), [0.0; 0]);
    assert!((light(&run, 0, 15e-3..30e-3) - 1.0).abs() < 0.01);
}

#[test]
fn the_host_overrules_the_pin_until_it_gives_it_back() {
    let events = [(0.0, "vdim = 1.65, brightness = '10%'"), (50e-3, "brightness = 'pins'")];
    let run = run(&universal(1, STAGES[0], "", ""), 85e-3, &events);
    let [by_host, by_pin] = [50e-3, 85e-3].map(|end| light(&run, 0, end - 5e-3..end));
    assert!((by_host - 0.1).abs() < 0.003 && (by_pin - 0.5).abs() < 0.01, "{by_host} {by_pin}");
}

#[test]
fn enable_has_either_polarity() {
    for (rest, on, off) in [("", true, false), ("inputs.invert = ['ena']", false, true)] {
        let events = [
            (0.0, format!("ena = {off}")),
            (2e-3, format!("ena = {on}")),
            (4e-3, format!("ena = {off}")),
        ];
        let trace = run(&universal(2, STAGES[2], "", rest), 5e-3, &events).trace;
        let spans = [0.0..2e-3, 2e-3..4e-3, 4.001e-3..5e-3];
        assert_eq!(spans.map(|span| trace.conducts(3, span)), [false, true, false]);
    }
}
