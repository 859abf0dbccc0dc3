//! A set of small integers with constant-time insertion, removal and access to members and non-members.

#[derive(Clone, Debug, Default)]
pub struct SparseSet {
    /// A permutation of the universe, members first.
    items: Vec<usize>,
    positions: Vec<usize>,
    len: usize,
}

impl SparseSet {
    pub fn full(size: usize) -> Self {
        Self { items: (0..size).collect(), positions: (0..size).collect(), len: size }
    }

    pub fn of(size: usize, members: &[usize]) -> Self {
        let mut set = Self { len: 0, ..Self::full(size) };
        members.iter().for_each(|&member| set.set(member, true));
        set
    }

    /// Adds the next integer to the universe, as a non-member.
    pub fn grow(&mut self) {
        self.positions.push(self.items.len());
        self.items.push(self.items.len());
    }

    pub fn members(&self) -> &[usize] {
        &self.items[..self.len]
    }

    pub fn non_member(&self) -> Option<usize> {
        self.items.get(self.len).copied()
    }

    #[inline]
    pub fn contains(&self, item: usize) -> bool {
        self.positions[item] < self.len
    }

    #[inline]
    pub fn set(&mut self, item: usize, member: bool) {
        if self.contains(item) != member {
            let edge = if member { self.len } else { self.len - 1 };
            self.len = edge + usize::from(member);
            let (position, other) = (self.positions[item], self.items[edge]);
            self.items.swap(position, edge);
            (self.positions[item], self.positions[other]) = (edge, position);
        }
    }
}
