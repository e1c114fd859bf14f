//! The evidence that the proofs are not empty.

use crate::files::design::Design;
use crate::files::scenario::{Scenario, polarity_line};
use crate::run::simulation::{Options, Simulation};
use crate::run::target::Target;
use anyhow::Result;
use ccfl_rtl::description::{Property, Role};

/// So many clocks pass between two questions whether to go on.
const SLICE: u64 = 100_000;

/// The properties whose situation a simulation of the real, uncut board comes to.
///
/// The first gate switches tens of thousands of clocks after power-up, which is too deep for a model checker
/// to find and takes a simulator a moment. The simulation ends when it has seen them all, or when
/// `may_go_on` says no.
pub fn witnessed(design: &Design, may_go_on: impl Fn() -> bool) -> Result<Vec<Property>> {
    let options = Options { target: Target::Board, ..Options::default() };
    let scenario = Scenario::parse(&witness_scenario(design), "witness", design)?;
    let mut simulation = Simulation::new(design, &scenario, &options)?;
    let mut seen = Vec::new();
    while seen != design.properties() && simulation.now() < scenario.duration() && may_go_on() {
        simulation.run_until(scenario.duration().min(simulation.now() + SLICE), &mut ());
        seen = simulation.flagged("witnessed");
    }
    Ok(seen)
}

/// Takes the board through every stop while it switches, and then to a fault of its lamps.
fn witness_scenario(design: &Design) -> String {
    let chip = design.controller.description();
    let enable = chip.pin(Role::Enable).unwrap_or_default();
    // A short fails a hub's channel soon, whatever its CTIMR. The others may take it for a lit lamp.
    let (lamp, wait, last) = match chip.has_hub {
        true => ("shorted", "sst + 26ms", "sel0 = false, sel1 = false"),
        false => ("open", "sst + timer + 40ms", "supply = \"100%\""),
    };
    let polarity = polarity_line(design);
    let lamps = design.lamps_per_channel();
    let faults = (0..design.channels() * lamps).map(|n| {
        format!(
            "{{ at = 0, channel = {}, position = {}, lamp = \"{lamp}\" }},",
            n / lamps,
            n % lamps
        )
    });
    format!(
        r#"{polarity}duration = "{wait}"
event = [{}
    {{ at = "1.6ms", {enable} = false }}, {{ at = "1.7ms", {enable} = true }},
    {{ at = "4.8ms", supply = "0%" }}, {{ at = "4.9ms", supply = "100%" }},
    {{ at = "8.0ms", power_cycle = true }},
    {{ at = "9.7ms", fault_input = true }}, {{ at = "9.8ms", fault_input = false, power_cycle = true }},
    {{ at = "11.5ms", adc = "missing" }}, {{ at = "11.6ms", adc = "healthy", power_cycle = true }},
    {{ at = "13.1ms", {last} }},
]"#,
        faults.collect::<String>()
    )
}
