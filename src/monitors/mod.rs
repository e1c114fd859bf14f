//! The safety properties, as blocks that watch pins. The same blocks are proved against the
//! exported Verilog and run beside every simulation. They are not part of any bitstream.
//!
//! Each has a `broken` output, and a `witnessed` output that shows that the logic came to the
//! point: a gate that never switches never shoots through either.

mod array;
mod channel_latch;
mod legs;
mod overlap;
mod recent;
mod single;
mod stop;
mod verdicts;

pub use array::{ARRAY_PROPERTIES, ArrayMonitor};
pub use single::{SINGLE_PROPERTIES, SingleMonitor};
pub use verdicts::Property;
use verdicts::Verdicts;
