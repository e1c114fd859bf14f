//! The safety properties, as blocks that watch pins. The same blocks are proved against the
//! exported Verilog and run beside every simulation. They are not part of any bitstream.
//!
//! Each has a `broken` output, and a `witnessed` output that shows that the logic came to the
//! point: a gate that never switches never shoots through either.

mod basics;
mod channel_latch;
mod duty;
mod group_latch;
mod instrument;
mod legs;
mod monitor;
mod overlap;
mod probes;
mod recent;
mod selection;
mod stop;
mod verdict;

pub use instrument::InstrumentMonitor;
pub use monitor::Monitor;
