//! The distinct response patterns of a matrix of codes.

use super::Codes;
use rayon::prelude::*;

pub struct Patterns {
    /// One person with each pattern, in the order of the patterns.
    pub examples: Vec<usize>,
    pub counts: Vec<i32>,
    /// The pattern of each person.
    pub index: Vec<usize>,
}

/// Sorts the patterns as ltm does, by their codes as text (so 10 comes before 2), with missing
/// answers last.
pub fn distinct(codes: Codes<'_>) -> Patterns {
    let top = codes.values.iter().fold(0, |top, &code| top.max(code));
    let mut order: Vec<u8> = (1..=top).collect();
    order.sort_by_key(u8::to_string);
    order.push(0);
    let mut rank = [0u64; 256];
    order.iter().enumerate().for_each(|(at, &code)| rank[usize::from(code)] = at as u64);

    // Each pattern becomes a few words that compare as the pattern does.
    let bits = (u8::BITS - top.leading_zeros()).max(1) as usize;
    let per_word = 64 / bits;
    let words: Vec<Vec<u64>> = (0..codes.columns.div_ceil(per_word).max(1))
        .into_par_iter()
        .map(|word| {
            let mut keys = vec![0; codes.persons];
            for column in word * per_word..codes.columns.min((word + 1) * per_word) {
                for (key, &code) in keys.iter_mut().zip(codes.column(column)) {
                    *key = *key << bits | rank[usize::from(code)];
                }
            }
            keys
        })
        .collect();
    let rest = |person: usize| words[1..].iter().map(move |keys| keys[person]);
    let compare =
        |a: &(u64, usize), b: &(u64, usize)| a.0.cmp(&b.0).then_with(|| rest(a.1).cmp(rest(b.1)));
    let mut sorted: Vec<(u64, usize)> = words[0].iter().copied().zip(0..).collect();
    sorted.par_sort_by(compare);

    let mut found =
        Patterns { examples: Vec::new(), counts: Vec::new(), index: vec![0; codes.persons] };
    for run in sorted.chunk_by(|a, b| compare(a, b).is_eq()) {
        run.iter().for_each(|&(_, person)| found.index[person] = found.examples.len());
        found.examples.push(run[0].1);
        found.counts.push(run.len() as i32);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_sort_as_text_with_missing_answers_last() {
        let found = distinct(Codes::new(&[0, 2, 10, 2, 1, 2, 1, 1, 1, 0, 1, 1], 6, 2).unwrap());
        assert_eq!(found.examples, [4, 2, 1, 3, 0]);
        assert_eq!(found.counts, [1, 1, 2, 1, 1]);
        assert_eq!(found.index, [4, 2, 1, 3, 0, 2]);
    }
}
