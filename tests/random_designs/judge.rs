//! Whether a design starts, regulates and dims.
//!
//! This shares nothing with the trial that `check` makes. It runs the built-in scenarios on the
//! board with the design's own timers, as `ccfl sim` does, and also looks at every cycle of the lamp.

use anyhow::{Result, bail, ensure};
use ccfl_rtl::units::{clocks, si};
use ccfl_sim::{Design, Options, Scenario, Simulation, Summary, Target, Trace};
use std::f64::consts::SQRT_2;

/// A steady lamp's cycles are all this near their mean, for this long.
const RIPPLE: f64 = 0.1;
const STEADY_TIME: f64 = 2e-3;
const HIGHEST_PEAK: f64 = 1.1;
/// Every `dimming` scenario ends at half the light or less.
const MOST_DIMMED_LIGHT: f64 = 0.55;

/// The error is the first way in which it falls short.
pub fn judge(design: &Design) -> Result<()> {
    // A chip's `dimming` includes the start-up, unless it has a `start-up` of its own.
    let shares_its_start = design.controller.description().shared_scenarios.is_some();
    let mut run = Run::of(design, if shares_its_start { "dimming" } else { "start-up" })?;
    run.is_steady_until(run.summary.expectations[0].time)?;
    if !shares_its_start {
        run = Run::of(design, "dimming")?;
    }
    if design.controller.timing().dimming_period == 0.0 {
        run.is_steady_until(run.summary.duration)?;
    }
    for channel in &run.summary.channels {
        let light = channel.light;
        ensure!(light > 0.0 && light < MOST_DIMMED_LIGHT, "dimmed, the light is {light:.3}");
    }
    Ok(())
}

struct Run {
    summary: Summary,
    trace: Trace,
}

impl Run {
    /// Ends at the first stop, broken rule or missed expectation.
    fn of(design: &Design, name: &str) -> Result<Self> {
        let (scenario, mut options) = (Scenario::built_in(name, design)?, Options::default());
        options.target = Target::Board;
        let mut simulation = Simulation::new(design, &scenario, &options)?;
        let (mut trace, limit) = (Trace::default(), design.controller.plant().lamp.limit * SQRT_2);
        loop {
            simulation
                .run_until(scenario.duration().min(simulation.now() + clocks(1e-3)), &mut trace);
            let summary = simulation.summary();
            let now = si(summary.duration, "s");
            ensure!(summary.violations.is_empty(), "{name}: {}", summary.violations.join("; "));
            for channel in &summary.channels {
                let (why, peak) = (channel.fault.explained_by(channel.cause), channel.lamp_v_peak);
                ensure!(channel.failed_at.is_none(), "{name}: stopped by {now}: {why}");
                ensure!(
                    peak <= HIGHEST_PEAK * limit,
                    "{name}: {:.2} of the limit by {now}",
                    peak / limit
                );
            }
            if let Some(miss) = summary.expectations.iter().find(|outcome| !outcome.met) {
                bail!("{name}: by {now}, expected {} and found {}", miss.expected, miss.found);
            }
            if simulation.now() >= scenario.duration() {
                return Ok(Self { summary, trace });
            }
        }
    }

    fn is_steady_until(&self, end: f64) -> Result<()> {
        for channel in 0..self.summary.channels.len() {
            let span = end - STEADY_TIME..end;
            let mean = self.trace.mean(channel, span.clone(), |cycle| cycle.lamp_i_mean);
            for (_, cycle) in self.trace.cycles_of(channel, span) {
                let part = cycle.lamp_i_mean / mean;
                ensure!((part - 1.0).abs() <= RIPPLE, "flickers by {}: {part:.2}", si(end, "s"));
            }
        }
        Ok(())
    }
}
