//! The shortcut for long rows of plain numbers, which is where a large file spends its time.
//!
//! It tells digits, points and separators apart in 64 bytes at once, and converts eight numbers at
//! once. No number has to wait for the end of the one before.

use fearless_simd::{Level, f64x8, mask8x64, prelude::*, u8x64, u16x32, u32x16, u64x8};

use super::leading_number;
use crate::hardware::lanes::whole_numbers;
use crate::hardware::simd::{packer, with_simd};

/// The bytes that are looked at in one step, and room to load a word at any of them.
type Window = [u8; 72];

/// Makes an integer below 2⁵³ of seven digits and eight decimals, so that one division rounds it
/// correctly.
const SCALE: f64 = 1e8;
const PLACES: [u8; 64] = {
    let (mut places, mut place) = ([0; 64], 0);
    while place < 64 {
        (places[place], place) = (place as u8, place + 1);
    }
    places
};

/// The numbers that a run may have.
#[derive(Clone, Copy)]
pub(in crate::io) struct Run {
    /// What follows each. A space stands for any run of blanks.
    pub(in crate::io) separator: u8,
    /// Whether they have nothing but digits.
    pub(in crate::io) is_whole: bool,
}

impl Run {
    /// The spare capacity that keeps [`read`](Self::read) from moving the values.
    pub(in crate::io) const SPARE: usize = 8;

    /// Appends the values of the numbers without a sign at the start of `bytes`, and returns the
    /// length that they take. It may stop before any of them, and does so near the end.
    pub(in crate::io) fn read(self, bytes: &[u8], values: &mut Vec<f64>) -> usize {
        self.read_at(Level::new(), bytes, values)
    }

    fn read_at(self, level: Level, bytes: &[u8], values: &mut Vec<f64>) -> usize {
        match packer(level) {
            Some(simd) => simd.vectorize(
                #[inline(always)]
                || self.read_with::<_, true>(simd, bytes, values),
            ),
            None => with_simd!(level, simd => self.read_with::<_, false>(simd, bytes, values)),
        }
    }

    #[inline(always)]
    fn read_with<S: Simd, const PACKS: bool>(
        self,
        simd: S,
        bytes: &[u8],
        values: &mut Vec<f64>,
    ) -> usize {
        let mut done = 0;
        while let Some(window) = bytes[done..].first_chunk() {
            let Some(places) = self.places(simd, window) else { break };
            let (known, count) = (values.len(), places.ends.count_ones() as usize);
            let is_converted = places.are_plain
                && match PACKS {
                    true => places.shuffle(simd, window, values),
                    false => places.pick(simd, window, values),
                };
            values.truncate(if is_converted { known + count } else { known });
            if !is_converted {
                let stop =
                    if self.is_whole { Some(0) } else { places.parse(&bytes[done..], values) };
                if let Some(stop) = stop {
                    return done + stop;
                }
            }
            done += 64 - places.ends.leading_zeros() as usize;
        }
        done
    }

    /// `None` if no cell ends in the window.
    #[inline(always)]
    fn places<S: Simd>(self, simd: S, window: &Window) -> Option<Places> {
        let bytes = u8x64::from_slice(simd, &window[..64]);
        let digits = (bytes - b'0').simd_lt(10).to_bitmask();
        let points = if self.is_whole { 0 } else { bytes.simd_eq(b'.').to_bitmask() };
        let (mut separators, mut padding) = (bytes.simd_eq(self.separator).to_bitmask(), 0);
        if self.separator == b' ' {
            separators |= bytes.simd_eq(b'\t').to_bitmask();
            padding = separators;
        }
        let firsts = separators << 1 | 1;
        let (starts, ends) = (firsts & !padding, separators & !(firsts & padding));
        // A carry runs through the digits with which a number starts.
        let marks = digits.wrapping_add(starts) & !digits;
        let misplaced =
            !(digits | separators | (points & marks)) | ((starts | points << 1) & !digits);
        let are_plain = misplaced.wrapping_shl(ends.leading_zeros()) == 0;
        (ends != 0).then_some(Places { starts, marks, ends, are_plain, have_points: points != 0 })
    }
}

/// Where the cells of a window are, a bit for each.
#[derive(Clone, Copy)]
struct Places {
    starts: u64,
    /// The point of a number, or else its end.
    marks: u64,
    ends: u64,
    /// Whether all are digits, with at most one point between them.
    are_plain: bool,
    have_points: bool,
}

impl Places {
    #[inline(always)]
    fn pop(&mut self) -> [usize; 3] {
        let places = [self.starts, self.marks, self.ends];
        self.starts &= self.starts.wrapping_sub(1);
        self.marks &= self.marks.wrapping_sub(1);
        self.ends &= self.ends.wrapping_sub(1);
        places.map(|bits| bits.trailing_zeros() as usize)
    }

    /// Appends the values one by one. Gives the start of the first cell that is no number.
    #[inline(never)]
    fn parse(mut self, bytes: &[u8], values: &mut Vec<f64>) -> Option<usize> {
        while self.ends != 0 {
            let [start, _, end] = self.pop();
            match leading_number(&bytes[start..]) {
                Some((value, length)) if start + length == end => values.push(value),
                _ => return Some(start),
            }
        }
        None
    }

    /// Appends the values in eights, and says whether they are right. They are for up to seven
    /// digits before the point, and eight after it.
    #[inline(always)]
    fn pick<S: Simd>(mut self, simd: S, window: &Window, values: &mut Vec<f64>) -> bool {
        let word = |place: usize| {
            u64::from_le_bytes(*window[place % 64..].first_chunk().unwrap_or(&[0; 8]))
                ^ 0x3030_3030_3030_3030
        };
        while self.ends != 0 {
            let (mut wholes, mut fractions) = ([0; 8], [0; 8]);
            for lane in 0..self.ends.count_ones().min(8) as usize {
                let [start, mark, end] = self.pop();
                if mark - start > 7 || end - mark > 9 {
                    return false;
                }
                wholes[lane] = word(start) << (64 - 8 * (mark - start));
                if end > mark {
                    fractions[lane] = word(mark + 1) & u64::MAX >> (72 - 8 * (end - mark));
                }
            }
            let wholes = eight_digits(u64x8::load_array(simd, wholes).bitcast());
            let fractions = eight_digits(u64x8::load_array(simd, fractions).bitcast());
            values.extend_from_slice(&((wholes * SCALE + fractions) / SCALE).to_array());
        }
        true
    }

    /// As [`pick`](Self::pick), where bytes can be packed and shuffled in one step. It mostly takes
    /// 24 decimals too.
    #[inline(always)]
    fn shuffle<S: Simd>(self, simd: S, window: &Window, values: &mut Vec<f64>) -> bool {
        let places = u8x64::load_array(simd, PLACES);
        let (mut packed, count) = ([places; 3], self.ends.count_ones() as u8);
        for (packed, bits) in packed.iter_mut().zip([self.starts, self.marks, self.ends]) {
            *packed = places.compress(mask8x64::from_bitmask(simd, bits));
        }
        let ([starts, marks, ends], counted) = (packed, places.simd_lt(count));
        let is_long = ((ends - marks).simd_gt(9) & counted).any_true();
        if (((marks - starts).simd_gt(7) | (ends - marks).simd_gt(25)) & counted).any_true() {
            return false;
        }
        let (digits, zero) = (u8x64::from_slice(simd, &window[..64]) - b'0', u8x64::splat(simd, 0));
        for first in (0..count.div_ceil(8)).map(|eighth| 8 * eighth) {
            let cells = (places >> 3) + first;
            let from_marks = marks.swizzle_dyn(cells) + (places & 7);
            let is_digit = from_marks.simd_ge(starts.swizzle_dyn(cells) + 8);
            let mut numbers =
                eight_digits(is_digit.select(digits.swizzle_dyn(from_marks - 8), zero));
            if self.have_points {
                let ends = ends.swizzle_dyn(cells);
                let scaled = numbers * SCALE + decimals(digits, from_marks + 1, ends);
                numbers = scaled / SCALE;
                if is_long {
                    let later = [
                        decimals(digits, from_marks + 9, ends),
                        decimals(digits, from_marks + 17, ends),
                    ];
                    let Some(rounded) = with_later_decimals(scaled, numbers, later) else {
                        return false;
                    };
                    numbers = rounded;
                }
            }
            values.extend_from_slice(&numbers.to_array());
        }
        true
    }
}

/// For each word, the number that the `digits` at its `places` spell, with zeros from `ends` on.
#[inline(always)]
fn decimals<S: Simd>(digits: u8x64<S>, places: u8x64<S>, ends: u8x64<S>) -> f64x8<S> {
    let zero = u8x64::splat(digits.simd, 0);
    eight_digits(places.simd_lt(ends).select(digits.swizzle_dyn(places), zero))
}

/// The `quotient` of `scaled` by [`SCALE`], after sixteen more decimals. `None` if one of them is
/// too near the middle of two floats to say which is right.
#[inline(always)]
fn with_later_decimals<S: Simd>(
    scaled: f64x8<S>,
    quotient: f64x8<S>,
    [second, third]: [f64x8<S>; 2],
) -> Option<f64x8<S>> {
    // The rest is about 10⁻⁸ at most, and has been rounded eight times.
    const DOUBT: f64 = 2e-23;
    let remainder = quotient.mul_add_precise(-SCALE, scaled);
    let rest = (remainder + (second * 1e-8 + third * 1e-16)) * 1e-8;
    let (low, high) = (quotient + (rest - DOUBT), quotient + (rest + DOUBT));
    let is_short = (second + third).simd_eq(0.0);
    (is_short | low.simd_eq(high)).all_true().then_some(is_short.select(quotient, low))
}

/// The numbers whose digits are the bytes of each word, the first in the lowest.
#[inline(always)]
fn eight_digits<S: Simd>(digits: u8x64<S>) -> f64x8<S> {
    let twos = (digits.bitcast::<u16x32<S>>() * (1 + (10 << 8))) >> 8;
    let fours = ((twos.bitcast::<u32x16<S>>() * (1 + (100 << 16))) >> 16).bitcast::<u64x8<S>>();
    whole_numbers((fours & 0xffff) * 10_000 + (fours >> 32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hardware::simd::available_levels;
    use crate::random::Random;

    const ODD: [&str; 16] = [
        "",
        "1.",
        ".5",
        "1.2.3",
        "-1",
        "é",
        "NA",
        "1e-3",
        "1e",
        "00000007",
        "1..2",
        "1.5",
        "5x",
        "99999999.99999999",
        "0.123456789",
        "1 2",
    ];

    /// Up to so many digits on either side of the point.
    fn number(random: &mut Random, [wholes, decimals]: [usize; 2]) -> String {
        let counts = [1 + random.below(wholes), random.below(decimals + 1)];
        let parts = counts.map(|count| {
            String::from_iter((0..count).map(|_| char::from(b'0' + random.below(10) as u8)))
        });
        parts.join(if counts[1] > 0 { "." } else { "" })
    }

    #[test]
    fn a_run_is_read_as_the_standard_parser_reads_it() {
        let random = &mut Random::new(1);
        for case in 0..1500 {
            let digits = [[1, 0], [7, 0], [1, 2], [7, 8], [2, 20], [8, 26]][case / 2 % 6];
            let (separator, is_whole) = ([b';', b' '][case % 2], digits[1] == 0 && case % 3 == 0);
            let mut cells = Vec::from_iter((0..150).map(|_| number(random, digits)));
            let odd = 40 + random.below(40);
            cells[odd] = ODD[random.below(ODD.len())].to_owned();
            let gaps: &[&str] = if separator == b' ' { &[" ", "\t", "   "] } else { &[";"] };
            let text = String::from_iter(
                cells.iter().flat_map(|cell| [cell, gaps[random.below(gaps.len())]]),
            );
            for level in available_levels() {
                let mut values = Vec::new();
                let length =
                    Run { separator, is_whole }.read_at(level, text.as_bytes(), &mut values);
                let (taken, is_gap) = (&text[..length], |c| gaps.concat().contains(c));
                let cells = taken
                    .split_terminator(is_gap)
                    .filter(|cell| separator == b';' || !cell.is_empty());
                assert_eq!(
                    Ok(&values),
                    cells.map(str::parse).collect::<Result<_, _>>().as_ref(),
                    "{text}"
                );
                assert!(
                    taken.ends_with(is_gap) && !(is_whole && taken.contains(['.', 'e'])),
                    "{text}"
                );
                assert!(values.len() + if is_whole { 32 } else { 0 } >= odd, "{text}");
            }
        }
    }

    #[test]
    fn numbers_near_the_middle_of_two_floats_are_rounded_correctly() {
        let random = &mut Random::new(1);
        // From 2⁻⁸ on, a middle is a whole number of 2⁻⁶¹, and 24 decimals are cut from it.
        let cells = Vec::from_iter((0..20_000).map(|_| {
            let middle = u128::from(random.word() >> 10 | 1 << 53 | 1) << random.below(20);
            let decimals =
                (((middle % (1 << 61)) * 5_u128.pow(24)) >> 37) + random.below(30) as u128;
            format!("{}.{decimals:024},", middle >> 61)
        }));
        let mut values = Vec::new();
        Run { separator: b',', is_whole: false }.read(cells.concat().as_bytes(), &mut values);
        assert!(values.len() > cells.len() - 3);
        for (value, cell) in values.into_iter().zip(cells) {
            assert_eq!(Ok(value), cell.trim_end_matches(',').parse(), "{cell}");
        }
    }
}
