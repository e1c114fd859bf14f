use super::Profile;
use crate::design::inverter::Plant;
use crate::design::parts::Table;
use crate::design::range::RangeError;
use crate::hdl::ports::Ports;
use std::fmt::Debug;

/// The parts around a single-channel chip, and all that follows from them.
pub trait Chip: Table + Erased + Debug + Send + Sync {
    /// The inverter that the default parts are for.
    fn reference_plant(&self) -> Plant;
    /// Checks what the range of each part alone does not, such as the frequency.
    fn check(&self) -> Result<(), RangeError>;
    fn profile(&self) -> Profile;
    /// What will not work that only this chip can tell. Each names a cause and a remedy.
    fn warnings(&self, _plant: &Plant) -> Vec<String> {
        Vec::new()
    }
    /// The logic, for values that have passed their checks. With `senses_supply` it has one more
    /// input than the chip has pins: `supply_0`, for the feed-forward.
    fn build(&self, plant: &Plant, senses_supply: bool) -> Box<dyn Ports>;
}

/// `Clone`, for a chip whose type is not known.
pub trait Erased {
    fn boxed(&self) -> Box<dyn Chip>;
}

impl<C: Chip + Clone + 'static> Erased for C {
    fn boxed(&self) -> Box<dyn Chip> {
        Box::new(self.clone())
    }
}

/// The most lamps that any of the datasheets speaks of.
const MOST_LAMPS: usize = 6;

pub(crate) fn check(chip: &dyn Chip, plant: &Plant) -> Result<(), RangeError> {
    chip.boxed().check_ranges()?;
    chip.check()?;
    plant.check(chip.reference_plant().inverter.topology, MOST_LAMPS)
}

/// The board that a single-channel chip is on.
#[derive(Debug)]
pub struct SingleDesign {
    pub chip: Box<dyn Chip>,
    pub plant: Plant,
}

impl SingleDesign {
    pub fn new(chip: Box<dyn Chip>) -> Self {
        Self { plant: chip.reference_plant(), chip }
    }

    pub fn check(self) -> Result<Settings, RangeError> {
        check(&*self.chip, &self.plant)?;
        Ok(Settings { profile: self.chip.profile(), design: self })
    }

    fn values(&self) -> Vec<Option<f64>> {
        self.chip.boxed().fields().iter().map(|field| field.get()).collect()
    }
}

impl Clone for SingleDesign {
    fn clone(&self) -> Self {
        Self { chip: self.chip.boxed(), plant: self.plant }
    }
}

impl PartialEq for SingleDesign {
    fn eq(&self, other: &Self) -> bool {
        (self.chip.name(), self.values(), self.plant)
            == (other.chip.name(), other.values(), other.plant)
    }
}

/// A design that has passed its checks.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    design: SingleDesign,
    profile: Profile,
}

impl Settings {
    pub fn design(&self) -> &SingleDesign {
        &self.design
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    pub fn build(&self, senses_supply: bool) -> Box<dyn Ports> {
        self.design.chip.build(&self.design.plant, senses_supply)
    }
}
