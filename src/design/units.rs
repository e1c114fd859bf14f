//! From volts and seconds to codes and clocks.

use rust_hdl::prelude::*;

/// The frequency of the one clock, in hertz.
pub const CLOCK_HZ: f64 = 100e6;

/// The voltage that an analog pin's code counts up to.
pub const FULL_SCALE_VOLTS: f64 = 5.0;

/// An analog pin: `volts / 5 × 4096`.
pub type Code = Bits<12>;

/// The nearest code to a pin voltage, saturating like an ADC.
#[inline]
pub fn code(volts: f64) -> u32 {
    (volts * (4096.0 / FULL_SCALE_VOLTS) + 0.5).clamp(0.0, 4095.0) as u32
}

/// The pin voltage that a code stands for.
pub fn volts(code: u32) -> f64 {
    f64::from(code) * FULL_SCALE_VOLTS / 4096.0
}

/// The nearest whole number of clocks.
pub fn clocks(seconds: f64) -> u64 {
    (seconds * CLOCK_HZ).round() as u64
}

/// The fewest clocks that last `seconds` or longer.
pub fn clocks_at_least(seconds: f64) -> u64 {
    // The margin keeps 250 ns at 25 clocks although 250e-9 has no exact binary form.
    (seconds * CLOCK_HZ - 1e-6).ceil() as u64
}

/// How long a number of clocks lasts.
pub fn seconds(clocks: u64) -> f64 {
    clocks as f64 / CLOCK_HZ
}

/// Writes a value with an SI prefix and at most four significant digits. With the unit `%`, the
/// value is a fraction. A design file reads back whatever this writes.
///
/// ```
/// assert_eq!(ccfl_rtl::units::si(48_700.0, "Ω"), "48.7 kΩ");
/// assert_eq!(ccfl_rtl::units::si(0.99999e-3, "s"), "1 ms");
/// assert_eq!(ccfl_rtl::units::si(2.2e-3, "F"), "2200 µF");
/// ```
pub fn si(value: f64, unit: &str) -> String {
    const PREFIXES: [&str; 8] = ["p", "n", "µ", "m", "", "k", "M", "G"];
    let significant = |x: f64| format!("{x:.3e}").parse().unwrap_or(x);
    if unit == "%" {
        return format!("{} %", significant(value * 100.0));
    }
    let value = significant(value);
    // A plain number below one would read as a quantity with the prefix m.
    if unit.is_empty() && (1e-3..1.0).contains(&value.abs()) {
        return value.to_string();
    }
    let text = if value == 0.0 || !value.is_finite() {
        format!("{value} {unit}")
    } else if !(1e-15..1e12).contains(&value.abs()) {
        format!("{value:e} {unit}")
    } else {
        let thousands = match (((value.abs().log10() + 1e-9) / 3.0).floor(), unit) {
            // Old parts print µF as mF, and people type MHz as mHz.
            (-1.0, "F") => -2.0,
            (-1.0, "Hz") => 0.0,
            (thousands, _) => thousands.clamp(-4.0, 3.0),
        };
        let prefix = PREFIXES[(thousands + 4.0) as usize];
        format!("{} {prefix}{unit}", significant(value / 1e3_f64.powf(thousands)))
    };
    text.trim_end().to_string()
}
