//! Set partitioning when a good solution is known already.
//!
//! A Lagrangian bound gives each column a reduced cost. Only columns whose reduced cost is within the gap to the known
//! solution can be in a better one, and a depth-first search over those is quick. Unlike a general MIP solver it is
//! limited by a count of steps, so it is reproducible and its time is predictable.

const ASCENT_STEPS: usize = 600;
/// The steps between two passes over all columns, and how many columns each row has in the core at first.
const STEPS_PER_PASS: usize = 30;
const FIRST_COVERS: usize = 10;

pub struct Column {
    pub rows: Vec<u32>,
    pub cost: f64,
    /// The limit that it counts against. Columns without a group do not count against the total either.
    pub group: Option<usize>,
}

impl Column {
    pub fn new(rows: Vec<u32>, cost: f64, group: Option<usize>) -> Self {
        Self { rows, cost, group }
    }
}

/// Columns are to be chosen so that each row is in exactly one.
#[derive(Default)]
pub struct Partition {
    pub rows: usize,
    pub columns: Vec<Column>,
    pub group_limits: Vec<usize>,
    pub total_limit: usize,
}

impl Partition {
    /// The cheapest solution below `known` that is found within `work` steps of search.
    pub fn improve(&self, known: f64, work: u64, stop: &dyn Fn() -> bool) -> Option<Vec<usize>> {
        let prices = self.prices(known, stop)?;
        let reduced: Vec<f64> = self.columns.iter().map(|column| self.reduced_cost(column, &prices)).collect();
        let (base, slack) = (prices.iter().sum::<f64>(), reduced.iter().map(|cost| cost.min(0.0)).sum::<f64>());
        let (goal, words) = (known * (1.0 - 1e-9) - base, self.rows.div_ceil(64));
        let mut stack: Vec<u32> =
            (0..self.columns.len() as u32).filter(|&at| slack + reduced[at as usize].max(0.0) < goal).collect();
        stack.sort_by(|&a, &b| reduced[a as usize].total_cmp(&reduced[b as usize]));
        let mut masks = vec![0_u64; self.columns.len() * words];
        for &at in &stack {
            self.columns[at as usize]
                .rows
                .iter()
                .for_each(|&row| masks[at as usize * words + row as usize / 64] |= 1 << (row % 64));
        }
        let (all, used, counts) = (0..stack.len(), vec![0; self.group_limits.len()], vec![(0, 0.0); self.rows]);
        let mut tree = Tree {
            problem: self,

            reduced,
            masks,
            words,
            stack,
            counts,
            used,
            chosen: Vec::new(),
            best: None,
            goal,
            work,
            stop,
        };
        // A tighter goal prunes much more, so the gap is tried from the bottom up.
        for share in [0.15, 0.3, 0.5, 0.7, 1.0] {
            tree.goal = slack + share * (goal - slack);
            tree.branch(all.clone(), self.rows, 0.0);
            if tree.best.is_some() {
                break;
            }
        }
        tree.best
    }

    /// Prices for the rows with a good Lagrangian bound, by deflected subgradient ascent. `None` if the bound reaches `known`.
    fn prices(&self, known: f64, stop: &dyn Fn() -> bool) -> Option<Vec<f64>> {
        let mut best = vec![known; self.rows];
        for column in &self.columns {
            column
                .rows
                .iter()
                .for_each(|&row| best[row as usize] = best[row as usize].min(column.cost / column.rows.len() as f64));
        }

        let (mut record, mut prices, mut pace) = (f64::NEG_INFINITY, best.clone(), 0.3_f64);
        let (mut direction, mut slope) = (vec![0.0; best.len()], vec![0.0; best.len()]);
        let (mut core, mut proven) = (Vec::new(), (f64::NEG_INFINITY, best.clone()));
        let mut outside: Vec<&Column> = self.columns.iter().collect();
        for step in 0..=ASCENT_STEPS {
            // Between full passes only the columns that have come near to being chosen are priced. Prices that are
            // good for those alone are given up.
            if step % STEPS_PER_PASS == 0 {
                let gains = self.columns.iter().map(|column| self.reduced_cost(column, &best).min(0.0));
                let bound = best.iter().sum::<f64>() + gains.sum::<f64>();
                if bound >= known * (1.0 - 1e-9) || stop() {
                    return None;
                }
                self.widen(&mut core, &mut outside, &best, if step == 0 { FIRST_COVERS } else { 0 });
                if bound > proven.0 {
                    proven = (bound, best.clone());
                }
                (record, best) = proven.clone();
            }
            let mut bound: f64 = prices.iter().sum();
            slope.fill(1.0);
            for column in &core {
                let cost = self.reduced_cost(column, &prices);
                if cost < 0.0 {
                    bound += cost;
                    column.rows.iter().for_each(|&row| slope[row as usize] -= 1.0);
                }
            }
            direction
                .iter_mut()
                .zip(&slope)
                .for_each(|(way, slope)| *way += if step == 0 { 1.0 } else { 0.08 } * (slope - *way));
            if bound > record {
                (record, pace) = (bound, (pace * 1.1).min(2.0));
                best.clone_from(&prices);
            } else {
                pace = (pace * 0.97).max(1e-3);
            }
            let length = pace * (known - record).max(known * 1e-4)
                / direction.iter().map(|way| way * way).sum::<f64>().max(1e-3);
            prices
                .iter_mut()
                .zip(best.iter().zip(&direction))
                .for_each(|(price, (best, way))| *price = best + length * way);
        }
        Some(proven.1)
    }

    /// Moves columns into the core: those of negative reduced cost, and the cheapest so many for each row.
    fn widen<'c>(&self, core: &mut Vec<&'c Column>, outside: &mut Vec<&'c Column>, prices: &[f64], per_row: usize) {
        let mut ranked: Vec<_> = outside.drain(..).map(|column| (self.reduced_cost(column, prices), column)).collect();
        if per_row > 0 {
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let mut covers = vec![0; self.rows];
        for (cost, column) in ranked {
            let is_wanted = cost < 0.0 || column.rows.iter().any(|&row| covers[row as usize] < per_row);
            column.rows.iter().for_each(|&row| covers[row as usize] += usize::from(is_wanted));
            if is_wanted { core.push(column) } else { outside.push(column) }
        }
    }

    fn reduced_cost(&self, column: &Column, prices: &[f64]) -> f64 {
        column.cost - column.rows.iter().map(|&row| prices[row as usize]).sum::<f64>()
    }
}

struct Tree<'a> {
    problem: &'a Partition,

    reduced: Vec<f64>,
    /// Each column's rows as `words` words of bits.
    masks: Vec<u64>,
    words: usize,
    /// For each level, the columns that are still possible, by rising reduced cost.
    stack: Vec<u32>,
    /// For each row, its possible columns and the least reduced cost per row among them.
    counts: Vec<(u32, f64)>,
    used: Vec<usize>,
    chosen: Vec<usize>,
    best: Option<Vec<usize>>,
    /// The sum of reduced costs to get below.
    goal: f64,
    work: u64,
    stop: &'a dyn Fn() -> bool,
}

impl Tree<'_> {
    fn branch(&mut self, possible: std::ops::Range<usize>, uncovered: usize, spent: f64) {
        if uncovered == 0 {
            if spent < self.goal {
                (self.goal, self.best) = (spent, Some(self.chosen.clone()));
            }
            return;
        }
        let Some((row, slack)) = self.scarcest_row(possible.clone(), uncovered, spent) else { return };
        for at in possible.clone() {
            let pick = self.stack[at] as usize;
            if self.work == 0 || spent + slack + self.reduced[pick].max(0.0) >= self.goal {
                return;
            }
            let column = &self.problem.columns[pick];
            let full = |group: usize| {
                self.used[group] == self.problem.group_limits[group]
                    || self.used.iter().sum::<usize>() == self.problem.total_limit
            };
            if self.masks[pick * self.words + row / 64] >> (row % 64) & 1 == 0 || column.group.is_some_and(full) {
                continue;
            }
            let (first, allowance) = (self.stack.len(), self.goal - spent - slack - self.reduced[pick].max(0.0));
            let mask = |column: usize| &self.masks[column * self.words..][..self.words];
            for other in possible.clone() {
                let other = self.stack[other];
                if self.reduced[other as usize] >= allowance {
                    break;
                }
                if mask(pick).iter().zip(mask(other as usize)).all(|(a, b)| a & b == 0) {
                    self.stack.push(other);
                }
            }
            let before = self.work;
            self.work = self
                .work
                .saturating_sub((possible.len() / 2 + 8 * (self.stack.len() - first) + self.problem.rows) as u64);
            if before >> 18 != self.work >> 18 && (self.stop)() {
                self.work = 0;
            }
            self.chosen.push(pick);
            column.group.inspect(|&group| self.used[group] += 1);
            self.branch(first..self.stack.len(), uncovered - column.rows.len(), spent + self.reduced[pick]);
            column.group.inspect(|&group| self.used[group] -= 1);
            self.chosen.pop();
            self.stack.truncate(first);
        }
    }

    /// The row with the fewest possible columns, and the sum of their negative reduced costs; unless some row has none
    /// or the goal is out of reach.
    fn scarcest_row(&mut self, possible: std::ops::Range<usize>, uncovered: usize, spent: f64) -> Option<(usize, f64)> {
        let mut slack = 0.0;
        self.counts.fill((0, f64::INFINITY));
        for &column in &self.stack[possible] {
            let (cost, rows) = (self.reduced[column as usize], &self.problem.columns[column as usize].rows);
            let share = cost.max(0.0) / rows.len() as f64;
            slack += cost.min(0.0);
            for &row in rows {
                let (count, least) = &mut self.counts[row as usize];
                (*count, *least) = (*count + 1, if share < *least { share } else { *least });
            }
        }
        let open = self.counts.iter().enumerate().filter(|(_, (count, _))| *count > 0);
        let (rows, bound) =
            open.clone().fold((0, spent + slack), |(rows, bound), (_, (_, least))| (rows + 1, bound + least));
        open.min_by_key(|(_, (count, _))| *count)
            .filter(|_| rows == uncovered && bound < self.goal)
            .map(|(row, _)| (row, slack))
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::index::sample;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::kernel::Rng;

    #[test]
    fn it_finds_the_optimum_of_exhaustive_enumeration() {
        let mut improved = 0;
        for seed in 0..200 {
            let mut rng = Rng::seed_from_u64(seed);
            let mut columns: Vec<Column> = (0..6).map(|row| Column::new(vec![row], 10.0, None)).collect();
            for _ in 0..9 {
                let size = rng.random_range(1..=3);
                let rows = sample(&mut rng, 6, size).into_iter().map(|row| row as u32).collect();
                columns.push(Column::new(rows, rng.random_range(5.0..25.0), Some(rng.random_range(0..2))));
            }
            let problem = Partition { rows: 6, columns, group_limits: vec![1, 2], total_limit: 2 };
            let cost = |chosen: &[usize]| {
                let columns = || chosen.iter().map(|&at| &problem.columns[at]);
                let used = [0, 1].map(|group| columns().filter(|column| column.group == Some(group)).count());
                let covers = (0..6).all(|row| columns().filter(|column| column.rows.contains(&row)).count() == 1);
                (covers && used[0] <= 1 && used[0] + used[1] <= 2)
                    .then(|| columns().map(|column| column.cost).sum::<f64>())
            };
            let subsets = (0..1 << 15)
                .filter(|bits: &u32| bits.count_ones() <= 6)
                .map(|bits| (0..15).filter(|at| bits >> at & 1 == 1).collect::<Vec<_>>());
            let optimum = subsets.filter_map(|chosen| cost(&chosen)).fold(60.0, f64::min);
            let found = problem.improve(60.0, u64::MAX, &|| false).map(|chosen| cost(&chosen).unwrap());
            assert!((found.unwrap_or(60.0) - optimum).abs() < 1e-6, "seed {seed}");
            improved += usize::from(found.is_some());
        }
        assert!(improved > 150);
    }
}
