//! The lamps that every controller must light, and the designs that it must light them in.

use crate::common::{QUICK, Trace, design, quick, run};
use crate::tiers::is_campaign;
use crate::trial::{Dimming, trial};
use crate::universal::{STAGES, universal};
use ccfl_sim::{Design, Summary, Target};
use std::f64::consts::SQRT_2;

/// Slope, time constant and the current at the strike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lamp(pub f64, pub f64, pub f64);

pub const DEFAULT: Lamp = Lamp(-0.15, 30e-6, 0.05);

/// Every corner of the family, three lamps from inside it, and a resistor.
pub const FAMILY: [Lamp; 12] = [
    DEFAULT,
    Lamp(-0.25, 10e-6, 0.02),
    Lamp(-0.25, 150e-6, 0.02),
    Lamp(0.5, 10e-6, 0.2),
    Lamp(0.5, 150e-6, 0.02),
    Lamp(1.0, 30e-6, 0.05),
    Lamp(-0.25, 10e-6, 0.2),
    Lamp(-0.25, 150e-6, 0.2),
    Lamp(0.5, 10e-6, 0.02),
    Lamp(0.5, 150e-6, 0.2),
    Lamp(-0.25, 40e-6, 0.05),
    Lamp(0.0, 70e-6, 0.1),
];

impl Lamp {
    pub fn keys(self) -> [String; 3] {
        let Self(slope, time_constant, strike_current) = self;
        [
            format!("slope = {slope}"),
            format!("time_constant = {time_constant}"),
            format!("strike_current = \"{}%\"", strike_current * 100.0),
        ]
    }
}

pub type Events = Vec<(f64, String)>;

/// A shipped design, with the shortest timers that leave it time to start.
pub struct Subject {
    pub name: &'static str,
    pub design: Design,
    /// The mean of the rectified rated current, and the peak of the voltage limit.
    pub set_point: f64,
    pub limit: f64,
    /// By then every lamp has settled.
    pub settled: f64,
    /// From one burst to the next, or 5 ms where there are none.
    pub period: f64,
}

impl Subject {
    pub fn new(name: &'static str) -> Self {
        let text = std::fs::read_to_string(format!("designs/{name}.toml")).unwrap_or_default();
        let design = match name {
            "oz976" => design(QUICK),
            "old-push-pull" => design(&(text + &trial("oz9939").quick.replace(", ", "\n"))),
            "television-24v" | "monitor-zvs" | "old-full-bridge" | "pairs-24v" => {
                design(&(text + QUICK))
            }
            "sign-48v" | "half-bridge-24v" => {
                design(&text.replace("[oz9939]", "[oz9939]\ntimer = \"30nF\"\nsstcmp = \"10nF\""))
            }
            "notebook-8v" => design(&text),
            "ballast-12v" => design(&text.replace("[bit3105]", "[bit3105]\nsst = \"5nF\"")),
            "oz965-unsensed" => design(&(text + "sst = \"100nF\"")),
            stage if STAGES.contains(&stage) => {
                universal(12, stage, "stop = 'individual', strike_time = '20ms'", "")
            }
            chip => quick(chip),
        };
        let (lamp, timing) = (design.controller.plant().lamp, design.controller.timing());
        let bursts = f64::from(design.controller.description().bursts_per_period);
        let period =
            if timing.dimming_period > 0.0 { timing.dimming_period / bursts } else { 5e-3 };
        Self {
            name,
            set_point: design.controller.tuning().plant.lamp.current * 0.900_316,
            limit: lamp.limit * SQRT_2,
            settled: timing.soft_start.max(15e-3) + 3e-3,
            period,
            design,
        }
    }

    /// The family. An array has it all in one run. A single chip needs a run for each lamp, and
    /// outside the campaign it has only the steepest and slowest.
    pub fn family(&self) -> &'static [Lamp] {
        if self.design.channels() > 1 || is_campaign() { &FAMILY } else { &FAMILY[2..3] }
    }

    pub fn has_bursts(&self) -> bool {
        self.design.controller.timing().dimming_period > 0.0
    }

    /// The event that sets a brightness from 0 to 1, by the datasheet's law.
    pub fn dim(&self, brightness: f64) -> String {
        let Dimming { pin, darkest, brightest } = trial(self.design.chip()).dimming;
        format!("{pin} = {:.4}", darkest + (brightest - darkest) * brightness)
    }

    /// Runs the board until each of `lamps` has had a channel, and shows each channel to `judge`.
    pub fn with_each(
        &self,
        lamps: &[Lamp],
        duration: f64,
        events: &[(f64, String)],
        mut judge: impl FnMut(Lamp, &Run, usize),
    ) {
        for lamps in lamps.chunks(self.design.channels()) {
            let run = self.run(lamps, duration, events);
            lamps.iter().enumerate().for_each(|(channel, lamp)| judge(*lamp, &run, channel));
        }
    }

    /// With these lamps in the first channels, and the default one in the others.
    pub fn run(&self, lamps: &[Lamp], duration: f64, events: &[(f64, String)]) -> Run {
        let mut all = Events::from_iter(
            self.design.controller.array_settings().map(|_| (0.0, "ind = true".into())),
        );
        for (channel, lamp) in lamps.iter().enumerate() {
            all.extend(self.to_lamps(channel, 0.0, &lamp.keys().join(", ")));
        }
        all.extend_from_slice(events);
        let (summary, trace) = run(&self.design, Target::Board, duration, &all);
        Run { summary, trace }
    }

    /// An event for every lamp of a channel.
    pub fn to_lamps(&self, channel: usize, at: f64, keys: &str) -> Events {
        let positions = 0..self.design.lamps_per_channel();
        positions.map(|n| (at, format!("channel = {channel}, position = {n}, {keys}"))).collect()
    }
}

pub struct Run {
    pub summary: Summary,
    pub trace: Trace,
}

impl Run {
    /// The integral of the lamp's current over each burst that begins after `from` and is followed
    /// by another before `to`.
    pub fn lights(&self, channel: usize, from: f64, to: f64) -> Vec<f64> {
        let (mut lights, mut was_driven) = (Vec::new(), true);
        for (time, cycle) in self.trace.cycles_of(channel, from..to) {
            if !std::mem::replace(&mut was_driven, cycle.overlap > 0.0) && was_driven {
                lights.push(0.0);
            }
            if let Some(light) = lights.last_mut() {
                *light += cycle.lamp_i_mean * (time.end - time.start);
            }
        }
        lights.pop();
        lights
    }
}

/// The worst value of one figure, and the cases that went over its limit.
pub struct Figure {
    name: String,
    limit: f64,
    worst: Option<(f64, String)>,
    misses: Vec<String>,
}

impl Figure {
    pub fn at_most(limit: f64, subject: &Subject, name: &str) -> Self {
        Self { name: format!("{}: {name}", subject.name), limit, worst: None, misses: Vec::new() }
    }

    pub fn add(&mut self, value: f64, case: impl std::fmt::Debug) {
        if value > self.limit || value.is_nan() {
            self.misses.push(format!("{}: {value:.4} with {case:?}", self.name));
        }
        if self.worst.as_ref().is_none_or(|(worst, _)| value > *worst) {
            self.worst = Some((value, format!("{case:?}")));
        }
    }
}

/// Prints each figure, and fails unless all were measured and are within their limits.
pub fn conclude(figures: impl IntoIterator<Item = Figure>) {
    let mut misses = Vec::new();
    for figure in figures {
        let (worst, case) = figure.worst.expect("the figure was measured");
        println!("{}: {worst:.4}, with {case}", figure.name);
        misses.extend(figure.misses);
    }
    assert!(misses.is_empty(), "over the limit:\n{}", misses.join("\n"));
}
