//! The `[inputs]` table: what lies between a host's signals and the chip.

use super::Design;
use crate::files::input::{Entry, Unit, exact};
use anyhow::Result;
use ccfl_bsp::pins::resistor;
use ccfl_bsp::ports::board_port;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::description::{Pin, Role};
use ccfl_rtl::units::si;

/// Inverts the controller's inputs as the table says, and gives the dimming pin's filter.
pub(super) fn read(entry: &Entry, controller: &mut Controller) -> Result<Option<f64>> {
    let table = entry.table(&["invert", "filter"])?;
    let listed = table.get("invert").filter(|list| !list.is_empty_list());
    for item in listed.map_or(Ok(Vec::new()), Entry::items)? {
        let name = item.text()?.to_lowercase();
        controller.invert(&name).map_err(|why| item.refuse(why))?;
    }
    let seconds = |entry: &Entry| entry.within(entry.quantity(Unit::Second)?, 1e-6..=1.0, "s");
    table.get("filter").filter(|entry| !entry.is_word("none")).map(seconds).transpose()
}

impl Design {
    /// The table's lines and their comments, unless it is empty.
    pub(super) fn input_lines(&self, for_simulator: bool) -> Vec<(String, String)> {
        let names = Vec::from_iter(self.controller.description().inverted().map(|pin| pin.name));
        let invert = (!names.is_empty())
            .then(|| (format!("invert = {names:?}"), "The host has the other polarity on these."));
        let filter = self.dimming_filter.filter(|_| for_simulator).map(|seconds| {
            let about = "For the simulator: R times C in front of the dimming pin.";
            (format!("filter = {:?}", exact(seconds, "s")), about)
        });
        let mut lines = Vec::from_iter(invert.into_iter().chain(filter));
        if !lines.is_empty() {
            lines.insert(0, ("\n[inputs]".into(), ""));
        }
        lines.into_iter().map(|(line, about)| (line, about.into())).collect()
    }

    /// Each input that the table changes, and what that means for its wiring.
    #[doc(hidden)]
    pub fn changed_inputs(&self) -> Vec<(&'static str, String)> {
        let chip = self.controller.description();
        let meaning = |pin: &Pin| match pin.role {
            Role::Dimming { mirror: Some(volts), .. } => {
                format!("inverted: the chip sees {} less the pin's voltage", si(volts, "V"))
            }
            _ => {
                let runs = if pin.role == Role::Enable { ", so low runs the chip" } else { "" };
                let port = board_port(pin);
                let wiring = resistor(pin).map(|needs| format!(": {needs}")).unwrap_or_default();
                format!("inverted{runs}; the board's pin is `{port}`{wiring}")
            }
        };
        let dimming = chip.pins.iter().find(|pin| pin.is_dimming()).zip(self.dimming_filter);
        let filtered = dimming.map(|(pin, seconds)| {
            (pin.name, format!("simulated behind a filter of {}", si(seconds, "s")))
        });
        chip.inverted().map(|pin| (pin.name, meaning(pin))).chain(filtered).collect()
    }
}
