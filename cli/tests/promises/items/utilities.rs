//! `ccfl_rtl`'s units, Verilog export and error.

use super::Value;
use ccfl_rtl::blocks::Timer;
use ccfl_rtl::{RangeError, units, verilog};
use rust_hdl::prelude::Bits;
use std::error::Error;
use std::ops::RangeInclusive;

same_type!(units::Code = Bits<12>);
signatures! {
    units::code: fn(f64) -> u32,
    units::volts: fn(u32) -> f64,
    units::clocks: fn(f64) -> u64,
    units::clocks_at_least: fn(f64) -> u64,
    units::seconds: fn(u64) -> f64,
    units::si: fn(f64, &str) -> String,
    verilog::is_module_name: fn(&str) -> bool,
    verilog::export: fn(&mut Timer, &str) -> String,
}

type Keys = &'static [&'static str];

fields!(RangeError { keys: Keys, cause: String });
signatures! {
    RangeError::new: fn(Keys, String) -> RangeError,
    RangeError::new: fn(Keys, &'static str) -> RangeError,
    RangeError::check: fn(Keys, &str, f64, RangeInclusive<f64>, &str) -> Result<(), RangeError>,
}
implements!(RangeError: Value + Error);

#[test]
fn the_clock_and_the_full_scale_keep_their_values() {
    assert_constants!(units::CLOCK_HZ: f64 = 100e6, units::FULL_SCALE_VOLTS: f64 = 5.0);
}
