//! The lanes' arithmetic in the vector instructions of x86 processors.

use std::arch::x86_64::*;

use bytemuck::must_cast as cast;

use super::lanes::{Block, Chosen, INDEX_BITS, LANES, Lanes, NO_KEY, Target};
use super::table::Row;

const HALF: usize = LANES / 2;

/// For eight lanes, the way from each stop to the target, and that from the target to the stop.
type Ways = [__m256; 2];

#[target_feature(enable = "avx2")]
pub fn with_avx2<const TIMED: bool>(
    pool: &[Block],
    chosen: &[Chosen],
    target: &Target,
    keys: &mut [Lanes<u32>],
) -> [u32; 2] {
    let half = |lanes: &Lanes<f32>, half: usize| cast::<_, [__m256; 2]>(*lanes)[half];
    let (all, pace) = (|value: f32| _mm256_set1_ps(value), _mm256_set1_ps(target.pace));
    let with_times = |lengths: Ways| [lengths, lengths.map(|way| _mm256_mul_ps(way, pace))];
    if target.lengths.entries.is_empty() {
        sweep::<TIMED>(pool, chosen, target, keys, |block, at| {
            let across = _mm256_sub_ps(half(&block.x, at), all(target.point[0]));
            let up = _mm256_sub_ps(half(&block.y, at), all(target.point[1]));
            let straight = _mm256_sqrt_ps(_mm256_add_ps(_mm256_mul_ps(across, across), _mm256_mul_ps(up, up)));
            with_times([_mm256_max_ps(_mm256_sub_ps(straight, all(target.length_error)), all(0.0)); 2])
        })
    } else if !TIMED || target.times.entries.is_empty() {
        sweep::<TIMED>(pool, chosen, target, keys, |block, at| {
            with_times(look_up(half(&block.x, at), target.lengths, target.length_error))
        })
    } else {
        sweep::<TIMED>(pool, chosen, target, keys, |block, at| {
            [
                look_up(half(&block.x, at), target.lengths, target.length_error),
                look_up(half(&block.x, at), target.times, 0.0),
            ]
        })
    }
}

#[inline]
#[allow(unsafe_code)]
#[target_feature(enable = "avx2")]
fn look_up(sites: __m256, row: Row, error: f32) -> Ways {
    let last = row.entries.len().checked_sub(1).expect("a row has entries").min(i32::MAX as usize);
    let sites = _mm256_min_epu32(cast(sites), _mm256_set1_epi32(last as i32));
    // SAFETY: every index has just been brought within the row.
    let entries = unsafe { _mm256_i32gather_epi32::<4>(row.entries.as_ptr().cast(), sites) };
    let way = |steps| {
        _mm256_sub_ps(_mm256_mul_ps(_mm256_cvtepi32_ps(steps), _mm256_set1_ps(row.step)), _mm256_set1_ps(error))
    };
    [way(_mm256_and_si256(entries, _mm256_set1_epi32(0xffff))), way(_mm256_srli_epi32::<16>(entries))]
}

/// `measure` gives the lengths and the times for one half of a block.
#[inline]
#[target_feature(enable = "avx2")]
fn sweep<const TIMED: bool>(
    pool: &[Block],
    chosen: &[Chosen],
    target: &Target,
    keys: &mut [Lanes<u32>],
    measure: impl Fn(&Block, usize) -> [Ways; 2],
) -> [u32; 2] {
    let (all, none, zero) = (|value: f32| _mm256_set1_ps(value), _mm256_set1_epi32(NO_KEY as i32), _mm256_setzero_ps());
    let (mut least, mut second) = (none, none);
    let (mut index, turn) = (_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_setr_epi32(1, 2, 3, 4, 5, 6, 7, 0));
    // Each lane gets the value of the next, and the last the first of `after`.
    let next = |own, after| _mm256_permutevar8x32_ps(_mm256_blend_ps::<1>(own, after), turn);
    for (chosen, keys) in chosen.iter().zip(keys) {
        let block = &pool[chosen.block as usize];
        let halves = [measure(block, 0), measure(block, 1)];
        let mut both = [none; 2];
        for (at, key) in both.iter_mut().enumerate() {
            let half = |lanes: &Lanes<f32>| cast::<_, [__m256; 2]>(*lanes)[at];
            let ([lengths, times], after) = (halves[at], halves.get(at + 1).copied().unwrap_or([[zero; 2]; 2]));
            let detour = _mm256_sub_ps(_mm256_add_ps(lengths[0], next(lengths[1], after[0][1])), half(&block.arc));
            let mut fails = _mm256_cmp_ps::<_CMP_NLT_UQ>(detour, all(block.longest));
            if TIMED {
                let start = _mm256_max_ps(_mm256_add_ps(half(&block.depart), times[0]), all(target.early));
                let onward = _mm256_add_ps(_mm256_add_ps(start, all(target.service)), next(times[1], after[1][1]));
                fails = _mm256_or_ps(fails, _mm256_cmp_ps::<_CMP_NLE_UQ>(start, all(target.late)));
                fails = _mm256_or_ps(fails, _mm256_cmp_ps::<_CMP_NLE_UQ>(onward, half(&block.latest)));
            }
            let cost = _mm256_max_ps(_mm256_add_ps(_mm256_mul_ps(detour, all(block.rate)), all(chosen.fine)), zero);
            let cost = _mm256_and_si256(cast(cost), _mm256_set1_epi32(-1 << INDEX_BITS));
            *key = _mm256_or_si256(_mm256_or_si256(cost, index), cast(fails));
            second = _mm256_min_epu32(second, _mm256_max_epu32(least, *key));
            least = _mm256_min_epu32(least, *key);
            index = _mm256_add_epi32(index, _mm256_set1_epi32(HALF as i32));
        }
        *keys = cast(both);
    }
    let first = spread_least(least);
    let others = _mm256_blendv_epi8(least, second, _mm256_cmpeq_epi32(least, first));
    [first, spread_least(others)].map(|lanes| _mm256_cvtsi256_si32(lanes) as u32)
}

/// The least lane, in every lane.
#[inline]
#[target_feature(enable = "avx2")]
fn spread_least(lanes: __m256i) -> __m256i {
    let lanes = _mm256_min_epu32(lanes, _mm256_permute2x128_si256::<1>(lanes, lanes));
    let lanes = _mm256_min_epu32(lanes, _mm256_shuffle_epi32::<0b0100_1110>(lanes));
    _mm256_min_epu32(lanes, _mm256_shuffle_epi32::<0b1011_0001>(lanes))
}

/// For straight lines alone.
#[target_feature(enable = "avx512f")]
pub fn with_avx512<const TIMED: bool>(
    pool: &[Block],
    chosen: &[Chosen],
    target: &Target,
    keys: &mut [Lanes<u32>],
) -> [u32; 2] {
    let all = |value: f32| _mm512_set1_ps(value);
    let (none, zero) = (_mm512_set1_epi32(NO_KEY as i32), all(0.0));
    let (mut least, mut second) = (none, none);
    let mut index: __m512i = cast(std::array::from_fn::<u32, LANES, _>(|lane| lane as u32));
    for (chosen, keys) in chosen.iter().zip(keys) {
        let block = &pool[chosen.block as usize];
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
        let cost = _mm512_add_ps(_mm512_mul_ps(detour, all(block.rate)), all(chosen.fine));
        let cost: __m512i = cast(_mm512_max_ps(cost, zero));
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
