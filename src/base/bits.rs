//! Bit sets as slices of words, so that they can live inside larger pools.

pub type Word = u64;

pub const fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

#[inline]
pub fn get(words: &[Word], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline]
pub fn set(words: &mut [Word], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[inline]
pub fn clear(words: &mut [Word], bit: usize) {
    words[bit / 64] &= !(1 << (bit % 64));
}

/// The set bits of the word at `position`, numbered as in the whole set.
#[inline]
pub fn ones_in(position: usize, mut word: Word) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        (word != 0).then(|| {
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            position * 64 + bit
        })
    })
}

#[inline]
pub fn ones(words: &[Word]) -> impl Iterator<Item = usize> + '_ {
    words.iter().enumerate().flat_map(|(position, &word)| ones_in(position, word))
}
