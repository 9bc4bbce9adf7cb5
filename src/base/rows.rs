//! Many short lists in one allocation.

use std::ops::Range;

use crate::base::budget::bytes_of;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rows<T> {
    /// Row `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    pub fn with_capacity(rows: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    /// Sorts items into their rows in linear time, keeping their order within each row.
    pub fn group(rows: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self
    where
        T: Copy + Default,
    {
        let mut filling = Filling::new(rows, entries.clone().map(|(row, _)| row));
        // `for_each` walks nested iterators faster than `for` does.
        entries.for_each(|(row, item)| filling.add(row, item));
        filling.finish()
    }

    /// As many rows again, with each item moved to the row that it points to and changed to point back.
    pub fn transposed(&self, row_of: impl Fn(T) -> usize, turn: impl Fn(usize, T) -> T) -> Self
    where
        T: Copy + Default,
    {
        let mut filling = Filling::new(self.len(), self.items.iter().map(|&item| row_of(item)));
        for row in 0..self.len() {
            for &item in self.row(row) {
                filling.add(row_of(item), turn(row, item));
            }
        }
        filling.finish()
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.end_row();
    }

    /// Adds to the row that the next [`Self::end_row`] completes.
    #[inline]
    pub fn add(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Every item, with the row that it is in.
    pub fn entries(&self) -> impl Iterator<Item = (usize, &T)> + Clone {
        (0..self.len()).flat_map(|row| self.row(row).iter().map(move |item| (row, item)))
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.starts) + bytes_of(&self.items)
    }
}

/// Rows whose lengths are known, and whose items come in any order.
struct Filling<T>(Rows<T>);

impl<T: Copy + Default> Filling<T> {
    /// Counts go two places on, so that after the sums `starts[row + 1]` is where the row begins, and
    /// after the filling where it ends.
    fn new(rows: usize, row_of_each_item: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![0u32; rows + 2];
        row_of_each_item.for_each(|row| starts[row + 2] += 1);
        for row in 2..rows + 2 {
            starts[row] += starts[row - 1];
        }
        Self(Rows { items: vec![T::default(); starts[rows + 1] as usize], starts })
    }

    #[inline(always)]
    fn add(&mut self, row: usize, item: T) {
        let next = &mut self.0.starts[row + 1];
        self.0.items[*next as usize] = item;
        *next += 1;
    }

    fn finish(mut self) -> Rows<T> {
        self.0.starts.pop();
        self.0
    }
}

/// Rows that are filled in any order, each once.
pub struct LazyRows<T> {
    ranges: Vec<Option<Range<u32>>>,
    items: Vec<T>,
}

impl<T> Default for LazyRows<T> {
    fn default() -> Self {
        Self { ranges: Vec::new(), items: Vec::new() }
    }
}

impl<T> LazyRows<T> {
    #[inline]
    pub fn has(&self, row: usize) -> bool {
        self.ranges.get(row).is_some_and(Option::is_some)
    }

    pub fn insert(&mut self, row: usize, items: impl IntoIterator<Item = T>) {
        let start = self.items.len() as u32;
        self.items.extend(items);
        if row >= self.ranges.len() {
            self.ranges.resize(row + 1, None);
        }
        self.ranges[row] = Some(start..self.items.len() as u32);
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        let range = self.ranges[row].as_ref().expect("a row is filled before it is read");
        &self.items[range.start as usize..range.end as usize]
    }

    /// The items of all rows together.
    pub fn size(&self) -> usize {
        self.items.len()
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.ranges) + bytes_of(&self.items)
    }
}
