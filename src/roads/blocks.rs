//! Questions about many points, in blocks that the server accepts.

use super::dialect::{Answer, Kind};
use super::pool::Stop;
use super::{Drive, FAR, Point, Server, Snap, osrm};
use crate::error::{Error, Result};

/// The side of the first block that is tried. Half of it is OSRM's usual limit, and a larger one would save little.
const LARGEST_SIDE: usize = 200;
const SNAPS_AT_ONCE: usize = 100;

type Block = Vec<Vec<Drive>>;

impl Server {
    /// Where each point meets a road, if it is near any.
    pub fn snap(&self, points: &[Point]) -> Result<Vec<Option<Snap>>> {
        let parts: Vec<&[Point]> = points.chunks(SNAPS_AT_ONCE).collect();
        Ok(self.step("finding roads").map(&parts, |part, stop| self.snap_part(part, stop))?.concat())
    }

    fn snap_part(&self, points: &[Point], stop: Stop) -> Result<Vec<Option<Snap>>> {
        let (dialect, fits) = (self.kind.dialect(), |snaps: &Vec<_>| snaps.len() == points.len());
        match self.ask(&dialect.ask_snaps(&self.way, points), |reply| dialect.read_snaps(reply), fits, stop)? {
            Answer::Given(snaps) => {
                points.iter().zip(snaps).map(|(&point, snap)| self.nearer(point, snap, stop)).collect()
            }
            _ if points.len() > 1 => {
                let (left, right) = points.split_at(points.len() / 2);
                Ok([self.snap_part(left, stop)?, self.snap_part(right, stop)?].concat())
            }
            Answer::Apart => Ok(vec![None]),
            Answer::TooLarge(_) => Err(self.too_strict("point")),
        }
    }

    /// OSRM's table passes over a small island's roads, so a point that it moves far may have a road much nearer.
    fn nearer(&self, point: Point, snap: Option<Snap>, stop: Stop) -> Result<Option<Snap>> {
        let Some(moved) = snap.and_then(|snap| snap.metres).filter(|&metres| metres > FAR) else { return Ok(snap) };
        let read = |reply: &_| self.kind.dialect().read_snaps(reply);
        let Answer::Given(nearest) = self.ask(&osrm::ask_nearest(&self.way, point), read, |_| true, stop)? else {
            return Ok(snap);
        };
        let is_much_nearer = |own: &Snap| own.metres.is_some_and(|metres| metres <= FAR || metres + FAR < moved);
        Ok(nearest.into_iter().flatten().find(is_much_nearer).or(snap))
    }

    /// Tells `keep` of the drive from each point to each other, by their positions. All are near a road.
    pub fn table(&self, from: &[Point], to: &[Point], mut keep: impl FnMut(usize, usize, Drive) + Send) -> Result<()> {
        if from.is_empty() || to.is_empty() {
            return Ok(());
        }
        let step = self.step("measuring roads");
        let side = step.once(|stop| self.side(from, to, stop))?;
        let starts = |points: &[Point]| (0..points.len()).step_by(side);
        let corners: Vec<[usize; 2]> =
            starts(from).flat_map(|row| starts(to).map(move |column| [row, column])).collect();
        let block = |&[row, column]: &[usize; 2], stop: Stop| {
            self.block(first(&from[row..], side), first(&to[column..], side), stop)
        };
        step.each(&corners, block, |at, block| {
            for (row, drives) in (corners[at][0]..).zip(block) {
                (corners[at][1]..).zip(drives).for_each(|(column, drive)| keep(row, column, drive));
            }
        })
    }

    /// Shrinks the first block until the server takes it: to the limit that it names, or else by halves.
    fn side(&self, from: &[Point], to: &[Point], stop: Stop) -> Result<usize> {
        let mut side = LARGEST_SIDE;
        while side > 1
            && let Answer::TooLarge(most) = self.ask_table(first(from, side), first(to, side), stop)?
        {
            let refused = side.min(from.len().max(to.len()));
            side = most.map(usize::isqrt).filter(|&named| named < refused).unwrap_or(side);
            while side >= refused {
                side /= 2;
            }
        }
        Ok(side.max(1))
    }

    fn ask_table(&self, from: &[Point], to: &[Point], stop: Stop) -> Result<Answer<Block>> {
        let dialect = self.kind.dialect();
        let fits = |block: &Block| block.len() == from.len() && block.iter().all(|row| row.len() == to.len());
        self.ask(&dialect.ask_table(&self.way, from, to), |reply| dialect.read_table(reply), fits, stop)
    }

    fn block(&self, from: &[Point], to: &[Point], stop: Stop) -> Result<Block> {
        let is_single = from.len() == 1 && to.len() == 1;
        match self.ask_table(from, to, stop)? {
            Answer::Given(block) => self.mended(block, from, to, stop),
            Answer::Apart if is_single => Ok(vec![vec![None]]),
            Answer::Apart => self.by_regions(from, to, stop),
            Answer::TooLarge(_) if is_single => Err(self.too_strict("pair of points")),
            Answer::TooLarge(_) => self.by_halves(from, to, stop),
        }
    }

    fn by_halves(&self, from: &[Point], to: &[Point], stop: Stop) -> Result<Block> {
        if from.len() > to.len() {
            let (upper, lower) = from.split_at(from.len() / 2);
            return Ok([self.block(upper, to, stop)?, self.block(lower, to, stop)?].concat());
        }
        let (left, right) = to.split_at(to.len() / 2);
        let rows = self.block(from, left, stop)?.into_iter().zip(self.block(from, right, stop)?);
        Ok(rows.map(|(left, right)| [left, right].concat()).collect())
    }

    /// There is no table for a block whose points are on parts of the map that no road joins. So each point is tried
    /// against the first of each part, and then each part has a block of its own.
    fn by_regions(&self, from: &[Point], to: &[Point], stop: Stop) -> Result<Block> {
        let mut regions: Vec<(Point, [Vec<usize>; 2])> = Vec::new();
        for (side, points) in [from, to].into_iter().enumerate() {
            for (at, &point) in points.iter().enumerate() {
                let mut own = 0;
                while own < regions.len() && matches!(self.ask_table(&[regions[own].0], &[point], stop)?, Answer::Apart)
                {
                    own += 1;
                }
                regions.extend((own == regions.len()).then(|| (point, Default::default())));
                regions[own].1[side].push(at);
            }
        }
        if regions.len() == 1 {
            return self.by_halves(from, to, stop);
        }
        let mut block = vec![vec![None; to.len()]; from.len()];
        for (_, [rows, columns]) in regions.iter().filter(|(_, sides)| sides.iter().all(|side| !side.is_empty())) {
            let [from, to] =
                [(from, rows), (to, columns)].map(|(all, own)| Vec::from_iter(own.iter().map(|&at| all[at])));
            for (&row, drives) in rows.iter().zip(self.block(&from, &to, stop)?) {
                columns.iter().zip(drives).for_each(|(&column, drive)| block[row][column] = drive);
            }
        }
        Ok(block)
    }

    /// Its refusals are forgotten, or they would outlast the fault.
    fn too_strict(&self, what: &str) -> Error {
        self.cache.clear();
        self.link.fail(&format!("refuses even one {what} as too many"))
    }

    /// The router is asked about each negative entry, and about each gap of Valhalla's, whose matrix gives up on some pairs
    /// that its router joins.
    fn mended(&self, mut block: Block, from: &[Point], to: &[Point], stop: Stop) -> Result<Block> {
        let mut is_settled = vec![vec![false; to.len()]; from.len()];
        for (row, column) in (0..from.len()).flat_map(|row| (0..to.len()).map(move |column| (row, column))) {
            let is_doubtful = match block[row][column] {
                Some(drive) => drive.iter().any(|&figure| figure < 0.0),
                None => self.kind == Kind::Valhalla && !is_settled[row][column],
            };
            if !is_doubtful {
                continue;
            }
            block[row][column] = self.route([from[row], to[column]], stop)?.map(|route| route.drive);
            // A place that is cut off by itself has few gaps, and each is asked about. Two groups of places have too many.
            let in_row = block[row].iter().flatten().count();
            let in_column = block.iter().filter(|drives| drives[column].is_some()).count();
            if block[row][column].is_some() || in_row.min(in_column) < 2 {
                continue;
            }
            // No road should lead from anywhere that the start reaches to anywhere that reaches the end. If one does, the
            // router has failed on this pair alone.
            let starts = self.joined(&from[row..=row], from, stop)?;
            let ends = self.joined(to, &to[column..=column], stop)?;
            let across = || starts.iter().flat_map(|&start| ends.iter().map(move |&end| (start, end)));
            if across().all(|(start, end)| block[start][end].is_none()) {
                across().for_each(|(start, end)| is_settled[start][end] = true);
            }
        }
        Ok(block)
    }

    /// The positions in a single row or column at which the matrix knows a road.
    fn joined(&self, from: &[Point], to: &[Point], stop: Stop) -> Result<Vec<usize>> {
        let Answer::Given(block) = self.ask_table(from, to, stop)? else { return Ok(Vec::new()) };
        Ok(block.concat().iter().enumerate().filter_map(|(at, drive)| drive.map(|_| at)).collect())
    }
}

fn first(points: &[Point], most: usize) -> &[Point] {
    &points[..points.len().min(most)]
}
