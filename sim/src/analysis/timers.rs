//! The same design with other timers, such as shorter ones for a short run.

use ccfl_rtl::Timing;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::parts::Value;

/// One of a chip's times.
pub(super) type Time = fn(Timing) -> f64;

/// Shortens each time that is longer than its seconds, if one value can.
pub(super) fn capped(controller: &Controller, longest: [(Time, f64); 3]) -> Controller {
    longest.into_iter().fold(controller.clone(), |controller, (time, seconds)| {
        let is_longer = time(controller.timing()) > seconds;
        let setting = is_longer.then(|| setting_for(&controller, time, seconds)).flatten();
        setting.map_or(controller, |setting| setting.controller)
    })
}

/// Changes the quantity of this key, if the chip has one and allows the result.
pub(super) fn with_value(
    controller: &Controller,
    key: &str,
    change: impl Fn(f64) -> f64,
) -> Controller {
    let mut draft = controller.draft();
    for field in draft.tables().into_iter().flat_map(|table| table.fields()) {
        if let (true, Value::Real(value)) = (field.key == key, field.value) {
            *value = change(*value);
        }
    }
    draft.check().unwrap_or_else(|_| controller.clone())
}

/// A key, its value with its unit, and the controller that has it.
pub(super) struct Setting {
    pub key: &'static str,
    pub value: f64,
    pub unit: &'static str,
    controller: Controller,
}

/// Tries each capacitor, time and frequency in turn for the one that sets a time, so that no chip needs to name it.
pub(super) fn setting_for(controller: &Controller, time: Time, seconds: f64) -> Option<Setting> {
    let scale = seconds / time(controller.timing());
    let keys: usize = controller.draft().tables().iter_mut().map(|it| it.fields().len()).sum();
    let scaled = |key: usize| {
        let mut draft = controller.draft();
        let field = draft.tables().into_iter().flat_map(|table| table.fields()).nth(key)?;
        let (value, scale) = match (field.value, field.unit) {
            (Value::Real(value), "F" | "s") => (value, scale),
            (Value::Real(hertz), "Hz") => (hertz, 1.0 / scale),
            _ => return None,
        };
        // Three digits, so that the design's file reads back the same.
        *value = format!("{:.2e}", *value * scale).parse().ok()?;
        let (key, value, unit) = (field.path[0], *value, field.unit);
        Some(Setting { key, value, unit, controller: draft.check().ok()? })
    };
    let sets_it = |Setting { controller: it, .. }: &Setting| {
        it.timing().run_frequency == controller.timing().run_frequency
            && (time(it.timing()) / seconds - 1.0).abs() < 0.01
    };
    (0..keys).filter_map(scaled).find(sets_it)
}
