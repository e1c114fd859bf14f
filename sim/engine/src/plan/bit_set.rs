/// Small numbers: of sampled clocks, or of nodes. It stores only the words that have any.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitSet {
    /// Each with its place, in order.
    words: Vec<(usize, u64)>,
    len: usize,
}

impl BitSet {
    /// `number` must be the highest so far.
    pub fn push(&mut self, number: usize) {
        let (place, bit) = (number / 64, 1 << (number % 64));
        match self.words.last_mut() {
            Some((last, word)) if *last == place => *word |= bit,
            _ => self.words.push((place, bit)),
        }
        self.len += 1;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The size of the union.
    pub fn len_with(&self, other: &Self) -> usize {
        let (mut own, mut others, mut shared) = (&self.words[..], &other.words[..], 0);
        while let ([(here, a), ..], [(there, b), ..]) = (own, others) {
            if here == there {
                shared += (a & b).count_ones() as usize;
            }
            (own, others) =
                (&own[usize::from(here <= there)..], &others[usize::from(there <= here)..]);
        }
        self.len + other.len - shared
    }

    /// Those numbers that are in `other` too, or those that are not.
    pub fn part(&self, other: &Self, are_in: bool) -> Self {
        let kept = |&(place, word): &(usize, u64)| {
            let found = other.words.binary_search_by_key(&place, |(place, _)| *place);
            let theirs = found.map_or(0, |index| other.words[index].1);
            Some((place, word & if are_in { theirs } else { !theirs })).filter(|kept| kept.1 != 0)
        };
        let words = Vec::from_iter(self.words.iter().filter_map(kept));
        Self { len: words.iter().map(|(_, word)| word.count_ones() as usize).sum(), words }
    }

    pub fn add(&mut self, other: &Self) {
        self.len = self.len_with(other);
        self.words.extend(&other.words);
        self.words.sort_by_key(|(place, _)| *place);
        self.words.dedup_by(|(place, word), (kept_place, kept)| {
            *kept |= if place == kept_place { *word } else { 0 };
            place == kept_place
        });
    }
}

impl FromIterator<usize> for BitSet {
    /// The numbers must rise.
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        let mut set = Self::default();
        numbers.into_iter().for_each(|number| set.push(number));
        set
    }
}
