//! Any of the chips, for programs that serve them all.

use crate::chips::array::Array;
use crate::chips::single::Chip;
use crate::chips::{array, bit3105, oz965, oz968, oz9939, single};
use crate::design::inverter::Plant;
use crate::design::parts::Table;
use crate::design::range::RangeError;
use crate::design::timing::Timing;
use crate::hdl::ports::Ports;

/// The single-channel chips. A board reports its chip by its place here, so add new ones at the end.
const SINGLE_CHIPS: &[fn() -> Box<dyn Chip>] = &[
    default_of::<oz965::Parts>,
    default_of::<oz968::Parts>,
    default_of::<oz9939::Parts>,
    default_of::<bit3105::Parts>,
];

fn default_of<C: Chip + Default + 'static>() -> Box<dyn Chip> {
    Box::<C>::default()
}

/// A chip with the values of its board, not yet checked.
#[derive(Clone, Debug, PartialEq)]
pub enum Draft {
    Array(array::ArrayDesign),
    Single(single::SingleDesign),
}

impl Draft {
    /// The default design of every chip, in the order of [`Controller::id`].
    pub fn defaults() -> impl Iterator<Item = Self> {
        let singles =
            SINGLE_CHIPS.iter().map(|chip| Self::Single(single::SingleDesign::new(chip())));
        [Self::Array(array::ArrayDesign::default())].into_iter().chain(singles)
    }

    /// The value of `chip` in a design file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Array(design) => design.hub.name(),
            Self::Single(design) => design.chip.name(),
        }
    }

    pub fn tables(&mut self) -> Vec<&mut dyn Table> {
        let (mut tables, plant): (Vec<&mut dyn Table>, _) = match self {
            Self::Array(design) => (vec![&mut design.hub, &mut design.channel], &mut design.plant),
            Self::Single(design) => (vec![&mut *design.chip], &mut design.plant),
        };
        tables.extend([&mut plant.inverter as &mut dyn Table, &mut plant.lamp, &mut plant.loops]);
        tables
    }

    pub fn check(self) -> Result<Controller, RangeError> {
        match self {
            Self::Array(design) => design.check().map(Controller::Array),
            Self::Single(design) => design.check().map(Controller::Single),
        }
    }
}

/// A chip with values that have passed their checks.
#[derive(Clone, Debug, PartialEq)]
pub enum Controller {
    Array(array::Settings),
    Single(single::Settings),
}

impl Default for Controller {
    fn default() -> Self {
        Self::Array(array::Settings::default())
    }
}

impl Controller {
    pub fn draft(&self) -> Draft {
        match self {
            Self::Array(settings) => Draft::Array(*settings.design()),
            Self::Single(settings) => Draft::Single(settings.design().clone()),
        }
    }

    pub fn name(&self) -> &'static str {
        self.draft().name()
    }

    /// The number by which a board reports its chip.
    pub fn id(&self) -> usize {
        Draft::defaults().position(|known| known.name() == self.name()).unwrap_or_default()
    }

    /// What is known of a single-channel chip; nothing for the array.
    pub fn profile(&self) -> Option<&single::Profile> {
        match self {
            Self::Array(_) => None,
            Self::Single(settings) => Some(settings.profile()),
        }
    }

    pub fn channels(&self) -> usize {
        match self {
            Self::Array(settings) => settings.design().channels,
            Self::Single(_) => 1,
        }
    }

    pub fn plant(&self) -> Plant {
        match self {
            Self::Array(settings) => settings.design().plant,
            Self::Single(settings) => settings.design().plant,
        }
    }

    pub fn timing(&self) -> Timing {
        match self {
            Self::Array(settings) => settings.timing(),
            Self::Single(settings) => settings.profile().timing,
        }
    }

    /// The logic, wired for its inverters.
    pub fn build(&self) -> Box<dyn Ports> {
        match self {
            Self::Array(settings) => Box::new(Array::new(settings)),
            Self::Single(settings) => settings.build(false),
        }
    }
}
