use super::{Outputs, Rig, per_channel, set_by_name};
use crate::engine::{Engine, Port};
use crate::models::PowerStage;
use crate::stimulus::Inputs;
use crate::{Gates, Pins, Status};
use ccfl_rtl::units::code;

/// The array wired straight to its power stages: ideal drivers, and analog pins that never lag.
pub(crate) struct ChipRig {
    outputs: Outputs,
    fb: Vec<Port>,
    ovp: Vec<Port>,
}

impl ChipRig {
    pub fn new(engine: &impl Engine, channels: usize) -> Self {
        Self {
            outputs: Outputs::new(engine, ["pdr_a", "ndr_b", "pdr_c", "ndr_d"], true, channels),
            fb: per_channel(engine, "fb", channels),
            ovp: per_channel(engine, "ovp", channels),
        }
    }
}

impl Rig for ChipRig {
    fn drive(&mut self, engine: &mut impl Engine, inputs: &Inputs) {
        let levels = [
            ("reset", inputs.reset.into()),
            ("ena", inputs.ena.into()),
            ("pol", inputs.pol.into()),
            ("ind", inputs.ind.into()),
            ("sel0", inputs.sel0.into()),
            ("sel1", inputs.sel1.into()),
            ("vsync", inputs.vsync.into()),
            ("vdim", code(inputs.vdim)),
            ("vins", code(inputs.vins)),
        ];
        set_by_name(engine, &levels);
    }

    #[inline]
    fn sense(&mut self, engine: &mut impl Engine, stages: &[PowerStage]) {
        for ((stage, fb), ovp) in stages.iter().zip(&self.fb).zip(&self.ovp) {
            engine.set(*fb, code(stage.fb()));
            engine.set(*ovp, code(stage.ovp()));
        }
    }

    #[inline]
    fn tick(&mut self, engine: &mut impl Engine, _: u64, _: &[PowerStage]) -> (Pins, Gates) {
        engine.tick();
        let pins = self.outputs.pins(engine);
        (pins, pins.gates)
    }

    fn status(&self, engine: &impl Engine) -> Status {
        self.outputs.status(engine)
    }
}
