use super::chain::Chain;
use super::lanes::{Lanes, ZERO};
use super::meter::{Meter, MeteredLamp};
use super::tank::Tank;
use super::{Discharge, LampModel, TankValue, TransformerCondition};
use ccfl_rtl::inverter::{Inverter, Lamp};

/// In each lane, one transformer with its tank and its lamps.
#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub tank: Tank,
    load: Load,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "the large one is the usual one")]
enum Load {
    /// A lamp straight across the secondary. It is a chain too, but steps faster like this.
    Lamp(MeteredLamp),
    /// The chains, and a meter on the secondary.
    Chains(Vec<Chain>, Meter),
}

impl Load {
    #[inline(always)]
    fn conductance(&self) -> Lanes {
        match self {
            Self::Lamp(only) => only.lamp.load,
            Self::Chains(chains, _) => chains.iter().fold(ZERO, |sum, it| sum + it.admittance),
        }
    }
}

#[inline(always)]
fn returned_current(chains: &[Chain]) -> Lanes {
    chains.iter().fold(ZERO, |sum, chain| sum + chain.returned_current())
}

impl Branch {
    pub fn new(inverter: &Inverter, lamp: &Lamp, discharge: Discharge) -> Self {
        let load = if inverter.has_a_lone_lamp() {
            Load::Lamp(MeteredLamp::new(lamp, discharge))
        } else {
            let chain = Chain::new(inverter, lamp, discharge);
            Load::Chains(vec![chain; inverter.lamps_in_parallel], Meter::default())
        };
        let mut tank = Tank::new(inverter);
        tank.load(load.conductance());
        Self { tank, load }
    }

    /// Its lamps are counted chain by chain.
    pub fn change_lamp(&mut self, lane: usize, place: usize, change: impl FnOnce(&mut LampModel)) {
        match &mut self.load {
            Load::Lamp(only) => only.lamp.change(lane, change),
            Load::Chains(chains, _) => {
                let each = chains[0].lamps.len();
                let chain = &mut chains[place / each];
                chain.lamps[place % each].lamp.change(lane, change);
                chain.follow_lamps();
            }
        }
        self.tank.load(self.load.conductance());
    }

    pub fn change_transformer(&mut self, lane: usize, to: TransformerCondition) {
        self.tank.change(lane, to);
        self.tank.load(self.load.conductance());
    }

    pub fn change_tank(&mut self, lane: usize, value: TankValue, to: f64) {
        self.tank.set(lane, value, to);
        if value == TankValue::BypassCap {
            match &mut self.load {
                Load::Lamp(only) => only.set_bypass(lane, to),
                Load::Chains(chains, _) => chains
                    .iter_mut()
                    .flat_map(|chain| &mut chain.lamps)
                    .for_each(|lamp| lamp.set_bypass(lane, to)),
            }
        }
        self.tank.load(self.load.conductance());
    }

    /// This comes before the tank is asked for its response.
    #[inline(always)]
    pub fn begin_step(&mut self) {
        if let Load::Chains(chains, _) = &self.load {
            self.tank.inject_half(returned_current(chains));
        }
    }

    /// Takes the step with this mean voltage from the switches, and gives their mean current.
    /// Shows each lamp's current to `sense`.
    #[inline(always)]
    pub fn step(&mut self, drive: Lanes, mut sense: impl FnMut(Lanes)) -> Lanes {
        let (before, tank) = (self.tank.voltage, &mut self.tank);
        let current = tank.step(drive);
        let has_changed = match &mut self.load {
            Load::Lamp(only) => only.step(tank.voltage, &mut sense),
            Load::Chains(chains, secondary) => {
                let mean = (before + tank.voltage) * 0.5;
                tank.inject_half(returned_current(chains));
                secondary.add_voltage(tank.voltage.abs());
                let mut has_changed = false;
                for chain in chains {
                    has_changed |= chain.step(mean, tank.voltage, &mut sense);
                }
                has_changed
            }
        };
        if has_changed {
            tank.load(self.load.conductance());
        }
        current
    }

    /// Shows the current of each sense resistor in order. Lamps in series share one.
    #[inline(always)]
    pub fn show_sensed_currents(&self, mut show: impl FnMut(Lanes)) {
        match &self.load {
            Load::Lamp(only) => show(only.sensed),
            Load::Chains(chains, _) => chains.iter().for_each(|it| show(it.sensed_current())),
        }
    }

    /// Shows each lamp's meter in order, and gives the secondary's.
    pub fn end_cycle(&mut self, steps: f64, mut show: impl FnMut(&Meter)) -> Meter {
        self.tank.drop_residue();
        match &mut self.load {
            Load::Lamp(only) => {
                let meter = only.end_cycle(steps);
                show(&meter);
                meter
            }
            Load::Chains(chains, secondary) => {
                for chain in chains {
                    chain.drop_residue();
                    chain.lamps.iter_mut().for_each(|lamp| show(&lamp.end_cycle(steps)));
                }
                std::mem::take(secondary)
            }
        }
    }
}
