//! A matrix in sixteen bits an entry, rounded down, with the two directions side by side.

/// Entries above so many times the ninth decile, such as those for missing roads, do not set the step.
const HEADROOM: f64 = 8.0;
const SAMPLE: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    /// For each site, for each other, the way here in the low half and the way there in the high one.
    entries: Vec<u32>,
    size: usize,
    step: f32,
}

/// One site's part of a table.
#[derive(Clone, Copy, Debug, Default)]
pub struct Row<'a> {
    pub entries: &'a [u32],
    pub step: f32,
}

impl Table {
    /// From `size` rows of as many values.
    pub fn new(values: &[f64], size: usize) -> Self {
        if values.is_empty() {
            return Self::default();
        }
        let spread = (0..SAMPLE).map(|turn| values[turn.wrapping_mul(0x9e37_79b1) % values.len()]);
        let mut sample: Vec<f64> = spread.filter(|&value| value > 0.0 && value < 1e30).collect();
        sample.sort_unstable_by(f64::total_cmp);
        let typical = sample.get(sample.len() * 9 / 10).copied().unwrap_or(1.0).max(1e-20);
        // A power of two, so that no step is lost to rounding.
        let step = (HEADROOM * typical / f64::from(u16::MAX)).log2().floor().exp2();
        let steps = |from: usize, to: usize| u32::from((values[from * size + to] / step) as u16);
        let row = |site: usize| (0..size).map(move |other| steps(other, site) | steps(site, other) << 16);
        Self { entries: (0..size).flat_map(row).collect(), size, step: step as f32 }
    }

    /// Empty if the table is.
    #[inline(always)]
    pub fn row(&self, site: u32) -> Row<'_> {
        Row { entries: &self.entries[site as usize * self.size..][..self.size], step: self.step }
    }
}
