//! Resistors whose value may be a marking.

use super::Review;
use crate::files::input::as_marking;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::units::si;

impl Review {
    /// No resistor is made with such a value. `[sense]` refuses one that does not say it is ohms.
    pub(super) fn markings(&mut self, controller: &Controller) {
        let mut draft = controller.draft();
        let tables = draft.tables().into_iter().filter(|table| table.name() != "sense");
        for field in tables.flat_map(|table| table.fields()) {
            if let Some((ohms, marked)) = field.get().zip(as_marking(&field)) {
                self.warnings.push(format!(
                    "`{}` is read as {}; if {ohms} is the part's marking, that means {}, so write that",
                    field.key,
                    si(ohms, "Ω"),
                    si(marked, "Ω")
                ));
            }
        }
    }
}
