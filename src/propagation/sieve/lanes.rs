//! The sieve's arithmetic on sixteen stops at a time. The instructions are chosen at run time, so one binary runs
//! anywhere, and every choice computes the same keys.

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

/// The stop that is to be inserted.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub point: [f32; 2],
    pub early: f32,
    pub late: f32,
    pub service: f32,
    pub pace: f32,
    pub length_error: f32,
}

/// Writes the keys of the chosen blocks, and returns the two least.
#[inline]
#[allow(unsafe_code)]
pub fn fill<const TIMED: bool>(pool: &[Block], chosen: &[u32], target: &Target, keys: &mut [Lanes<u32>]) -> [u32; 2] {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2<const TIMED: bool>(
            pool: &[Block],
            chosen: &[u32],
            target: &Target,
            keys: &mut [Lanes<u32>],
        ) -> [u32; 2] {
            portable::<TIMED>(pool, chosen, target, keys)
        }

        // SAFETY: each function is safe but for needing its feature, which has just been detected.
        if is_x86_feature_detected!("avx512f") {
            return unsafe { with_avx512::<TIMED>(pool, chosen, target, keys) };
        } else if is_x86_feature_detected!("avx2") {
            return unsafe { with_avx2::<TIMED>(pool, chosen, target, keys) };
        }
    }
    portable::<TIMED>(pool, chosen, target, keys)
}

/// The safe twin, in a shape that compilers vectorise.
#[inline(always)]
fn portable<const TIMED: bool>(pool: &[Block], chosen: &[u32], target: &Target, keys: &mut [Lanes<u32>]) -> [u32; 2] {
    // Nowhere's NaN becomes the floor, as in the processor's own maximum.
    let at_least = |value: f32, floor: f32| if value > floor { value } else { floor };
    for (slot, (&at, keys)) in chosen.iter().zip(keys.iter_mut()).enumerate() {
        let (block, mut lengths) = (&pool[at as usize], [0.0; LANES + 1]);
        for (length, (x, y)) in lengths.iter_mut().zip(block.x.iter().zip(&block.y)) {
            let (across, up) = (x - target.point[0], y - target.point[1]);
            *length = at_least((across * across + up * up).sqrt() - target.length_error, 0.0);
        }
        for (lane, key) in keys.iter_mut().enumerate() {
            let (there, onward) = (lengths[lane], lengths[lane + 1]);
            let detour = there + onward - block.arc[lane];
            let mut fits = detour < block.longest;
            if TIMED {
                let start = at_least(block.depart[lane] + there * target.pace, target.early);
                fits &= (start <= target.late) & (start + target.service + onward * target.pace <= block.latest[lane]);
            }
            let cost = at_least(detour * block.rate, 0.0).to_bits() >> INDEX_BITS << INDEX_BITS;
            *key = if fits { cost | (slot * LANES + lane) as u32 } else { NO_KEY };
        }
    }
    let keys = keys[..chosen.len()].as_flattened();
    let least = keys.iter().copied().fold(NO_KEY, u32::min);
    [least, key_after(keys, least)]
}

/// The least key above a given one.
#[inline(always)]
pub fn key_after(keys: &[u32], key: u32) -> u32 {
    // Subtracting sends the keys up to this one round to the top.
    key.checked_add(1)
        .map_or(NO_KEY, |next| keys.iter().map(|key| key.wrapping_sub(next)).fold(NO_KEY - next, u32::min) + next)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn with_avx512<const TIMED: bool>(
    pool: &[Block],
    chosen: &[u32],
    target: &Target,
    keys: &mut [Lanes<u32>],
) -> [u32; 2] {
    use std::arch::x86_64::*;

    use bytemuck::must_cast as cast;

    let all = |value: f32| _mm512_set1_ps(value);
    let (none, zero) = (_mm512_set1_epi32(NO_KEY as i32), all(0.0));
    let (mut least, mut second) = (none, none);
    let mut index: __m512i = cast(std::array::from_fn::<u32, LANES, _>(|lane| lane as u32));
    for (&at, keys) in chosen.iter().zip(keys) {
        let block = &pool[at as usize];
        let across = _mm512_sub_ps(cast(block.x), all(target.point[0]));
        let up = _mm512_sub_ps(cast(block.y), all(target.point[1]));
        let straight = _mm512_sqrt_ps(_mm512_add_ps(_mm512_mul_ps(across, across), _mm512_mul_ps(up, up)));
        let there = _mm512_max_ps(_mm512_sub_ps(straight, all(target.length_error)), zero);
        let onward: __m512 = cast(_mm512_alignr_epi32::<1>(cast(zero), cast(there)));
        let detour = _mm512_sub_ps(_mm512_add_ps(there, onward), cast(block.arc));
        let mut fits = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(detour, all(block.longest));
        if TIMED {
            let arrival = _mm512_add_ps(cast(block.depart), _mm512_mul_ps(there, all(target.pace)));
            let start = _mm512_max_ps(arrival, all(target.early));
            let next =
                _mm512_add_ps(_mm512_add_ps(start, all(target.service)), _mm512_mul_ps(onward, all(target.pace)));
            fits = _mm512_mask_cmp_ps_mask::<_CMP_LE_OQ>(fits, start, all(target.late));
            fits = _mm512_mask_cmp_ps_mask::<_CMP_LE_OQ>(fits, next, cast(block.latest));
        }
        let cost: __m512i = cast(_mm512_max_ps(_mm512_mul_ps(detour, all(block.rate)), zero));
        let key = _mm512_mask_or_epi32(none, fits, _mm512_and_si512(cost, _mm512_set1_epi32(-1 << INDEX_BITS)), index);
        *keys = cast(key);
        second = _mm512_min_epu32(second, _mm512_max_epu32(least, key));
        least = _mm512_min_epu32(least, key);
        index = _mm512_add_epi32(index, _mm512_set1_epi32(LANES as i32));
    }
    let first = _mm512_reduce_min_epu32(least);
    let winner = _mm512_cmpeq_epi32_mask(least, _mm512_set1_epi32(first as i32));
    [first, _mm512_reduce_min_epu32(_mm512_mask_blend_epi32(winner, least, second))]
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::kernel::Rng;

    #[test]
    fn this_processors_instructions_give_the_keys_of_the_safe_twin() {
        let (mut rng, mut found) = (Rng::seed_from_u64(1), 0);
        for count in (0..12).cycle().take(300) {
            let mut lanes = |special: f32, most: f32| {
                std::array::from_fn(|_| if rng.random_ratio(1, 9) { special } else { rng.random::<f32>() * most })
            };
            let block = |_| {
                let (x, y, arc) = (lanes(f32::NAN, 50.0), lanes(0.0, 50.0), lanes(f32::NEG_INFINITY, 60.0));
                let (depart, latest) = (lanes(0.0, 99.0), lanes(f32::INFINITY, 200.0));
                Block { x, y, arc, depart, latest, rate: 1.5, longest: 40.0, route: 0, first: 0 }
            };
            let (pool, chosen): (Vec<Block>, Vec<u32>) = ((0..count).map(block).collect(), (0..count).rev().collect());
            let target =
                Target { point: [20.0, 30.0], early: 40.0, late: 90.0, service: 3.0, pace: 0.7, length_error: 0.1 };
            let [mut fast, mut safe] = [[[0; LANES]; 12]; 2];
            assert_eq!(
                fill::<true>(&pool, &chosen, &target, &mut fast),
                portable::<true>(&pool, &chosen, &target, &mut safe)
            );
            assert_eq!(fast, safe);
            found += fast[..count as usize].as_flattened().iter().filter(|&&key| key != NO_KEY).count();
            assert_eq!(
                fill::<false>(&pool, &chosen, &target, &mut fast),
                portable::<false>(&pool, &chosen, &target, &mut safe)
            );
            assert_eq!(fast, safe);
        }
        assert!(found > 1000);
    }
}
