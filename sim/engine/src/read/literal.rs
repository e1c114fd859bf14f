use crate::logic::LIMB;
use rust_hdl::prelude::VerilogLiteral;

/// A number of any size.
#[derive(Clone, Debug, Default)]
pub(super) struct Number {
    /// Its magnitude, the lowest limb first.
    pub limbs: Vec<u32>,
    pub is_negative: bool,
    /// The width that it was written with.
    pub bits: Option<usize>,
}

impl Number {
    /// rust-hdl gives a literal's value away only as text.
    pub fn of(literal: &VerilogLiteral) -> Self {
        Self::from_verilog(&format!("{literal:x}")).expect("rust-hdl writes a hexadecimal number")
    }

    pub fn small(value: u32) -> Self {
        Self { limbs: vec![value], ..Self::default() }
    }

    /// Such as `12`, `4'b1010` or `32'h-5`.
    pub fn from_verilog(text: &str) -> Option<Self> {
        let Some((bits, rest)) = text.split_once('\'') else { return Self::from_digits(text, 10) };
        let (base, digits) = rest.split_at_checked(1)?;
        let (_, radix) = [("b", 2), ("o", 8), ("d", 10), ("h", 16)]
            .into_iter()
            .find(|(letter, _)| letter.eq_ignore_ascii_case(base))?;
        let number = Self::from_digits(digits, radix)?;
        let bits: usize = bits.parse().ok()?;
        (number.magnitude_bits() <= bits).then_some(Self { bits: Some(bits), ..number })
    }

    /// A pattern of a `match`, such as `true`, `0b10` or `7_u8`.
    pub fn from_rust(text: &str) -> Option<Self> {
        if let Ok(truth) = text.parse::<bool>() {
            return Some(Self::small(truth.into()));
        }
        let text = text.split(['u', 'i']).next()?;
        let prefixed = |(prefix, radix)| Some((text.strip_prefix(prefix)?, radix));
        let (digits, radix) =
            [("0b", 2), ("0o", 8), ("0x", 16)].into_iter().find_map(prefixed).unwrap_or((text, 10));
        Self::from_digits(digits, radix)
    }

    fn from_digits(text: &str, radix: u32) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        digits.chars().next()?.to_digit(radix)?;
        let mut limbs = vec![0];
        for digit in digits.chars().filter(|digit| *digit != '_') {
            let mut carry = u64::from(digit.to_digit(radix)?);
            for limb in &mut limbs {
                carry += u64::from(*limb) * u64::from(radix);
                (*limb, carry) = (carry as u32, carry >> LIMB);
            }
            limbs.extend((carry != 0).then_some(carry as u32));
        }
        Some(Self { limbs, is_negative: digits != text, bits: None })
    }

    pub fn magnitude_bits(&self) -> usize {
        let unused = self.limbs.last().map_or(0, |limb| limb.leading_zeros());
        self.limbs.len() * LIMB - unused as usize
    }

    pub fn limb(&self, index: usize) -> u32 {
        self.limbs.get(index).copied().unwrap_or(0)
    }
}
