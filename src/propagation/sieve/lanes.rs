//! The sieve's arithmetic on sixteen stops at a time. The instructions are chosen at run time, so one binary runs
//! anywhere, and every choice computes the same keys.

use super::table::Row;

pub const LANES: usize = 16;
/// A key's low bits number its lane among all that were sifted. The rest are the top of its cost's bits, so keys sort
/// by cost.
pub const INDEX_BITS: u32 = 12;
pub const NO_KEY: u32 = u32::MAX;

pub type Lanes<T> = [T; LANES];

/// Sixteen consecutive stops and the fifteen arcs between them.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Block {
    pub x: Lanes<f32>,
    pub y: Lanes<f32>,
    /// Minus infinity in a lane that no arc leaves, which makes any detour there infinite.
    pub arc: Lanes<f32>,
    pub depart: Lanes<f32>,
    /// That of the next stop.
    pub latest: Lanes<f32>,
    /// The cost per unit of detour.
    pub rate: f32,
    /// No longer detour keeps to the working limits.
    pub longest: f32,
    pub route: u32,
    /// The position of the first stop.
    pub first: u32,
}

/// A block that is to be sifted, and what any of its places costs beyond the detour.
#[derive(Clone, Copy, Debug, Default)]
pub struct Chosen {
    pub block: u32,
    pub fine: f32,
}

/// The stop that is to be inserted.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    pub point: [f32; 2],
    /// Unless it is empty, a block's `x` has the bits of its sites' numbers.
    pub lengths: Row<'a>,
    pub times: Row<'a>,
    pub early: f32,
    pub late: f32,
    pub service: f32,
    pub pace: f32,
    pub length_error: f32,
}

/// Writes the keys of the chosen blocks, and returns the two least.
#[inline]
#[allow(unsafe_code)]
pub fn fill<const TIMED: bool>(
    pool: &[Block],
    chosen: &[Chosen],
    target: &Target,
    keys: &mut [Lanes<u32>],
) -> [u32; 2] {
    #[cfg(target_arch = "x86_64")]
    {
        // SAFETY: each function is safe but for needing its feature, which has just been detected.
        if target.lengths.entries.is_empty() && is_x86_feature_detected!("avx512f") {
            return unsafe { super::x86::with_avx512::<TIMED>(pool, chosen, target, keys) };
        } else if is_x86_feature_detected!("avx2") {
            return unsafe { super::x86::with_avx2::<TIMED>(pool, chosen, target, keys) };
        }
    }
    portable::<TIMED>(pool, chosen, target, keys)
}

/// For each lane, the way from its stop to the target, and from there to the next lane's.
type Ways = [Lanes<f32>; 2];

/// The safe twin, in a shape that compilers vectorise.
#[inline(always)]
fn portable<const TIMED: bool>(
    pool: &[Block],
    chosen: &[Chosen],
    target: &Target,
    keys: &mut [Lanes<u32>],
) -> [u32; 2] {
    let blocks = chosen.iter().zip(keys.iter_mut()).enumerate();
    let blocks = blocks.map(|(slot, (chosen, keys))| (&pool[chosen.block as usize], (slot, chosen.fine), keys));
    if target.lengths.entries.is_empty() {
        for (block, place, keys) in blocks {
            let lengths = on_plane(block, target);
            *keys = keys_of::<TIMED>(block, place, target, &lengths, (&lengths, target.pace));
        }
    } else if !TIMED || target.times.entries.is_empty() {
        for (block, place, keys) in blocks {
            let lengths = look_up(block, target.lengths, target.length_error);
            *keys = keys_of::<TIMED>(block, place, target, &lengths, (&lengths, target.pace));
        }
    } else {
        for (block, place, keys) in blocks {
            let lengths = look_up(block, target.lengths, target.length_error);
            *keys = keys_of::<TIMED>(block, place, target, &lengths, (&look_up(block, target.times, 0.0), 1.0));
        }
    }
    let keys = keys[..chosen.len()].as_flattened();
    let least = keys.iter().copied().fold(NO_KEY, u32::min);
    [least, key_after(keys, least)]
}

/// Nowhere's NaN becomes the floor, as in the processor's own maximum.
#[inline(always)]
fn at_least(value: f32, floor: f32) -> f32 {
    if value > floor { value } else { floor }
}

#[inline(always)]
fn shifted(lanes: Lanes<f32>) -> Lanes<f32> {
    let mut next = [0.0; LANES];
    next[..LANES - 1].copy_from_slice(&lanes[1..]);
    next
}

#[inline(always)]
fn on_plane(block: &Block, target: &Target) -> Ways {
    let mut lengths = [0.0; LANES];
    for (length, (x, y)) in lengths.iter_mut().zip(block.x.iter().zip(&block.y)) {
        let (across, up) = (x - target.point[0], y - target.point[1]);
        *length = at_least((across * across + up * up).sqrt() - target.length_error, 0.0);
    }
    [lengths, shifted(lengths)]
}

/// The row must not be empty.
#[inline(always)]
fn look_up(block: &Block, row: Row, error: f32) -> Ways {
    let (mut entries, [mut here, mut there]) = ([0; LANES], [[0.0; LANES]; 2]);
    for (entry, site) in entries.iter_mut().zip(&block.x) {
        *entry = row.entries[site.to_bits() as usize];
    }
    for (lane, entry) in entries.into_iter().enumerate() {
        here[lane] = (entry & 0xffff) as i32 as f32 * row.step - error;
        there[lane] = (entry >> 16) as i32 as f32 * row.step - error;
    }
    [here, shifted(there)]
}

#[inline(always)]
fn keys_of<const TIMED: bool>(
    block: &Block,
    (slot, fine): (usize, f32),
    target: &Target,
    [there, onward]: &Ways,
    ([drive_in, drive_out], pace): (&Ways, f32),
) -> Lanes<u32> {
    let mut keys = [NO_KEY; LANES];
    for (lane, key) in keys.iter_mut().enumerate() {
        let detour = there[lane] + onward[lane] - block.arc[lane];
        let mut fits = detour < block.longest;
        if TIMED {
            let start = at_least(block.depart[lane] + drive_in[lane] * pace, target.early);
            fits &= (start <= target.late) & (start + target.service + drive_out[lane] * pace <= block.latest[lane]);
        }
        let cost = at_least(detour * block.rate + fine, 0.0).to_bits() >> INDEX_BITS << INDEX_BITS;
        *key = if fits { cost | (slot * LANES + lane) as u32 } else { NO_KEY };
    }
    keys
}

/// A lower bound on the cost of a key's place, which is infinite if there is none.
#[inline(always)]
pub fn cost_of(key: u32) -> f32 {
    f32::from_bits((key >> INDEX_BITS << INDEX_BITS).min(f32::INFINITY.to_bits()))
}

/// The least key above a given one.
#[inline(always)]
pub fn key_after(keys: &[u32], key: u32) -> u32 {
    // Subtracting sends the keys up to this one round to the top.
    key.checked_add(1)
        .map_or(NO_KEY, |next| keys.iter().map(|key| key.wrapping_sub(next)).fold(NO_KEY - next, u32::min) + next)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::kernel::Rng;

    #[test]
    fn this_processors_instructions_give_the_keys_of_the_safe_twin() {
        const SITES: u32 = 40;
        let (mut rng, mut found) = (Rng::seed_from_u64(1), [0; 3]);
        for (turn, count) in (0..11).cycle().take(600).enumerate() {
            // Straight lines, a table of lengths, or one of times too.
            let tables = turn % 3;
            let entries =
                [0, 1].map(|table| (0..SITES).filter(|_| table < tables).map(|_| rng.random()).collect::<Vec<u32>>());
            let [lengths, times] = [0, 1].map(|table| Row { entries: &entries[table], step: 0.0005 });
            let mut lanes = |special: f32, most: f32| -> Lanes<f32> {
                std::array::from_fn(|_| if rng.random_ratio(1, 9) { special } else { rng.random::<f32>() * most })
            };
            let block = |_| {
                let (x, y, arc) = (lanes(f32::NAN, SITES as f32), lanes(0.0, 50.0), lanes(f32::NEG_INFINITY, 60.0));
                let x = if tables > 0 { x.map(|site| f32::from_bits(site as u32)) } else { x };
                let (depart, latest) = (lanes(0.0, 99.0), lanes(f32::INFINITY, 200.0));
                Block { x, y, arc, depart, latest, rate: 1.5, longest: 40.0, route: 0, first: 0 }
            };
            let pool: Vec<Block> = (0..count).map(block).collect();
            let chosen: Vec<_> = (0..count).rev().map(|block| Chosen { block, fine: (block % 3) as f32 }).collect();
            let (early, late, service) = (40.0, 90.0, 3.0);
            let target =
                Target { point: [20.0, 30.0], lengths, times, early, late, service, pace: 0.7, length_error: 0.1 };
            let [mut fast, mut safe] = [[[0; LANES]; 12]; 2];
            let least = fill::<true>(&pool, &chosen, &target, &mut fast);
            assert_eq!((least, fast), (portable::<true>(&pool, &chosen, &target, &mut safe), safe));
            found[tables] += fast[..count as usize].as_flattened().iter().filter(|&&key| key != NO_KEY).count();
            let least = fill::<false>(&pool, &chosen, &target, &mut fast);
            assert_eq!((least, fast), (portable::<false>(&pool, &chosen, &target, &mut safe), safe));
        }
        assert!(found.iter().all(|&count| count > 1000), "{found:?}");
    }
}
