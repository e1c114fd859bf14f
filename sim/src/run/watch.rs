//! A controller with the safety monitor wired to its ports.

use super::target::Target;
use crate::engine::port_list;
use crate::files::design::Design;
use ccfl_bsp::Driver;
use ccfl_bsp::gateware::instrument;
use ccfl_bsp::pins::board_port;
use ccfl_rtl::circuit::Circuit;
use ccfl_rtl::description::{Description, Pin, Role, Switch};
use ccfl_rtl::instrument::Plan;
use ccfl_rtl::monitors::{InstrumentMonitor, Monitor};
use ccfl_rtl::ports::Ports;

/// A port, and whether it is low for what the chip's own pin is high for, or while its switch conducts.
pub(crate) type Polarized = (String, bool);

/// Where a target has one of the chip's digital pins. For an input that the design inverts, the
/// polarity is counted from the host's signal.
pub(crate) fn port_of(chip: &Description, pin: &Pin, target: Target) -> Polarized {
    match target {
        Target::Chip => (pin.name.into(), false),
        Target::Board => (board_port(chip, pin), matches!(pin.role, Role::Enable | Role::Strap(_))),
    }
}

/// The ports of switches A, B, C and D.
pub(crate) fn gate_ports(design: &Design, target: Target) -> [Option<Polarized>; 4] {
    let chip = design.controller.description();
    let as_on_the_chip = target == Target::Chip || design.driver() == Driver::PN;
    Switch::ALL.map(|switch| {
        let (name, active_low) = chip.gate(switch)?;
        let pin = chip.pins.iter().find(|pin| pin.name == name)?;
        Some((port_of(chip, pin, target).0, active_low && as_on_the_chip))
    })
}

/// Each of the monitor's inputs with its port, or with none where the target has no such thing.
fn sources(design: &Design, target: Target) -> Vec<(String, Option<Polarized>)> {
    let (chip, is_board) = (design.controller.description(), target == Target::Board);
    let pin = |wanted: &dyn Fn(&Pin) -> bool| chip.pins.iter().find(|pin| wanted(pin));
    let digital = |wanted: &dyn Fn(&Pin) -> bool| {
        let pin = pin(wanted)?;
        let (port, is_low) = port_of(chip, pin, target);
        Some((port, is_low != pin.is_inverted))
    };
    let plain = |port: &str, is_there: bool| is_there.then(|| (port.to_string(), false));
    let supply = pin(&|pin| matches!(pin.role, Role::Supply | Role::DividedSupply));
    let [a, b, c, d] = gate_ports(design, target);
    let named = [
        ("a_on", a),
        ("b_on", b),
        ("c_on", c),
        ("d_on", d),
        ("reset_pin", Some((if is_board { "reset_n" } else { "reset" }.into(), is_board))),
        ("in_reset", plain(if is_board { "in_reset" } else { "reset" }, true)),
        ("enable", digital(&|pin| pin.role == Role::Enable)),
        ("supply", supply.and_then(|pin| plain(if is_board { "vins" } else { pin.name }, true))),
        ("fault_in", plain("fault_in", is_board)),
        ("adc_fault", plain("adc_fault", is_board)),
        ("sel0", digital(&|pin| pin.name == "sel0")),
        ("sel1", digital(&|pin| pin.name == "sel1")),
        ("clk", plain("clk", !chip.has_hub && !is_board)),
        ("early_clk", plain("clk", !chip.has_hub && is_board)),
        ("striking", plain("striking", chip.has_talk())),
        ("hub_state", plain("hub_state", chip.has_hub)),
    ];
    let mut all = Vec::from_iter(named.map(|(input, port)| (input.to_string(), port)));
    let lists =
        ["state", "fault", "cause"].into_iter().take(if chip.extras.retries > 0 { 3 } else { 1 });
    for (list, n) in lists.flat_map(|list| (0..design.channels()).map(move |n| (list, n))) {
        all.push((format!("{list}_{n}"), plain(&chip.channel_port(list, n), true)));
    }
    let beats = (0..chip.extras.beats).map(|n| format!("beat_{n}"));
    all.extend(beats.map(|beat| (beat.clone(), Some((beat, false)))));
    all.extend(chip.has_talk().then(|| ("beat_0".into(), plain("clk", true))));
    all
}

/// `controller` and its `monitor`. It has the controller's ports, and then `broken` and `witnessed`,
/// which have a bit for each property of the chip's description.
pub fn watched(controller: Box<dyn Ports>, design: &Design, target: Target) -> Circuit {
    beside(controller, Box::new(Monitor::new(&design.controller)), sources(design, target))
}

/// The same for the design's instrument, with a bit for each property of its plan.
pub fn watched_instrument(design: &Design, plan: &Plan) -> Circuit {
    let mut monitor = InstrumentMonitor::new(plan);
    let (inputs, mut sources) = (port_list(&mut monitor), sources(design, Target::Board));
    sources.retain(|(input, _)| inputs.iter().any(|port| port.name == *input));
    sources.push(("probing".into(), Some(("probing".into(), false))));
    beside(instrument::board(&design.controller, plan, &design.board), Box::new(monitor), sources)
}

fn beside(
    mut controller: Box<dyn Ports>,
    monitor: Box<dyn Ports>,
    sources: Vec<(String, Option<Polarized>)>,
) -> Circuit {
    let ports = port_list(&mut controller);
    let mut circuit = Circuit::new(vec![("controller", controller), ("monitor", monitor)]);
    circuit.expose_each("controller", |_| true);
    for (input, source) in sources {
        let sink = format!("monitor.{input}");
        match source {
            Some((name, inverted)) => {
                let is_input = ports.iter().any(|port| port.name == name && port.is_input);
                let source = if is_input { name } else { format!("controller.{name}") };
                circuit.tap(&source, 0, inverted, &sink);
            }
            None => circuit.tie_low(&sink),
        }
    }
    circuit.expose_each("monitor", |port| ["broken", "witnessed"].contains(&port));
    circuit.finished()
}
