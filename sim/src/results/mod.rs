//! What a run shows, as it goes and at its end.

pub mod excess;
pub mod observer;
pub mod summary;
pub mod trace;
pub mod transfer;
