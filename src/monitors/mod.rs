//! The safety properties, as blocks that watch pins. The same blocks are proved against the
//! exported Verilog and run beside every simulation. They are not part of any bitstream.
//!
//! Each has a `broken` output, and a `witnessed` output that shows that the logic came to the
//! point: a gate that never switches never shoots through either.

mod channel_latch;
mod duty;
mod hub;
mod legs;
mod monitor;
mod overlap;
mod recent;
mod stop;
mod verdict;

pub use monitor::Monitor;
