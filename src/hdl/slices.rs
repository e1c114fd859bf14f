//! A quicker `get_bits` for the simulator. The Verilog is the same.

use rust_hdl::prelude::*;

/// rust-hdl's own `get_bits` shifts a big integer on the heap. Where this trait is in scope, its
/// method is found first, because it takes `self` by value.
pub trait QuickSlices {
    /// `M` bits, from `lowest` up.
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M>;
}

impl<const N: usize> QuickSlices for Bits<N> {
    #[inline]
    fn get_bits<const M: usize>(self, lowest: usize) -> Bits<M> {
        // `index` takes 32 bits at most.
        if N > 32 {
            return Bits::get_bits(&self, lowest);
        }
        bits((self.index() as u64 >> lowest) & ((1 << M) - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agree<const N: usize>(value: Bits<N>) {
        for lowest in 0..=N - 12 {
            assert_eq!(value.get_bits::<12>(lowest), Bits::get_bits(&value, lowest));
        }
    }

    #[test]
    fn slices_are_rust_hdls_own_at_any_width() {
        agree::<12>(bits(0xa53));
        agree::<32>(bits(0xc3a5_1e97));
        agree::<40>(bits(0x9d_c3a5_1e97));
    }
}
