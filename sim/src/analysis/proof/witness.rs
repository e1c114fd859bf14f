//! The evidence that the proofs are not empty.

use crate::files::design::Design;
use crate::files::scenario::{Scenario, polarity_line};
use crate::run::instrument::SimulatedInstrument;
use crate::run::simulation::{Options, Simulation};
use crate::run::target::Target;
use anyhow::Result;
use ccfl_bsp::protocol::Link;
use ccfl_bsp::protocol::instrument::{Probe, choose};
use ccfl_rtl::description::{Property, Role};
use ccfl_rtl::instrument::{Kicks, Plan};
use ccfl_rtl::units::seconds;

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

/// The same for the design's instrument, whose host asks for one probe after another.
pub fn witnessed_on_instrument(
    design: &Design,
    plan: &Plan,
    may_go_on: impl Fn() -> bool,
) -> Result<Vec<Property>> {
    let enable = design.controller.description().pin(Role::Enable).unwrap_or_default();
    // Each stop has time for two probes before it.
    let span = 3.0 * seconds(plan.rest) + 3e-3;
    let stops = [
        [format!("{enable} = false"), format!("{enable} = true")],
        ["fault_input = true".into(), "fault_input = false, power_cycle = true".into()],
        ["adc = 'missing'".into(), "adc = 'healthy', power_cycle = true".into()],
        ["power_cycle = true".into(), "power_cycle = true".into()],
    ];
    let events = (1..).zip(stops).map(|(number, [stop, release])| {
        let at = f64::from(number) * span;
        format!("{{ at = '{at}s', {stop} }}, {{ at = '{}s', {release} }},", at + 1e-4)
    });
    let (polarity, events) = (polarity_line(design), String::from_iter(events));
    let text = format!("{polarity}duration = '{}s'\nevent = [{events}]", 5.0 * span);
    let scenario = Scenario::parse(&text, "witness", design)?;
    let mut board = SimulatedInstrument::new(design, plan, &scenario)?;
    let probe = Probe { kicks: Kicks::Two, delay: 3, first_scan: 0, reads_voltage: true };
    let (request, mut seen) = ([choose(u16::MAX), probe.encode(0)].concat(), Vec::new());
    while seen != plan.properties && board.seconds() < 5.0 * span && may_go_on() {
        board.exchange(&request)?;
        board.wait(300e-6);
        seen = board.witnessed();
    }
    Ok(seen)
}

/// Takes the board through every stop while it switches, and then to a fault of its lamps.
fn witness_scenario(design: &Design) -> String {
    let chip = design.controller.description();
    let enable = chip.pin(Role::Enable).unwrap_or_default();
    // A short fails a channel sooner than its strike time would, but only a voltage sense shows one.
    let lamp = if chip.is_blind() { "open" } else { "shorted" };
    // With every strap low, some channels are not selected.
    let straps = chip.pins.iter().filter(|pin| matches!(pin.role, Role::Strap(_)));
    let straps = String::from_iter(straps.map(|pin| format!("{} = false, ", pin.name)));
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
        r#"{polarity}duration = "sst + timer + 40ms"
event = [{}
    {{ at = "1.6ms", {enable} = false }}, {{ at = "1.7ms", {enable} = true }},
    {{ at = "3.2ms", trip_voltage_glitch = "200ns" }},
    {{ at = "4.8ms", supply = "0%" }}, {{ at = "4.9ms", supply = "100%" }},
    {{ at = "8.0ms", power_cycle = true }},
    {{ at = "9.7ms", fault_input = true }}, {{ at = "9.8ms", fault_input = false, power_cycle = true }},
    {{ at = "11.5ms", adc = "missing" }}, {{ at = "11.6ms", adc = "healthy", power_cycle = true }},
    {{ at = "13.1ms", {straps}supply = "100%" }},
]"#,
        faults.collect::<String>()
    )
}
