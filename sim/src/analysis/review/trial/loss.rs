//! The runs of a trial in which the first lamp is missing, or breaks.

use super::Trial;
use super::symptom::Symptom;
use crate::files::scenario::Scenario;
use crate::models::open_loop::peak_at_a_break;
use crate::results::excess::Limit;
use crate::run::judge::LONGEST_OVER_CURRENT;
use crate::run::simulation::Simulation;
use anyhow::Result;
use ccfl_rtl::inverter::HIGHEST_RINGING;
use ccfl_rtl::units::clocks;
use std::f64::consts::SQRT_2;

/// After a lamp has broken, the tank has rung and been stopped or brought back in this time.
const AFTERMATH: f64 = 6e-3;
/// So many breaks, so many cycles apart, meet each thirtieth of a half cycle and all of a spread.
const BREAKS: u32 = 15;
const CYCLES_APART: f64 = 8.0 + 1.0 / BREAKS as f64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Loss {
    Missing,
    Breaks,
}

impl Trial {
    /// What is not safe about either loss.
    pub(super) fn lose_a_lamp(&self) -> Result<Vec<(Loss, Symptom)>> {
        let (controller, settled) = (&self.design.controller, self.steps[0].end);
        // The moment of a break only matters if the tank would ring too high with no stop at all.
        let harmless = HIGHEST_RINGING * SQRT_2 * controller.plant().lamp.limit;
        let breaks = if peak_at_a_break(controller) > harmless { BREAKS } else { 1 };
        let apart = CYCLES_APART / controller.timing().run_frequency;
        let mut moments = (0..breaks).map(|index| settled + f64::from(index) * apart);
        let broken = moments.find_map(|at| self.danger_after(at, at).transpose()).transpose()?;
        let dangers = [(Loss::Missing, self.danger_after(0.0, settled)?), (Loss::Breaks, broken)];
        Ok(dangers.into_iter().filter_map(|(loss, danger)| Some((loss, danger?))).collect())
    }

    /// The lamp goes `at` one time, and its loss has its full effect `from` another.
    fn danger_after(&self, at: f64, from: f64) -> Result<Option<Symptom>> {
        let text = format!(
            "duration = '{}s'\nevent = [{{ at = '{at}s', channel = 0, lamp = 'open' }}]",
            from + AFTERMATH + LONGEST_OVER_CURRENT
        );
        let scenario = Scenario::parse(&text, "the trial", &self.design)?;
        let mut simulation = Simulation::pooled(&self.engines, &self.design, &scenario)?;
        simulation.run_until(clocks(from + AFTERMATH), &mut ());
        let summary = simulation.summary();
        // The protection still has time to stop too much current.
        let is_open = summary.excesses.iter().any(|it| it.limit == Limit::UnstoppedCurrent);
        Ok(Symptom::of_danger(&if is_open { simulation.run(&mut ()) } else { summary }))
    }
}
