//! `report.html`: one page that shows a run, of bounded size however long the run is.

pub(crate) mod charts;
mod close_up;
mod envelope;
pub(crate) mod page;
mod phases;
mod spectrum;

use crate::files::design::Design;
use crate::files::scenario::Scenario;
use crate::results::observer::{Analog, Cycle, Observer, Pins, Status};
use crate::results::summary::Summary;
use anyhow::Result;
use ccfl_rtl::description::Switch;
use close_up::CloseUp;
use envelope::{Envelope, Episodes};
use phases::Phases;
use spectrum::Spectrum;

/// An observer that keeps what the page needs.
pub struct Report {
    design: Design,
    envelope: Envelope,
    episodes: Episodes,
    phases: Phases,
    close_up: CloseUp,
    spectrum: Spectrum,
}

impl Report {
    /// A report of a run that is about to start.
    pub fn new(design: &Design, scenario: &Scenario) -> Self {
        Self {
            design: design.clone(),
            envelope: Envelope::new(design.channels(), scenario.duration()),
            episodes: Episodes::default(),
            phases: Phases::default(),
            close_up: CloseUp::new(design),
            spectrum: Spectrum::new(design),
        }
    }

    /// The self-contained page. `title` is shown as text, whatever it contains.
    pub fn html(&self, title: &str, summary: &Summary) -> Result<String> {
        let lamp = self.design.controller.plant().lamp;
        let gates = Switch::ALL.map(|switch| self.design.controller.description().gate(switch));
        let sections = [
            self.envelope.section(&lamp, summary.channel_of_interest())?,
            self.episodes.section(&lamp)?,
            self.phases.section(self.design.channels())?,
            self.close_up.section(&gates)?,
            self.spectrum.section()?,
        ];
        Ok(page::of_run(title, &self.design, summary, &sections))
    }
}

impl Observer for Report {
    fn pins(&mut self, clock: u64, pins: &Pins) {
        self.phases.pins(pins);
        self.close_up.pins(clock, pins);
        self.spectrum.pins(clock, pins);
    }

    fn status(&mut self, clock: u64, status: &Status) {
        self.episodes.status(clock, status);
        self.close_up.status(status);
        self.spectrum.status(status);
    }

    fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        self.envelope.cycle(clock, channels);
        self.episodes.cycle(clock, channels);
        self.phases.cycle(clock, channels);
        self.close_up.cycle(clock, channels);
    }

    fn analog(&mut self, clock: u64, channels: &[Analog]) {
        self.close_up.analog(clock, channels);
    }

    fn wants_detail(&self, clock: u64) -> bool {
        self.close_up.is_open(clock)
    }
}
