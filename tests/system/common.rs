//! Running a scenario, and measuring what it did at the pins and the lamps.

use crate::trial::trial;
use ccfl_bsp::protocol::{Decoder, Report};
use ccfl_rtl::array::Settings;
use ccfl_rtl::units::{clocks, seconds};
use ccfl_sim::{
    Cycle, Design, EngineKind, Observer, Options, Pins, Scenario, Simulation, Status, Summary,
    Target,
};
use std::ops::Range;

/// The reference design, but with a strike time of 20 ms.
pub const QUICK: &str = "[oz972]\nctimr = \"20nF\"\n";

/// The longest that a failed lamp is driven, if it was not steadily lit.
pub const RESTRIKE_WAIT: f64 = 2.5e-3;

pub fn design(text: &str) -> Design {
    Design::parse(text, "test design").unwrap()
}

/// The settings of an array's design.
pub fn array(text: &str) -> Settings {
    *design(text).controller.array_settings().unwrap()
}

/// A single-channel chip's reference design, with a soft start of 20 to 25 ms at most and timers as short.
pub fn quick(chip: &str) -> Design {
    design(&format!("chip = \"{chip}\"\n{chip} = {{ {} }}", trial(chip).quick))
}

/// The same with the smallest timing parts and a fast loop, for the engines that are slow.
pub fn hasty_chip(chip: &str) -> Design {
    let timers = trial(chip).hasty;
    design(&format!(
        "chip = \"{chip}\"\n{chip} = {{ {timers} }}\nloops.current_bandwidth = \"1.5kHz\""
    ))
}

/// Makes each of these functions of a chip's name a test of every single-channel chip. Tests that
/// need an outside tool have the reason for ignoring them first.
macro_rules! for_each_single_chip {
    ($($reason:literal:)? $($test:ident),*) => {
        ccfl_rtl::with_single_chips!(crate::common::for_each_single_chip!([$($reason)?] [$($test)*]));
    };
    ([$($chip:ident)*] $reason:tt $tests:tt) => {
        $(crate::common::for_each_single_chip!(@$chip $reason $tests);)*
    };
    (@$chip:ident $reason:tt [$($test:ident)*]) => {
        mod $chip {$(crate::common::for_each_single_chip!(@$chip $reason $test);)*}
    };
    (@$chip:ident [$($reason:literal)?] $test:ident) => {
        #[test]
        $(#[ignore = $reason])?
        fn $test() {
            super::$test(stringify!($chip));
        }
    };
}
pub(crate) use for_each_single_chip;

/// A scenario from a length and `(time, "key = value, key = value")` pairs, in seconds.
pub fn scenario(design: &Design, duration: f64, events: &[(f64, impl AsRef<str>)]) -> Scenario {
    let event =
        |(at, keys): &(f64, _)| format!("{{ at = \"{at}s\", {} }}", AsRef::<str>::as_ref(keys));
    let events: Vec<String> = events.iter().map(event).collect();
    let text = format!("duration = \"{duration}s\"\nevent = [{}]", events.join(", "));
    Scenario::parse(&text, "test scenario", design).unwrap()
}

pub fn options(engine: EngineKind, target: Target) -> Options {
    let mut options = Options::default();
    (options.engine, options.target) = (Some(engine), target);
    options
}

/// Runs, and fails if the controller breaks a rule of the parts around it.
pub fn run(
    design: &Design,
    target: Target,
    duration: f64,
    events: &[(f64, impl AsRef<str>)],
) -> (Summary, Trace) {
    let scenario = scenario(design, duration, events);
    let mut trace = Trace::default();
    let simulation = Simulation::new(design, &scenario, &options(EngineKind::Compiled, target));
    let summary = simulation.unwrap().run(&mut trace);
    assert_eq!(summary.violations, [""; 0]);
    (summary, trace)
}

/// A computer on a simulated board's serial line.
pub struct Host(pub Simulation);

impl Host {
    pub fn new(design: &Design, events: &[(f64, &str)]) -> Self {
        let options = options(EngineKind::Compiled, Target::Board);
        Self(Simulation::new(design, &scenario(design, 1.0, events), &options).unwrap())
    }

    /// Sends bytes, and gives the last report of the time that follows.
    pub fn send(&mut self, bytes: &[u8], wait: f64) -> Report {
        self.0.exchange_serial(bytes);
        self.0.run_until(self.0.now() + clocks(wait), &mut ());
        let mut decoder = Decoder::default();
        self.0
            .exchange_serial(&[])
            .into_iter()
            .filter_map(|byte| decoder.push(byte))
            .last()
            .unwrap()
    }
}

/// Everything that a run showed.
#[derive(Default, PartialEq)]
pub struct Trace {
    pub pins: Vec<(u64, Pins)>,
    pub statuses: Vec<(u64, Status)>,
    pub cycles: Vec<(u64, Vec<Cycle>)>,
}

impl Observer for Trace {
    fn pins(&mut self, clock: u64, pins: &Pins) {
        self.pins.push((clock, *pins));
    }

    fn status(&mut self, clock: u64, status: &Status) {
        self.statuses.push((clock, *status));
    }

    fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        self.cycles.push((clock, channels.to_vec()));
    }
}

impl Trace {
    /// One channel's cycles that end in `span`, each with its start and end.
    pub fn cycles_of(
        &self,
        channel: usize,
        span: Range<f64>,
    ) -> impl Iterator<Item = (Range<f64>, &Cycle)> {
        let cycles = self
            .cycles
            .windows(2)
            .map(move |pair| (seconds(pair[0].0)..seconds(pair[1].0), &pair[1].1[channel]));
        cycles.filter(move |(time, _)| span.contains(&time.end))
    }

    /// A value of each of those cycles. There must be some, or a check of them could not fail.
    fn values(&self, channel: usize, span: Range<f64>, value: fn(&Cycle) -> f64) -> Vec<f64> {
        let values =
            Vec::from_iter(self.cycles_of(channel, span.clone()).map(|(_, cycle)| value(cycle)));
        assert!(!values.is_empty() && values.iter().all(|value| value.is_finite()), "in {span:?}");
        values
    }

    pub fn mean(&self, channel: usize, span: Range<f64>, value: fn(&Cycle) -> f64) -> f64 {
        let values = self.values(channel, span, value);
        values.iter().sum::<f64>() / values.len() as f64
    }

    pub fn highest(&self, channel: usize, span: Range<f64>, value: fn(&Cycle) -> f64) -> f64 {
        self.values(channel, span, value).into_iter().fold(f64::MIN, f64::max)
    }

    /// The first time from `after` on at which the channels in `mask` have been switched off for
    /// longer than any dead time.
    pub fn gates_off(&self, mask: u16, after: f64) -> Option<f64> {
        let start =
            self.pins.partition_point(|(clock, _)| *clock <= clocks(after)).saturating_sub(1);
        let mut off_since = None;
        for (clock, pins) in &self.pins[start..] {
            if off_since.is_some_and(|since| clock - since > 100) {
                break;
            }
            off_since = (pins.gates.any() & mask == 0).then(|| off_since.unwrap_or(*clock));
        }
        off_since.map(|clock| seconds(clock).max(after))
    }

    /// Whether any switch of the channels in `mask` turns on or is on at a change in `span`.
    pub fn conducts(&self, mask: u16, span: Range<f64>) -> bool {
        self.pins
            .iter()
            .any(|(clock, pins)| span.contains(&seconds(*clock)) && pins.gates.any() & mask != 0)
    }

    /// How much of `span` was in cycles that carried power.
    pub fn driven_time(&self, channel: usize, span: Range<f64>) -> f64 {
        let driven = self
            .cycles_of(channel, span.start..span.end + 1e-4)
            .filter(|(_, cycle)| cycle.overlap > 0.01);
        driven.map(|(time, _)| (time.end.min(span.end) - time.start.max(span.start)).max(0.0)).sum()
    }

    pub fn status_at(&self, time: f64) -> Status {
        self.statuses
            .iter()
            .rfind(|(clock, _)| seconds(*clock) <= time)
            .map(|(_, status)| *status)
            .unwrap_or_default()
    }
}
