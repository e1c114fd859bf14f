//! The wiring between a controller's ports and the models around it.

mod board;
mod chip;

pub(crate) use board::BoardRig;
pub(crate) use chip::ChipRig;

use crate::engine::{Engine, Port};
use crate::models::{PowerStage, SerialPort};
use crate::stimulus::Inputs;
use crate::{Gates, Pins, Status};
use ccfl_rtl::oz972::{ChannelState, Fault};
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Wire;

pub(crate) trait Rig {
    /// The scenario has changed the inputs.
    fn drive(&mut self, engine: &mut impl Engine, inputs: &Inputs);

    /// The power stages have taken a step.
    fn sense(&mut self, _engine: &mut impl Engine, _stages: &[PowerStage]) {}

    /// Runs one clock. Gives the pins, and the switches that conduct.
    fn tick(&mut self, engine: &mut impl Engine, now: u64, stages: &[PowerStage]) -> (Pins, Gates);

    fn status(&self, engine: &impl Engine) -> Status;

    /// The rules of the parts around the FPGA that it has broken.
    fn violations(&self) -> Vec<String> {
        Vec::new()
    }

    fn serial_port(&mut self) -> Option<&mut SerialPort> {
        None
    }
}

/// The outputs that the array and the board have in common.
struct Outputs {
    gates: [Port; 4],
    /// Ones if the high sides' pins are active low.
    high_side_inversion: u16,
    l: Port,
    flags: [Port; 4],
    hub_state: Port,
    vsync_locked: Port,
    states: Vec<Port>,
    faults: Vec<Port>,
}

impl Outputs {
    fn new(
        engine: &impl Engine,
        gates: [&str; 4],
        active_low_high_sides: bool,
        channels: usize,
    ) -> Self {
        Self {
            gates: gates.map(|name| engine.port(name)),
            high_side_inversion: if active_low_high_sides { 0xfff } else { 0 },
            l: engine.port("l"),
            flags: ["ref_on", "ena_pp", "clk", "talk"].map(|name| engine.port(name)),
            hub_state: engine.port("hub_state"),
            vsync_locked: engine.port("vsync_locked"),
            states: per_channel(engine, "state", channels),
            faults: per_channel(engine, "fault", channels),
        }
    }

    #[inline]
    fn pins(&self, engine: &impl Engine) -> Pins {
        let [a, b, c, d] = self.gates.map(|port| engine.get(port) as u16);
        let [ref_on, ena_pp, clk, talk] = self.flags.map(|port| engine.get(port) == 1);
        let gates =
            Gates { a: a ^ self.high_side_inversion, b, c: c ^ self.high_side_inversion, d };
        Pins { gates, l: engine.get(self.l) as u16, ref_on, ena_pp, clk, talk }
    }

    fn status(&self, engine: &impl Engine) -> Status {
        let mut status = Status {
            hub: HubState::from_raw(engine.get(self.hub_state)),
            vsync_locked: engine.get(self.vsync_locked) == 1,
            ..Status::default()
        };
        for (channel, (state, fault)) in self.states.iter().zip(&self.faults).enumerate() {
            status.state[channel] = ChannelState::from_raw(engine.get(*state));
            status.fault[channel] = Fault::from_raw(engine.get(*fault));
        }
        status
    }
}

fn per_channel(engine: &impl Engine, name: &str, channels: usize) -> Vec<Port> {
    (0..channels).map(|channel| engine.port(&format!("{name}_{channel}"))).collect()
}

fn set_by_name(engine: &mut impl Engine, levels: &[(&str, u32)]) {
    for (name, level) in levels {
        engine.set(engine.port(name), *level);
    }
}
