//! The compiled engine on logic that is not ours, beside the native one.

mod cells;
mod choice;
mod random;
mod widgets;
