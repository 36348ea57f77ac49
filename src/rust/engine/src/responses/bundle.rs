//! Chooses which items share a table lookup.

use super::{Bundle, Sample};
use crate::linalg::Lists;

/// More rows in a bundle make a pass little faster, and the observed information, whose cost has a
/// term in the square of the rows, much slower.
const MOST_ROWS: usize = 36;

/// One item's digit in the mixed-radix key of a bundle.
struct Digit {
    radix: usize,
    /// The smallest code that occurs: 0 if any answer is missing, and 1 otherwise.
    lowest: u8,
    first_cell: usize,
}

/// A bundle while it grows.
struct Draft {
    first_item: usize,
    digits: Vec<Digit>,
    keys: Vec<u8>,
}

impl Draft {
    fn key_count(&self) -> usize {
        self.digits.iter().map(|digit| digit.radix).product()
    }

    /// Whether the item's answers mostly come from persons who already have a row here. If not,
    /// joining would add rows to the table and save no lookups.
    fn overlaps(&self, column: &[u8], answers: usize) -> bool {
        let always = self.digits.iter().any(|digit| digit.lowest == 1);
        always
            || 2 * self.keys.iter().zip(column).filter(|(&a, &b)| a != 0 && b != 0).count()
                >= answers
    }

    fn join(&mut self, column: &[u8], digit: Digit) {
        let place = self.key_count() as u8;
        for (key, &code) in self.keys.iter_mut().zip(column) {
            *key += place * (code - digit.lowest);
        }
        self.digits.push(digit);
    }

    /// Appends the rows that occur to `cells`, and gives the row of each key.
    fn number_rows(&self, cells: &mut Lists<u32>) -> [Option<u32>; 256] {
        let mut occurs = [false; 256];
        self.keys.iter().for_each(|&key| occurs[usize::from(key)] = true);
        std::array::from_fn(|key| {
            let (mut rest, before) = (key, cells.values().len());
            for digit in self.digits.iter().filter(|_| occurs[key]) {
                let code = rest % digit.radix + usize::from(digit.lowest);
                rest /= digit.radix;
                if code > 0 {
                    cells.push((digit.first_cell + code - 1) as u32);
                }
            }
            (cells.values().len() > before).then(|| {
                cells.close();
                cells.count() as u32 - 1
            })
        })
    }
}

pub fn bundled(
    columns: &[&[u8]],
    persons: usize,
    categories: &[usize],
    breaks: &[usize],
) -> Sample {
    let most = (persons / 32).min(MOST_ROWS);
    let mut drafts: Vec<Draft> = Vec::new();
    let (mut first_cell, mut answers_in_all) = (0, 0);
    for (item, &column) in columns.iter().enumerate() {
        let answers = count_answers(column);
        let lowest = u8::from(answers == persons);
        let digit = Digit { radix: categories[item] + 1 - usize::from(lowest), lowest, first_cell };
        first_cell += categories[item];
        answers_in_all += answers;
        let fits =
            |last: &Draft| last.key_count() * digit.radix <= most && last.overlaps(column, answers);
        if breaks.contains(&item) || !drafts.last().is_some_and(fits) {
            drafts.push(Draft { first_item: item, digits: Vec::new(), keys: vec![0; persons] });
        }
        if let Some(last) = drafts.last_mut() {
            last.join(column, digit);
        }
    }

    let (mut bundles, mut cells, mut row_of) = (Vec::new(), Lists::default(), Vec::new());
    for draft in &drafts {
        let first_row = cells.count();
        row_of.push(draft.number_rows(&mut cells));
        let items = draft.first_item..draft.first_item + draft.digits.len();
        bundles.push(Bundle { items, rows: first_row..cells.count() });
    }
    let mut rows = Lists::with_capacity(persons, answers_in_all.min(persons * drafts.len()));
    for person in 0..persons {
        for (draft, row_of) in drafts.iter().zip(&row_of) {
            if let Some(row) = row_of[usize::from(draft.keys[person])] {
                rows.push(row);
            }
        }
        rows.close();
    }
    Sample { categories: categories.to_vec(), bundles, cells, rows, weights: None }
}

/// Counts in bytes, 255 codes at a time, which vectorises well.
fn count_answers(column: &[u8]) -> usize {
    let count = |codes: &[u8]| codes.iter().fold(0u8, |count, &code| count + u8::from(code != 0));
    column.chunks(255).map(|codes| usize::from(count(codes))).sum()
}
