//! A number for each feature, without hashing.

/// The most entries. Features beyond share them, which only blurs a memory.
const MOST: usize = 1 << 22;

#[derive(Clone, Debug, Default)]
pub(super) struct Table(Vec<u32>);

impl Table {
    #[inline(always)]
    pub fn get(&self, feature: usize) -> u32 {
        self.0.get(feature % MOST).copied().unwrap_or(0)
    }

    pub fn set(&mut self, feature: usize, value: u32) {
        if feature % MOST >= self.0.len() {
            self.0.resize((feature % MOST + 1).next_power_of_two(), 0);
        }
        self.0[feature % MOST] = value;
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
