//! The distinct response patterns of a matrix of codes.

use super::Codes;
use crate::parallel::{self, Stop};
use crate::Result;

/// Persons whose keys are made together.
const BATCH: usize = 4_096;

pub struct Patterns {
    /// One person with each pattern, in the order of the patterns.
    pub examples: Vec<usize>,
    pub counts: Vec<i32>,
    /// The pattern of each person.
    pub index: Vec<usize>,
}

/// Sorts the patterns as ltm does, by their codes as text (so 10 comes before 2), with missing
/// answers last.
pub fn distinct(codes: Codes<'_>, stop: &Stop) -> Result<Patterns> {
    let top = codes.values.iter().fold(0, |top, &code| top.max(code));
    let mut order: Vec<u8> = (1..=top).collect();
    order.sort_by_key(u8::to_string);
    order.push(0);
    let mut rank = [0u64; 256];
    order.iter().enumerate().for_each(|(at, &code)| rank[usize::from(code)] = at as u64);

    // Each pattern becomes a few words that compare as the pattern does.
    let bits = (u8::BITS - top.leading_zeros()).max(1) as usize;
    let per_word = 64 / bits;
    let mut words = vec![vec![0; codes.persons]; codes.columns.div_ceil(per_word).max(1)];
    for (word, keys) in words.iter_mut().enumerate() {
        parallel::fill(stop, keys, 1, BATCH, |persons, keys| {
            for column in word * per_word..codes.columns.min((word + 1) * per_word) {
                for (key, &code) in keys.iter_mut().zip(&codes.column(column)[persons.clone()]) {
                    *key = *key << bits | rank[usize::from(code)];
                }
            }
        })?;
    }
    let rest = |person: usize| words[1..].iter().map(move |keys| keys[person]);
    let mut sorted: Vec<(u64, usize)> = words[0].iter().copied().zip(0..).collect();
    parallel::sort(stop, &mut sorted, &|a, b| a.0.cmp(&b.0))?;
    let by_rest = |a: &(u64, usize), b: &(u64, usize)| rest(a.1).cmp(rest(b.1));
    for ties in sorted.chunk_by_mut(|a, b| a.0 == b.0).filter(|ties| ties.len() > 1) {
        parallel::sort(stop, ties, &by_rest)?;
    }

    let mut found =
        Patterns { examples: Vec::new(), counts: Vec::new(), index: vec![0; codes.persons] };
    for run in sorted.chunk_by(|a, b| a.0 == b.0 && by_rest(a, b).is_eq()) {
        run.iter().for_each(|&(_, person)| found.index[person] = found.examples.len());
        found.examples.push(run[0].1);
        found.counts.push(run.len() as i32);
    }
    Ok(found)
}

impl Patterns {
    /// Writes the codes of each pattern to `out`, by columns.
    pub fn write(&self, codes: Codes<'_>, out: &mut [u8], stop: &Stop) -> Result<()> {
        parallel::fill(stop, out, self.examples.len(), 1, |column, out| {
            let codes = codes.column(column.start);
            out.iter_mut().zip(&self.examples).for_each(|(out, &person)| *out = codes[person]);
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_sort_as_text_with_missing_answers_last() {
        let codes = Codes::new(&[0, 2, 10, 2, 1, 2, 1, 1, 1, 0, 1, 1], 6, 2).unwrap();
        let found = distinct(codes, &Stop::default()).unwrap();
        assert_eq!(found.examples, [4, 2, 1, 3, 0]);
        assert_eq!(found.counts, [1, 1, 2, 1, 1]);
        assert_eq!(found.index, [4, 2, 1, 3, 0, 2]);
    }

    #[test]
    fn long_patterns_of_many_persons_sort_as_their_rows() {
        // The first word of the keys has few values, and the second breaks the ties.
        let (persons, columns) = (20_000, 45);
        let code = |person: usize, column: usize| {
            1 + u8::from(
                !(2..=32).contains(&column)
                    && (person * person / 7 % 6_007) >> (column % 13) & 1 == 1,
            )
        };
        let row =
            |person: usize| (0..columns).map(|column| code(person, column)).collect::<Vec<_>>();
        let values: Vec<u8> =
            (0..persons * columns).map(|at| code(at % persons, at / persons)).collect();
        let found =
            distinct(Codes::new(&values, persons, columns).unwrap(), &Stop::default()).unwrap();
        assert!(found.examples.windows(2).all(|pair| row(pair[0]) < row(pair[1])));
        assert!((0..persons).all(|person| row(found.examples[found.index[person]]) == row(person)));
    }
}
