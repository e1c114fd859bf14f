use super::{Discharge, PowerStage, Supply};
use ccfl_rtl::inverter::Plant;

/// Every channel's power stage, on one supply.
#[derive(Clone, Debug)]
pub struct Backlight {
    pub supply: Supply,
    pub stages: Vec<PowerStage>,
}

impl Backlight {
    pub fn new(plant: &Plant, discharge: Discharge, channels: usize) -> Self {
        Self {
            supply: Supply::new(&plant.inverter),
            stages: vec![PowerStage::new(&plant.inverter, &plant.lamp, discharge); channels],
        }
    }

    /// Finishes the step in progress.
    #[inline]
    pub fn step(&mut self) {
        let amperes = self.stages.iter_mut().map(PowerStage::step).sum();
        if self.supply.step(amperes) {
            self.stages.iter_mut().for_each(|stage| stage.set_supply(self.supply.volts()));
        }
    }
}

/// The plant of one channel alone, whose supply sags as if all `channels` drew what it does.
pub fn one_of(channels: usize, mut plant: Plant) -> Plant {
    let (inverter, channels) = (&mut plant.inverter, channels as f64);
    inverter.supply_resistance = inverter.supply_resistance.map(|ohms| ohms * channels);
    inverter.supply_cap = inverter.supply_cap.map(|farads| farads / channels);
    plant
}
