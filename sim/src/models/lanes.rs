//! Numbers for several channels at once. The compiler makes vector instructions of these.
//!
//! Each operation is rounded on its own, as IEEE 754 says, so any processor gives the same bits.

use std::array::from_fn;
use std::ops;

pub(super) const LANES: usize = 4;

/// A number for each of [`LANES`] channels.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Lanes([f64; LANES]);

/// All ones in the lanes where a condition holds.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Mask([u64; LANES]);

pub(super) const ZERO: Lanes = Lanes([0.0; LANES]);

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self([value; LANES])
    }
}

impl Lanes {
    #[inline(always)]
    pub fn of(lane: impl FnMut(usize) -> f64) -> Self {
        Self(from_fn(lane))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::of(|lane| self[lane].abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::of(|lane| self[lane].sqrt())
    }

    /// `f64::max` spends instructions on NaN, which never comes up here.
    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::of(|lane| if self[lane] > other[lane] { self[lane] } else { other[lane] })
    }

    /// Keeps the highest magnitude. With `max` the compiler makes a masked store, which is slow.
    #[inline(always)]
    pub fn hold_peak(&mut self, magnitude: Self) {
        *self = Self::of(|lane| self[lane].max(magnitude[lane]));
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self::of(|lane| if self[lane] < other[lane] { self[lane] } else { other[lane] })
    }

    #[inline(always)]
    pub fn below(self, other: impl Into<Self>) -> Mask {
        let other = other.into();
        Mask::of(|lane| self[lane] < other[lane])
    }

    #[inline(always)]
    pub fn above(self, other: impl Into<Self>) -> Mask {
        other.into().below(self)
    }

    /// Ends a decay before it reaches the subnormal numbers, which are very slow.
    pub fn drop_below(&mut self, least: f64) {
        *self = self.abs().below(least).choose(ZERO, *self);
    }

    /// A positive number to a power, within a millionth for results from 0.001 to 1000.
    #[inline(always)]
    pub fn power(self, exponent: Self) -> Self {
        // The series of e^x is short for a small x, and squaring undoes the division.
        let small = exponent * self.logarithm() * (1.0 / 16.0);
        let root =
            small.series([1., 1., 1. / 2., 1. / 6., 1. / 24., 1. / 120., 1. / 720., 1. / 5040.]);
        (0..4).fold(root, |root, _| root * root)
    }

    /// From the number's binary exponent, and a series for the factor near one that is left.
    #[inline(always)]
    fn logarithm(self) -> Self {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        const WHOLE: f64 = (1_u64 << FRACTION_BITS) as f64;
        let (one, least) = (1_f64.to_bits(), std::f64::consts::FRAC_1_SQRT_2.to_bits());
        let moved: [u64; LANES] = from_fn(|lane| self[lane].to_bits() + (one - least));
        // Below the bits of `WHOLE`, an integer is a float already.
        let biased =
            Self::of(|lane| f64::from_bits(moved[lane] >> FRACTION_BITS | WHOLE.to_bits()));
        let twos = biased - (WHOLE + (one >> FRACTION_BITS) as f64);
        let factor = Self::of(|lane| f64::from_bits(moved[lane] % (1 << FRACTION_BITS) + least));
        let odd = (factor - 1.0) / (factor + 1.0);
        twos * std::f64::consts::LN_2 + odd * (odd * odd).series([2., 2. / 3., 2. / 5., 2. / 7.])
    }

    #[inline(always)]
    fn series<const TERMS: usize>(self, coefficients: [f64; TERMS]) -> Self {
        let (highest, others) = (coefficients[TERMS - 1].into(), &coefficients[..TERMS - 1]);
        others.iter().rfold(highest, |sum: Self, coefficient| sum * self + *coefficient)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }

    /// Of magnitudes.
    #[inline(always)]
    pub fn highest(self) -> f64 {
        self.0.iter().fold(0.0, |most, lane| if *lane > most { *lane } else { most })
    }
}

impl Mask {
    #[inline(always)]
    pub fn of(mut holds: impl FnMut(usize) -> bool) -> Self {
        Self(from_fn(|lane| if holds(lane) { !0 } else { 0 }))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.iter().fold(0, |all, lane| all | lane) != 0
    }

    #[inline(always)]
    pub fn choose(self, yes: impl Into<Lanes>, no: impl Into<Lanes>) -> Lanes {
        let (yes, no) = (yes.into(), no.into());
        let bits =
            |lane: usize| yes[lane].to_bits() & self.0[lane] | no[lane].to_bits() & !self.0[lane];
        Lanes::of(|lane| f64::from_bits(bits(lane)))
    }
}

impl ops::Index<usize> for Lanes {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl ops::IndexMut<usize> for Lanes {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

impl<T: Into<Self>> ops::AddAssign<T> for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl ops::Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(from_fn(|lane| !self.0[lane]))
    }
}

macro_rules! lane_by_lane {
    ($type:ident: $($operator:ident $method:ident),*) => {$(
        impl<T: Into<Self>> ops::$operator<T> for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let other = other.into();
                Self(from_fn(|lane| ops::$operator::$method(self.0[lane], other.0[lane])))
            }
        }
    )*};
}

lane_by_lane!(Lanes: Add add, Sub sub, Mul mul, Div div);
lane_by_lane!(Mask: BitAnd bitand, BitOr bitor, BitXor bitxor);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_is_within_a_millionth_of_the_standard_librarys() {
        let exponents = Lanes([-0.75, -0.075, 0.25, 0.75]);
        for base in (-400..=400).map(|step| 10_f64.powf(f64::from(step) / 100.0)) {
            let found = Lanes::from(base).power(exponents);
            for lane in 0..LANES {
                let error = found[lane] / base.powf(exponents[lane]) - 1.0;
                assert!(error.abs() < 1e-6, "{base} ^ {} is off by {error}", exponents[lane]);
            }
        }
    }
}
