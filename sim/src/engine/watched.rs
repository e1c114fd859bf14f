//! A controller with the safety monitor wired to its ports, in Rust and in Verilog.

use super::{Engine, Native, Port, PortInfo, port_list};
use crate::{Design, Target};
use ccfl_bsp::Driver;
use ccfl_rtl::monitors::SafetyMonitor;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::verilog;

/// Where one of the monitor's inputs comes from.
struct Tap {
    input: usize,
    source: usize,
    lowest_bit: usize,
    inverted: bool,
}

/// The monitor of a design, and its wiring. Inputs that a target has no port for stay low.
pub struct Watch {
    monitor: SafetyMonitor,
    monitor_ports: Vec<PortInfo>,
    controller_ports: Vec<PortInfo>,
    taps: Vec<Tap>,
}

impl Watch {
    pub fn new(controller: &mut impl Ports, design: &Design, target: Target) -> Self {
        let p_switches = design.board.driver == Driver::PN;
        // The monitor's input, the controller's port, its lowest bit, and whether to invert it.
        let renamed: &[(&str, &str, usize, bool)] = match target {
            Target::Chip => &[
                ("a_on", "pdr_a", 0, true),
                ("b_on", "ndr_b", 0, false),
                ("c_on", "pdr_c", 0, true),
                ("d_on", "ndr_d", 0, false),
                ("reset_pin", "reset", 0, false),
                ("in_reset", "reset", 0, false),
            ],
            Target::Board => &[
                ("a_on", "gate_a", 0, p_switches),
                ("b_on", "gate_b", 0, false),
                ("c_on", "gate_c", 0, p_switches),
                ("d_on", "gate_d", 0, false),
                ("reset_pin", "reset_n", 0, true),
                ("ena", "ena_n", 0, true),
                ("sel0", "sel0_n", 0, true),
                ("sel1", "sel1_n", 0, true),
                ("adc_fault", "led", 5, false),
            ],
        };
        let mut monitor = SafetyMonitor::new(&design.settings);
        let (monitor_ports, controller_ports) = (port_list(&mut monitor), port_list(controller));
        let tap = |(input, port): (usize, &PortInfo)| {
            let same_name = (&*port.name, &*port.name, 0, false);
            let (_, name, lowest_bit, inverted) =
                renamed.iter().copied().find(|row| row.0 == port.name).unwrap_or(same_name);
            let source = controller_ports.iter().position(|port| port.name == name)?;
            Some(Tap { input, source, lowest_bit, inverted })
        };
        let taps = monitor_ports.iter().enumerate().filter_map(tap).collect();
        Self { monitor, monitor_ports, controller_ports, taps }
    }

    /// The controller's ports, then the monitor's `broken` and `witnessed`.
    pub fn ports(&self) -> Vec<PortInfo> {
        let verdicts = self.monitor_ports.iter().filter(|port| !port.is_input);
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

    /// The same thing on the native engine.
    pub fn beside<E: Engine>(self, controller: E) -> Watched<E> {
        let ports = self.ports();
        Watched { controller, monitor: Native::new(self.monitor), taps: self.taps, ports }
    }
}

/// An engine, and a native monitor that sees its ports as they are just before each clock edge.
pub struct Watched<E> {
    controller: E,
    monitor: Native<SafetyMonitor>,
    taps: Vec<Tap>,
    ports: Vec<PortInfo>,
}

impl<E: Engine> Engine for Watched<E> {
    fn ports(&self) -> &[PortInfo] {
        &self.ports
    }

    fn set(&mut self, port: Port, value: u32) {
        self.controller.set(port, value);
    }

    fn get(&self, port: Port) -> u32 {
        if port.0 < self.controller.ports().len() {
            self.controller.get(port)
        } else {
            self.monitor.get(self.monitor.port(&self.ports[port.0].name))
        }
    }

    fn tick(&mut self) {
        for tap in &self.taps {
            let value = self.controller.get(Port(tap.source)) >> tap.lowest_bit;
            let mask = (1 << self.monitor.ports()[tap.input].bits) - 1;
            self.monitor
                .set(Port(tap.input), if tap.inverted { !value & mask } else { value & mask });
        }
        self.monitor.tick();
        self.controller.tick();
    }

    fn read_internals(&self, values: &mut Vec<u32>) {
        self.controller.read_internals(values);
    }
}
