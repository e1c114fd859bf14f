//! A run as waveforms, as a report and as tables.

pub mod report;
pub mod tables;
pub mod waves;
