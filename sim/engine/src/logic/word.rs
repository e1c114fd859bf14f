//! Values of any width, as operations on 32 bits at a time.

use super::Binary::{self, *};
use super::{Graph, Node};

/// The width of a [`Node`].
pub(crate) const LIMB: usize = 32;

/// The lowest limb is first, and no bit beyond the width is ever set.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Word {
    pub limbs: Vec<Node>,
    pub bits: usize,
}

impl Word {
    pub fn bit(node: Node) -> Self {
        Self { limbs: vec![node], bits: 1 }
    }

    /// For each limb of a word this wide, the bits that are in use.
    pub fn masks(bits: usize) -> impl Iterator<Item = u32> {
        let mask = move |limb: usize| ((1_u64 << (bits - limb * LIMB).min(LIMB)) - 1) as u32;
        (0..bits.div_ceil(LIMB).max(1)).map(mask)
    }
}

/// Operations on two words need them equally wide, and wrap at that width.
impl Graph {
    /// A word from its limbs, each of which is cut to size.
    fn word(&mut self, bits: usize, mut limb: impl FnMut(&mut Self, usize) -> Node) -> Word {
        let mut limbs = Vec::new();
        for (index, mask) in Word::masks(bits).enumerate() {
            let whole = limb(self, index);
            limbs.push(self.with(And, whole, mask));
        }
        Word { limbs, bits }
    }

    pub fn number(&mut self, bits: usize, limbs: &[u32]) -> Word {
        self.word(bits, |graph, index| graph.constant(limbs.get(index).copied().unwrap_or(0)))
    }

    fn limb(&mut self, word: &Word, index: Option<usize>) -> Node {
        index.and_then(|index| word.limbs.get(index)).copied().unwrap_or_else(|| self.constant(0))
    }

    /// `bits` bits from `lowest` up, with zeros beyond the word's end.
    pub fn slice(&mut self, word: &Word, lowest: usize, bits: usize) -> Word {
        let (skipped, places) = (lowest / LIMB, (lowest % LIMB) as u32);
        self.word(bits, |graph, index| {
            let [low, high] = [0, 1].map(|next| graph.limb(word, Some(index + skipped + next)));
            if places == 0 { low } else { graph.straddle(low, high, places) }
        })
    }

    /// The 32 bits that begin `places` into `low` and end in `high`.
    fn straddle(&mut self, low: Node, high: Node, places: u32) -> Node {
        let (low, high) = (self.with(Shr, low, places), self.with(Shl, high, 32 - places));
        self.binary(Or, low, high)
    }

    fn shifted_up(&mut self, word: &Word, places: usize) -> Word {
        let (skipped, places) = (places / LIMB, (places % LIMB) as u32);
        self.word(word.bits, |graph, index| {
            let [low, high] =
                [1, 0].map(|back| graph.limb(word, index.checked_sub(skipped + back)));
            if places == 0 { high } else { graph.straddle(low, high, 32 - places) }
        })
    }

    pub fn bit_of(&mut self, word: &Word, place: usize) -> Node {
        self.slice(word, place, 1).limbs[0]
    }

    pub fn resized(&mut self, word: &Word, bits: usize, is_signed: bool) -> Word {
        let plain = self.slice(word, 0, bits);
        if !is_signed || bits <= word.bits || word.bits == 0 {
            return plain;
        }
        let (sign, zero) = (self.bit_of(word, word.bits - 1), self.constant(0));
        let spread = self.binary(Sub, zero, sign);
        let signs = self.word(bits, |_, _| spread);
        let signs = self.shifted_up(&signs, word.bits);
        self.bitwise(Or, &plain, &signs)
    }

    pub fn bitwise(&mut self, kind: Binary, a: &Word, b: &Word) -> Word {
        self.word(a.bits, |graph, index| graph.binary(kind, a.limbs[index], b.limbs[index]))
    }

    pub fn inverted(&mut self, word: &Word) -> Word {
        let ones = self.word(word.bits, |graph, _| graph.constant(!0));
        self.bitwise(Xor, word, &ones)
    }

    pub fn chosen(&mut self, condition: Node, yes: &Word, no: &Word) -> Word {
        self.word(yes.bits, |graph, index| graph.mux(condition, yes.limbs[index], no.limbs[index]))
    }

    /// `kind` is `Add` or `Sub`.
    pub fn sum(&mut self, kind: Binary, a: &Word, b: &Word) -> Word {
        let mut carry = self.constant(0);
        self.word(a.bits, |graph, index| {
            let partial = graph.binary(kind, a.limbs[index], b.limbs[index]);
            let whole = graph.binary(kind, partial, carry);
            if index + 1 < a.limbs.len() {
                let [first, second] = [(a.limbs[index], partial), (partial, whole)].map(|step| {
                    let (low, high) = if kind == Add { (step.1, step.0) } else { step };
                    graph.binary(Lt, low, high)
                });
                carry = graph.binary(Or, first, second);
            }
            whole
        })
    }

    pub fn product(&mut self, a: &Word, b: &Word) -> Word {
        if a.bits <= LIMB {
            return self.bitwise(Mul, a, b);
        }
        let mut product = self.number(a.bits, &[]);
        for place in 0..b.bits {
            let bit = self.bit_of(b, place);
            if self.ones(bit) != 0 {
                let term = self.shifted_up(a, place);
                let more = self.sum(Add, &product, &term);
                product = self.chosen(bit, &more, &product);
            }
        }
        product
    }

    /// `kind` is `Shl` or `Shr`. A shift by the word's width or more leaves zero.
    pub fn shifted(&mut self, kind: Binary, word: &Word, places: &Word) -> Word {
        let stages = word.bits.next_power_of_two().ilog2() as usize;
        let excess = self.slice(places, stages, places.bits);
        let (too_far, zero) = (self.any(&excess), self.number(word.bits, &[]));
        let places = self.slice(places, 0, stages);
        let by = |graph: &mut Self, word: &Word, places: usize| match kind {
            Shl => graph.shifted_up(word, places),
            _ => graph.slice(word, places, word.bits),
        };
        let shifted = match self.as_constant(places.limbs[0]) {
            Some(places) => by(self, word, places as usize),
            None if word.bits <= LIMB => self.bitwise(kind, word, &places),
            None => (0..stages).fold(word.clone(), |word, stage| {
                let (bit, further) = (self.bit_of(&places, stage), by(self, &word, 1 << stage));
                self.chosen(bit, &further, &word)
            }),
        };
        self.chosen(too_far, &zero, &shifted)
    }

    /// `word`, with `part` in place of its bits from `lowest` up.
    pub fn replaced(&mut self, word: &Word, lowest: &Word, part: &Word) -> Word {
        let ones = self.word(part.bits, |graph, _| graph.constant(!0));
        let [gap, part] = [&ones, part].map(|narrow| {
            let wide = self.slice(narrow, 0, word.bits);
            self.shifted(Shl, &wide, lowest)
        });
        let around = self.inverted(&gap);
        let kept = self.bitwise(And, word, &around);
        self.bitwise(Or, &kept, &part)
    }

    fn folded(&mut self, kind: Binary, word: &Word) -> Node {
        word.limbs[1..].iter().fold(word.limbs[0], |all, limb| self.binary(kind, all, *limb))
    }

    pub fn any(&mut self, word: &Word) -> Node {
        let all = self.folded(Or, word);
        self.with(Ne, all, 0)
    }

    pub fn all(&mut self, word: &Word) -> Node {
        let ones = self.word(word.bits, |graph, _| graph.constant(!0));
        self.equal(word, &ones)
    }

    pub fn parity(&mut self, word: &Word) -> Node {
        let mut bits = self.folded(Xor, word);
        for places in [16, 8, 4, 2, 1] {
            let upper = self.with(Shr, bits, places);
            bits = self.binary(Xor, bits, upper);
        }
        self.with(And, bits, 1)
    }

    pub fn equal(&mut self, a: &Word, b: &Word) -> Node {
        let limbs = a.limbs.iter().zip(&b.limbs).map(|(a, b)| self.binary(Eq, *a, *b)).collect();
        self.folded(And, &Word { limbs, bits: a.bits })
    }

    pub fn less(&mut self, a: &Word, b: &Word, is_signed: bool) -> Node {
        let mut less = self.binary(Lt, a.limbs[0], b.limbs[0]);
        for (a, b) in a.limbs.iter().zip(&b.limbs).skip(1) {
            let (alike, decided) = (self.binary(Eq, *a, *b), self.binary(Lt, *a, *b));
            less = self.mux(alike, less, decided);
        }
        // A sign bit that is set turns the order round.
        for word in [a, b].into_iter().filter(|word| is_signed && word.bits > 0) {
            let sign = self.bit_of(word, word.bits - 1);
            less = self.binary(Xor, less, sign);
        }
        less
    }
}
