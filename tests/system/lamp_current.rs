//! What `check` says of the lamp's current, against a Fourier series, ngspice and the closed loop.

use crate::common::{design, provoke, quick};
use crate::spice::ngspice;
use crate::tiers::Cases;
use ccfl_rtl::units::seconds;
use ccfl_sim::models::open_loop::pulses;
use ccfl_sim::{Design, Discharge, Options, Review, Scenario, Simulation, Target, spice};
use num_complex::Complex64;
use std::f64::consts::{PI, SQRT_2, TAU};

const RMS: &str = "RMS current, with its harmonics";
const OFFER: &str = "sense resistor for the rated RMS";
const INTO_2K: &str = "peak current into 2 kΩ";

/// The last of that name, which is that of the highest supply if there is a range.
fn figure(review: &Review, name: &str) -> f64 {
    review.figures.iter().rfind(|figure| figure.name == name).expect(name).value
}

#[track_caller]
fn assert_near(what: &str, found: f64, expected: f64, tolerance: f64) {
    println!("{what}: {found:.5} against {expected:.5}");
    assert!((found / expected - 1.0).abs() <= tolerance, "{what}: {found}, not {expected}");
}

/// The RMS, rectified mean and peak of the current into a resistor, on the array's default tank.
fn fourier(supply: f64, overlap: f64, ohms: f64) -> [f64; 3] {
    let harmonic = |n: f64| {
        let s = Complex64::new(0.0, TAU * 63e3 * n);
        let series = 1.5e3 + s * 0.26 + 93.0 * 93.0 / (s * 1e-6);
        let shunt = 1.0 / ohms + 1.0 / 20e6 + s * 15e-12;
        let drive = 4.0 * supply * 93.0 / (n * PI) * (n * PI * overlap / 2.0).sin();
        (n, drive / (1.0 + series * shunt) / ohms)
    };
    let harmonics = Vec::from_iter((1..100).step_by(2).map(f64::from).map(harmonic));
    let at = |phase: f64| -> f64 {
        harmonics.iter().map(|(n, size)| (size * Complex64::cis(n * phase)).re).sum()
    };
    let wave = Vec::from_iter((0..1000).map(|step| at(TAU * f64::from(step) / 1e3).abs()));
    let rms = (wave.iter().map(|i| i * i).sum::<f64>() / 1e3).sqrt();
    [rms, wave.iter().sum::<f64>() / 1e3, wave.iter().copied().fold(0.0, f64::max)]
}

#[test]
fn a_bridges_figures_are_those_of_its_fourier_series() {
    let sine_mean = 6e-3 * 2.0 * SQRT_2 / PI;
    for supply in [12.0, 20.0] {
        let text = format!("inverter.supply = {supply}\nlamp.slope = 1");
        let review = Review::of(&design(&text));
        let holding = |which: usize, amperes: f64| {
            let wave = |overlap| fourier(supply, overlap, 650.0 / 6e-3);
            wave((0..20).fold(0.3, |overlap, _| overlap * amperes / wave(overlap)[which]))
        };
        let [rms, _, peak] = holding(1, sine_mean);
        assert_near("RMS", figure(&review, RMS), rms, 0.002);
        assert_near("crest factor", figure(&review, "crest factor"), peak / rms, 0.005);
        assert!(figure(&review, "half waves differ by") <= 0.003);
        assert_near("R1", figure(&review, OFFER), 1.28 / holding(0, 6e-3)[1], 0.002);

        let [.., peak] = fourier(supply, figure(&review, "maximum overlap"), 2e3);
        assert_near("into 2 kΩ", figure(&review, INTO_2K), peak, 0.02);
        let share = figure(&review, "current into 2 kΩ, against that");
        assert_near("its share", share, peak / 44.1e-3, 0.02);
    }
    let fast = Review::of(&design("chip = 'bit3105'\nbit3105.frequency = '120kHz'"));
    assert_eq!(figure(&fast, "0.7 mA per kHz, at most 70 mA"), 70e-3);
}

#[test]
fn the_closed_loop_carries_the_rms_current_that_check_gives_and_that_its_remedy_promises() {
    let notebook = |current: &str, more: &str| {
        design(&format!(
            "chip = 'oz9939'\noz9939 = {{ frequency = '55kHz', timer = '47nF', sstcmp = '10nF' }}\n\
             inverter.supply = [12, 14.8, 21]\n{more}\n[lamp]\ncurrent = '{current}'\n\
             highest_current = '6.8mA'\nvoltage = 650\nstrike = 1600\nlimit = 1900"
        ))
    };
    let at_21_volts = |current: &str| {
        let design = notebook(current, "corner.supply = '141.89%'");
        let (summary, _) = provoke(&design, Target::Chip, 25e-3, &[(0.0, "ena = true")]);
        assert_eq!(summary.passed(), summary.channels[0].lamp_i_rms <= 6.8e-3);
        summary.channels[0].lamp_i_rms
    };
    let review = Review::of(&notebook("6.5mA", ""));
    assert_near("at 21 V", figure(&review, RMS), at_21_volts("6.5mA"), 0.01);

    let warning =
        review.warnings.iter().find(|it| it.contains("over its highest current of 6.8 mA"));
    let (_, remedy) = warning.unwrap().split_once("`current` to ").unwrap();
    let (current, _) = remedy.split_once(',').unwrap();
    assert!((6.5e-3..=6.8e-3).contains(&at_21_volts(current)), "{current}");
    let warnings = Review::of(&notebook(current, "")).warnings;
    assert!(warnings.iter().all(|it| !it.contains("highest current")), "{warnings:?}");
}

#[test]
#[ignore = "slow; run `make test`"]
fn with_the_offered_resistor_the_lamp_carries_its_rated_rms_current() {
    let board =
        "chip = 'oz9939'\noz9939 = { timer = '47nF', sstcmp = '10nF' }\ninverter.supply = 16";
    let diodes = "rectifier = 'half-wave', filter_resistor = '4.7k', filter_cap = '10nF'";
    let with = |parts, ohms| design(&format!("{board}\nsense = {{ {parts}, resistor = {ohms} }}"));
    for (parts, before) in
        [("rectifier = 'precision'", design(board)), (diodes, with(diodes, 430.0))]
    {
        let review = Review::of(&before);
        assert!(figure(&review, RMS) > 1.05 * 6e-3);
        let after = with(parts, figure(&review, OFFER));
        assert_eq!(Review::of(&after).warnings, [""; 0]);
        let scenario = Scenario::built_in("start-up", &after).unwrap();
        let summary = Simulation::new(&after, &scenario, &Options::default()).unwrap().run(&mut ());
        assert!(summary.passed(), "{summary:?}");
        assert_near(parts, summary.channels[0].lamp_i_rms, 6e-3, 0.01);
    }
}

/// The RMS voltage and both peaks in a netlist's last 16 cycles.
fn wave(design: &Design, overlap: f64, load: &str, end: f64) -> [f64; 3] {
    let (controller, hertz) = (&design.controller, design.controller.timing().run_frequency);
    let period = seconds(ccfl_rtl::units::clocks(1.0 / hertz));
    let mut netlist = spice::subcircuit(design);
    netlist += &format!(
        "Xinverter supply a b c d present lamp inverter\nVsupply supply 0 {}\n{load}\n\
         .options method=gear\n.tran 40n {end:e} 0 100n uic\n",
        controller.plant().inverter.supply
    );
    for (gate, (on, length)) in "abcd".chars().zip(pulses(controller, hertz, overlap)) {
        let [on, length] = [on, length].map(seconds);
        let high = u8::from(length > 0.0);
        netlist +=
            &format!("V{gate} {gate} 0 pulse(0 {high} {on:e} 1n 1n {length:e} {period:e})\n");
    }
    let names = ["rms", "max", "min"].map(|kind| {
        let from = end - 16.0 * period;
        netlist += &format!(".meas tran v_{kind} {kind} v(lamp) from={from:e} to={end:e}\n");
        format!("v_{kind}")
    });
    let found = ngspice(&(netlist + ".end\n"), &[], &names);
    [found[0], found[1], -found[2]]
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn crest_factor_half_waves_and_the_current_into_2_kilohms_match_ngspice() {
    // One of each stage that has no Fourier series, because its diodes shape its pulses.
    for chip in ["oz968", "oz9939", "bit3105"].few(1) {
        let mut design = quick(chip);
        design.discharge = Discharge::resistor();
        let review = Review::of(&design);
        let overlap = figure(&review, "overlap when lit");
        let [rms, high, low] = wave(&design, overlap, "Vpresent present 0 1", 4e-3);
        assert_near(chip, figure(&review, "crest factor"), high.max(low) / rms, 0.01);
        let (found, expected) = (figure(&review, "half waves differ by"), (high - low).abs() / rms);
        assert!((found - expected).abs() < 0.01, "{chip}: {found}, not {expected}");

        let short = "Vpresent present 0 0\nRtouch lamp 0 2k";
        let overlap = design.controller.description().highest_overlap[0];
        let [_, high, low] = wave(&design, overlap, short, 20e-3);
        assert_near(chip, figure(&review, INTO_2K) * 2e3, high.max(low), 0.02);
    }
}
