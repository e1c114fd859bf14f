//! A controller with the safety monitor wired to its ports, in Rust and in Verilog.

use crate::engine::{PortInfo, port_list};
use crate::files::design::Design;
use crate::run::target::Target;
use ccfl_bsp::Driver;
use ccfl_bsp::pins::enable_pin;
use ccfl_rtl::circuit::Circuit;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::monitors::{
    ARRAY_PROPERTIES, ArrayMonitor, Property, SINGLE_PROPERTIES, SingleMonitor,
};
use ccfl_rtl::ports::Ports;
use ccfl_rtl::single::{Role, Switch};
use ccfl_rtl::verilog;

/// The outputs of every monitor.
const VERDICTS: [&str; 2] = ["broken", "witnessed"];

/// What a design's monitor watches, in the order of the bits of its outputs.
pub fn properties(design: &Design) -> &'static [Property] {
    if design.controller.profile().is_some() { &SINGLE_PROPERTIES } else { &ARRAY_PROPERTIES }
}

/// The ports of switches A, B, C and D, and whether each conducts when low.
pub(crate) fn gate_ports(design: &Design, target: Target) -> [Option<(&'static str, bool)>; 4] {
    let as_on_the_chip = target == Target::Chip || design.driver() == Driver::PN;
    let gates = match (design.controller.profile(), target) {
        (Some(profile), _) => Switch::ALL.map(|switch| profile.gate(switch)),
        (None, Target::Chip) => {
            [("pdr_a", true), ("ndr_b", false), ("pdr_c", true), ("ndr_d", false)].map(Some)
        }
        (None, Target::Board) => {
            [("gate_a", true), ("gate_b", false), ("gate_c", true), ("gate_d", false)].map(Some)
        }
    };
    gates.map(|gate| gate.map(|(port, active_low)| (port, active_low && as_on_the_chip)))
}

/// The monitor's inputs that come from a port of another name: the input, the port, its lowest
/// bit, and whether to invert it.
fn renamed_ports(design: &Design, target: Target) -> Vec<(&'static str, String, usize, bool)> {
    let gates = ["a_on", "b_on", "c_on", "d_on"].into_iter().zip(gate_ports(design, target));
    let gate = |(input, gate): (_, Option<(&str, bool)>)| {
        gate.map(|(port, low)| (input, port.into(), 0, low))
    };
    let mut renamed: Vec<_> = gates.filter_map(gate).collect();
    let pin = |role| design.controller.profile().and_then(|profile| profile.pin(role));
    let controls = match pin(Role::Enable) {
        Some(enable) => vec![("enable", enable)],
        None => ["ena", "sel0", "sel1"].map(|name| (name, name)).to_vec(),
    };
    if target == Target::Board {
        renamed.extend([
            ("reset_pin", "reset_n".into(), 0, true),
            ("adc_fault", "led".into(), 5, false),
        ]);
        renamed
            .extend(controls.into_iter().map(|(input, port)| (input, enable_pin(port), 0, true)));
    } else {
        let others = [("reset_pin", "reset"), ("in_reset", "reset")].into_iter().chain(controls);
        let others = others.chain(pin(Role::Supply).map(|port| ("supply", port)));
        renamed.extend(others.map(|(input, port)| (input, port.into(), 0, false)));
    }
    renamed
}

/// Where one of the monitor's inputs comes from.
struct Tap {
    input: usize,
    source: usize,
    lowest_bit: usize,
    inverted: bool,
}

/// The monitor of a design, and its wiring. Inputs that a target has no port for stay low.
pub struct Watch {
    monitor: Box<dyn Ports>,
    monitor_ports: Vec<PortInfo>,
    controller_ports: Vec<PortInfo>,
    taps: Vec<Tap>,
}

impl Watch {
    pub fn new(controller: &mut impl Ports, design: &Design, target: Target) -> Self {
        let renamed = renamed_ports(design, target);
        let mut monitor: Box<dyn Ports> = match &design.controller {
            Controller::Array(settings) => Box::new(ArrayMonitor::new(settings)),
            Controller::Single(settings) => Box::new(SingleMonitor::new(settings.profile())),
        };
        let (monitor_ports, controller_ports) = (port_list(&mut monitor), port_list(controller));
        let tap = |(input, port): (usize, &PortInfo)| {
            let row = renamed.iter().find(|row| row.0 == port.name);
            let (name, lowest_bit, inverted) =
                row.map_or((&*port.name, 0, false), |row| (&row.1, row.2, row.3));
            let source = controller_ports.iter().position(|port| port.name == name)?;
            Some(Tap { input, source, lowest_bit, inverted })
        };
        let taps = monitor_ports.iter().enumerate().filter_map(tap).collect();
        Self { monitor, monitor_ports, controller_ports, taps }
    }

    /// The controller's ports, then the monitor's `broken` and `witnessed`.
    pub fn ports(&self) -> Vec<PortInfo> {
        let verdicts = self.monitor_ports.iter().filter(|port| VERDICTS.contains(&&*port.name));
        self.controller_ports.iter().chain(verdicts).cloned().collect()
    }

    /// Module `top`, with those ports, around `controller`: an export of that name. It is only wires.
    pub fn verilog(&mut self, controller: &str) -> String {
        let declare = |port: &PortInfo| {
            format!(
                ", {} [{}:0] {}",
                if port.is_input { "input" } else { "output" },
                port.bits - 1,
                port.name
            )
        };
        let connect = |port: &PortInfo, to: &str| format!(", .{}({to})", port.name);
        let watch = |(index, port): (usize, &PortInfo)| match self
            .taps
            .iter()
            .find(|tap| tap.input == index)
        {
            Some(tap) => {
                let (source, not) =
                    (&self.controller_ports[tap.source].name, if tap.inverted { "~" } else { "" });
                connect(port, &format!("{not}{source}[{} +: {}]", tap.lowest_bit, port.bits))
            }
            None => connect(port, if port.is_input { "1'b0" } else { &port.name }),
        };
        let header: String = self.ports().iter().map(declare).collect();
        let controlled: String =
            self.controller_ports.iter().map(|port| connect(port, &port.name)).collect();
        let watched: String = self.monitor_ports.iter().enumerate().map(watch).collect();
        let monitor = verilog::export(&mut self.monitor, "monitor");
        format!(
            "{controller}\n{monitor}\nmodule top(input clock{header});\n\
             controller controller(.clock(clock){controlled});\n\
             monitor monitor(.clock(clock){watched});\nendmodule\n"
        )
    }

    /// The same thing as a block.
    pub fn circuit(self, controller: Box<dyn Ports>) -> Circuit {
        let mut circuit = Circuit::new(vec![("controller", controller), ("monitor", self.monitor)]);
        circuit.expose_all("controller");
        for Tap { input, source, lowest_bit, inverted } in self.taps {
            let (input, source) = (&self.monitor_ports[input], &self.controller_ports[source]);
            let part = if source.is_input { "" } else { "controller." };
            let (source, sink) =
                (format!("{part}{}", source.name), format!("monitor.{}", input.name));
            circuit.tap(&source, lowest_bit, inverted, &sink);
        }
        for verdict in VERDICTS {
            circuit.expose(verdict, &format!("monitor.{verdict}"));
        }
        circuit
    }
}
