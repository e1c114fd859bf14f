//! The choices that belong to the FPGA board rather than to the chips.

use crate::wiring::ports::board_port;
use crate::wiring::revision::Revision;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::Stage;
use std::collections::BTreeMap;

/// The `[board]` table of a design.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BoardDesign {
    /// The revision, if the user has named one. Without that a design builds but does not flash.
    pub revision: Option<Revision>,
    /// What the gate pins of a full bridge drive.
    pub driver: Driver,
    /// Signals moved from their usual place, and the connector pins that they go to.
    pub pins: BTreeMap<String, String>,
}

/// A style of gate driver and bridge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Driver {
    /// A UCC27282 per leg of an N+N bridge: every gate is active high, and the high sides are
    /// bootstrapped.
    #[default]
    Ucc27282,
    /// The datasheet's P+N bridge behind non-inverting drivers: the high sides are active low.
    PN,
}

impl Driver {
    /// Every style.
    pub const ALL: &[Self] = &[Self::Ucc27282, Self::PN];

    /// The styles that a chip can have. Only a full bridge has a choice: the other chips' pins
    /// keep the datasheet's polarity, as with [`Driver::PN`].
    #[doc(hidden)]
    pub fn choices(controller: &Controller) -> &'static [Self] {
        match controller.plant().inverter.topology.stage() {
            Stage::FullBridge => Self::ALL,
            Stage::ActiveClamp | Stage::PushPull | Stage::HalfBridge => &[Self::PN],
        }
    }

    /// The stand-in for a design that names none, which can be simulated and built but not flashed.
    /// Gates that keep the datasheet's names on the board keep its polarity too.
    #[doc(hidden)]
    pub fn usual(controller: &Controller) -> Self {
        let mut gates = controller.description().pins.iter().filter(|pin| pin.is_gate());
        if gates.all(|pin| board_port(pin) == pin.name) { Self::PN } else { Self::Ucc27282 }
    }

    /// This style, unless the chip has no choice.
    #[doc(hidden)]
    pub fn fitted_to(self, controller: &Controller) -> Self {
        if Self::choices(controller).contains(&self) { self } else { Self::PN }
    }

    /// The name in design files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ucc27282 => "ucc27282",
            Self::PN => "p+n",
        }
    }
}
