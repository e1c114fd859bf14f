//! A quicker `get_bits` for the simulator. The Verilog is the same.

use rust_hdl::prelude::*;

/// rust-hdl's own `get_bits` shifts a big integer on the heap. Where this trait is in scope, its
/// method is found first, because it takes `self` by value.
pub trait QuickSlices {
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M>;
}

impl<const N: usize> QuickSlices for Bits<N> {
    #[inline]
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M> {
        bits((self.index() as u64 >> lowest) & ((1 << M) - 1))
    }
}
