//! Resistors whose value may be a marking.

use super::Review;
use crate::files::input::as_marking;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::finding::Code;
use ccfl_rtl::units::si;

impl Review {
    /// No resistor is made with such a value. `[sense]` refuses one that does not say it is ohms.
    pub(super) fn markings(&mut self, controller: &Controller) {
        let mut draft = controller.draft();
        let tables = draft.tables().into_iter().filter(|table| table.name() != "sense");
        for field in tables.flat_map(|table| table.fields()) {
            if let Some((ohms, marked)) = field.get().zip(as_marking(&field)) {
                let cause = format!("`{}` is read as {}", field.key, si(ohms, "Ω"));
                let remedy = format!(
                    "if {ohms} is the part's marking, that means {}, so write that",
                    si(marked, "Ω")
                );
                self.find(Code::Marking, field.path[0], cause, remedy).value = Some(marked);
            }
        }
    }
}
