//! Ragged arrays and sparse matrices.

/// Lists of varying length, stored end to end.
#[derive(Debug, Clone)]
pub struct Lists<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { starts: vec![0], values: Vec::new() }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// No lists yet, with room for `lists` of them and `values` in all.
    pub fn with_capacity(lists: usize, values: usize) -> Self {
        let mut starts = Vec::with_capacity(lists + 1);
        starts.push(0);
        Lists { starts, values: Vec::with_capacity(values) }
    }

    /// `count` lists from `(list, value)` pairs in any order. Each list keeps the order of its
    /// values.
    pub fn group(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        for list in 1..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut values = vec![T::default(); starts[count + 1]];
        pairs.for_each(|(list, value)| {
            values[starts[list + 1]] = value;
            starts[list + 1] += 1;
        });
        starts.pop();
        Lists { starts, values }
    }

    /// Adds to the list that is being built.
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.values.push(value);
    }

    #[inline(always)]
    pub fn extend(&mut self, values: impl Iterator<Item = T>) {
        self.values.extend(values);
    }

    /// Ends the list that is being built.
    #[inline(always)]
    pub fn close(&mut self) {
        self.starts.push(self.values.len());
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The positions of a list's values among all values.
    #[inline(always)]
    pub fn span(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list]..self.starts[list + 1]
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[T] {
        &self.values[self.span(list)]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, list: usize) -> &mut [T] {
        let span = self.span(list);
        &mut self.values[span]
    }

    #[inline(always)]
    pub fn values(&self) -> &[T] {
        &self.values
    }
}

/// A sparse matrix by rows: `(column, value)` pairs, in which a column may recur and then adds up.
pub type Sparse = Lists<(usize, f64)>;
