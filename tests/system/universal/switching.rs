//! The spread spectrum and the staggered bridges.

use super::*;
use crate::common::{options, scenario};
use crate::tiers::Cases;
use ccfl_rtl::units::{clocks, seconds};
use ccfl_sim::{Analog, EngineKind, Observer, Pins, Report, Simulation};

/// +1 or −1 while a channel's switches put the supply across its primary.
fn polarity(pins: &Pins, channel: usize, has_one_pair: bool) -> i64 {
    let [a, b, c, d] = pins.gates.of(channel);
    i64::from(a && (d || has_one_pair)) - i64::from(b && (c || has_one_pair))
}

#[test]
fn a_spread_of_six_percent_keeps_every_cycle_balanced_and_its_current_within_five() {
    for (stage, khz) in
        STAGES.into_iter().flat_map(|stage| [(stage, 50.0), (stage, 65.0)]).one_in(5)
    {
        let keys = format!("frequency = '{khz}kHz', spread = '6%', stagger = true");
        let (run, steady) =
            (run(&universal(3, stage, &keys, ""), 34e-3, &no_events()), 24e-3..34e-3);
        let [slowest, fastest] =
            extremes(frequencies(&run, steady.clone())).map(|it| it / (khz * 1e3));
        assert!(
            (slowest - 0.94).abs() < 0.007 && (fastest - 1.06).abs() < 0.007,
            "{slowest} {fastest}"
        );
        for channel in 0..3 {
            let cycles = run.trace.cycles_of(channel, steady.clone());
            let [lowest, highest] = extremes(cycles.map(|(_, cycle)| cycle.lamp_i_mean / RATED));
            println!("{stage} at {khz} kHz: the current is from {lowest:.3} to {highest:.3}");
            assert!(lowest > 0.95 && highest < 1.05);

            let edges = run
                .trace
                .pins
                .iter()
                .map(|(clock, pins)| (*clock, polarity(pins, channel, stage != STAGES[0])));
            let mut edges = Vec::from_iter(edges);
            edges.dedup_by_key(|(_, polarity)| *polarity);
            let pulses = edges.windows(2).map(|pair| pair[0].1 * (pair[1].0 - pair[0].0) as i64);
            let pulses = Vec::from_iter(pulses.filter(|area| *area != 0));
            assert!(pulses.len() > 3000 && pulses.chunks_exact(2).all(|pair| pair[0] == -pair[1]));
        }
    }
}

/// The supply's current, every 80 ns from `SETTLED` on.
#[derive(Default)]
struct SupplyCurrent {
    pins: Pins,
    amperes: Vec<f64>,
}

impl Observer for SupplyCurrent {
    fn pins(&mut self, _: u64, pins: &Pins) {
        self.pins = *pins;
    }

    fn wants_detail(&self, clock: u64) -> bool {
        seconds(clock) >= SETTLED
    }

    fn analog(&mut self, clock: u64, channels: &[Analog]) {
        let drawn = |(n, channel): (usize, &Analog)| {
            polarity(&self.pins, n, false) as f64 * channel.primary_i
        };
        if clock > clocks(SETTLED) {
            self.amperes.push(channels.iter().enumerate().map(drawn).sum());
        }
    }
}

fn simulation(design: &Design, duration: f64) -> (Simulation, Report) {
    let scenario = scenario(design, duration, &no_events());
    let options = options(EngineKind::Compiled, Target::Board);
    (Simulation::new(design, &scenario, &options).unwrap(), Report::new(design, &scenario))
}

#[test]
fn staggering_at_least_halves_the_supplys_ripple() {
    for channels in [3, 12].few(1) {
        let [together, staggered] = [false, true].map(|stagger| {
            let design = universal(channels, STAGES[0], &format!("stagger = {stagger}"), "");
            let mut supply = SupplyCurrent::default();
            simulation(&design, SETTLED + 1e-3).0.run(&mut supply);
            let mean = |of: &dyn Fn(f64) -> f64| {
                supply.amperes.iter().map(|it| of(*it)).sum::<f64>() / supply.amperes.len() as f64
            };
            let (amperes, [_, peak]) = (mean(&|it| it), extremes(supply.amperes.iter().copied()));
            let ripple = mean(&|it| (it - amperes).powi(2)).sqrt();
            println!(
                "{channels}, {stagger}: mean {amperes:.2} A, peak {peak:.2} A, ripple {ripple:.2} A"
            );
            // Each lamp takes 3.9 W from 12 V, and the rest is losses.
            assert!((0.325..0.38).contains(&(amperes / channels as f64)));
            ripple
        });
        assert!(staggered < together / 2.0);
    }
}

/// A triangle of ±3.3 kHz at 430 Hz makes some 15 lines of one, and so each is about 11 dB down.
#[test]
#[ignore = "slow; run `make test`"]
fn the_report_shows_the_spectrum_with_and_without_the_spread() {
    let [spread, plain] = ["spread = '6%'", ""].map(|keys| {
        let (simulation, mut report) = simulation(&universal(1, STAGES[0], keys, ""), 26e-3);
        let summary = simulation.run(&mut report);
        report.html("spread", &summary).unwrap()
    });
    let (_, section) = spread.split_once("<h2>Spectrum</h2>").unwrap();
    let lowered = |after: &str| after.split(' ').next().unwrap().parse::<f64>().unwrap();
    let lowered = Vec::from_iter(section.split("<b>").skip(1).take(3).map(lowered));
    println!("the harmonics are lower by {lowered:?} dB");
    assert!((8.0..13.0).contains(&lowered[0]) && lowered.is_sorted(), "{lowered:?}");
    assert!(section.contains("without the spread") && !plain.contains("Spectrum"));
}
