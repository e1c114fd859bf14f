//! Choosing a part of an old board's own sense networks.

use ccfl_bsp::sensing::scales;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::networks::Sense;
use ccfl_rtl::sense::Senses;

/// The value of a `part` at which the `factor` that it still needs is one. A part loads its
/// neighbours, so that takes a few rounds.
pub(super) fn fitting(
    controller: &Controller,
    part: fn(&mut Sense) -> &mut Option<f64>,
    factor: impl Fn(&Senses) -> f64,
) -> f64 {
    let (mut plant, [current, voltage]) = (controller.plant(), scales(controller));
    for _ in 0..6 {
        let factor = factor(&Senses::of(&plant, &controller.timing(), current, Some(voltage)));
        part(&mut plant.sense).iter_mut().for_each(|value| *value *= factor);
    }
    part(&mut plant.sense).unwrap_or(0.0)
}
