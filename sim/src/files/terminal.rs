//! A controller's inputs, and what each is wired to until a scenario says otherwise.

use crate::models::Backlight;
use ccfl_bsp::sensing::{AdcInput, COMMON_INPUT, SUPPLY_SENSE, adc_inputs, supply_division};
use ccfl_rtl::array::Settings;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use ccfl_rtl::single::{Profile, Role, Sensed};
use ccfl_rtl::units::FULL_SCALE_VOLTS;

/// One input.
#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    /// The chip's port, and the key of a scenario.
    pub port: String,
    /// The chip alone has no such port.
    pub on_board_only: bool,
    pub source: Source,
    pub route: Route,
    /// A scenario may set it.
    pub settable: bool,
}

/// Where an input's value comes from. Digital inputs are 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Fixed(f64),
    /// A channel's FB, times a gain.
    Current(usize, f64),
    /// A channel's OVP, times a gain.
    Voltage(usize, f64),
    /// Through a shunt of so many ohms.
    SwitchCurrent(f64),
    /// The supply itself, clamped to 5 V.
    Supply,
    /// The supply through its divider, which has this gain, and its filter.
    DividedSupply(f64),
}

impl Source {
    #[inline]
    pub fn value(self, backlight: &Backlight) -> f64 {
        match self {
            Self::Fixed(value) => value,
            Self::Current(channel, gain) => backlight.fb(channel) * gain,
            Self::Voltage(channel, gain) => backlight.ovp(channel) * gain,
            Self::SwitchCurrent(ohms) => backlight.switch_peak() * ohms,
            Self::Supply => backlight.supply.volts().min(FULL_SCALE_VOLTS),
            Self::DividedSupply(gain) => backlight.supply.sensed() * gain,
        }
    }
}

/// How an input reaches the chip on the board.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Route {
    Adc(AdcInput),
    Direct,
    /// On a pin whose name ends in `_n`.
    Inverted,
    /// An SMBus line, which any side may pull low.
    Bus,
}

impl Terminal {
    pub fn all(controller: &Controller) -> Vec<Self> {
        match controller {
            Controller::Array(settings) => of_array(settings),
            Controller::Single(settings) => {
                of_single_chip(settings.profile(), settings.design().plant.inverter.supply)
            }
        }
    }

    pub fn is_analog(&self) -> bool {
        matches!(self.route, Route::Adc(_))
    }

    fn new(port: &str, source: Source, route: Route) -> Self {
        Self { port: port.into(), on_board_only: false, source, route, settable: true }
    }

    fn wired(port: &str, source: Source, adc: usize, input: usize) -> Self {
        Self { settable: false, ..Self::new(port, source, Route::Adc(AdcInput { adc, input })) }
    }
}

fn of_array(settings: &Settings) -> Vec<Terminal> {
    let (sel0, sel1) = settings.select_pins();
    let levels = [("ena", true), ("pol", false), ("ind", false), ("sel0", sel0), ("sel1", sel1)];
    let inverted =
        |(port, level)| Terminal::new(port, Source::Fixed(f64::from(level)), Route::Inverted);
    let divider = supply_division(settings.design().plant.inverter.supply);
    let mut terminals = Vec::from(levels.map(inverted));
    terminals.extend([
        Terminal::new("vsync", Source::Fixed(0.0), Route::Direct),
        Terminal::new(
            "vdim",
            Source::Fixed(0.0),
            Route::Adc(AdcInput { adc: 0, input: COMMON_INPUT }),
        ),
        Terminal::wired("vins", Source::DividedSupply(divider), 1, COMMON_INPUT),
    ]);
    for channel in 0..settings.design().channels {
        terminals.extend([
            Terminal::wired(&format!("fb_{channel}"), Source::Current(channel, 1.0), 0, channel),
            Terminal::wired(&format!("ovp_{channel}"), Source::Voltage(channel, 1.0), 1, channel),
        ]);
    }
    terminals
}

fn of_single_chip(profile: &Profile, supply: f64) -> Vec<Terminal> {
    let digital = profile.pins.iter().filter_map(|pin| match pin.role {
        Role::Enable => Some(Terminal::new(pin.name, Source::Fixed(1.0), Route::Inverted)),
        Role::BusClock | Role::BusData => {
            Some(Terminal::new(pin.name, Source::Fixed(1.0), Route::Bus))
        }
        _ => None,
    });
    let analog = adc_inputs(profile).into_iter().map(|(pin, input)| {
        let source = match pin.role {
            Role::Sense(Sensed::Current | Sensed::Presence, volts) => {
                Source::Current(0, volts / FB_TARGET)
            }
            Role::Sense(Sensed::Voltage, volts) => Source::Voltage(0, volts / OVP_THRESHOLD),
            Role::Sense(Sensed::SwitchCurrent, ohms) => Source::SwitchCurrent(ohms),
            Role::Setting(volts) | Role::Mode(volts) | Role::Dimming { volts, .. } => {
                Source::Fixed(volts)
            }
            _ => Source::Supply,
        };
        Terminal::new(pin.name, source, Route::Adc(input))
    });
    let for_monitor =
        Terminal { on_board_only: true, ..Terminal::wired("", Source::Voltage(0, 1.0), 1, 0) };
    let for_monitor = profile.sensing(Sensed::Voltage).is_none().then_some(for_monitor);
    let vins = Source::DividedSupply(supply_division(supply));
    let vins =
        Terminal { on_board_only: true, ..Terminal::new("vins", vins, Route::Adc(SUPPLY_SENSE)) };
    digital.chain(analog).chain(for_monitor).chain([vins]).collect()
}
