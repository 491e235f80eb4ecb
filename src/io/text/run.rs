//! The shortcut for long rows of plain decimals, which is where a large file spends its time.
//!
//! It finds the decimal points, fetches the sixteen bytes around each, and converts all of
//! those in vector registers. No number has to wait for the end of the one before.

use crate::hardware::simd::with_simd;
use fearless_simd::{prelude::*, u8x64, u64x8};

/// The number of bytes that are searched for points at a time.
const BLOCK: usize = 1024;
/// The most points that such a block can have if it is valid, and room for a few too many.
const ROOM: usize = BLOCK / 4 + 64;
/// Makes a whole number of any value with at most eight decimals.
const SCALE: f64 = 1e8;

/// Appends the values of the numbers from `bytes[start]` on that have 1 to 7 digits on either side
/// of a point and are each followed by one of `separators`. Returns the length that they take. It
/// may stop before any of them, and does so near the ends of `bytes`.
pub(in crate::io) fn run_of_decimals(
    bytes: &[u8],
    start: usize,
    separators: [u8; 2],
    values: &mut Vec<f64>,
) -> usize {
    with_simd!(simd => decimals(simd, bytes, start, separators, values))
}

#[inline(always)]
fn decimals<S: Simd>(
    simd: S,
    bytes: &[u8],
    start: usize,
    separators: [u8; 2],
    values: &mut Vec<f64>,
) -> usize {
    let (mut searched, mut done) = (start, start);
    let (mut places, mut around) = ([0_u64; ROOM], [[0_u8; 16]; ROOM]);
    let (mut numbers, mut starts, mut ends) = ([0.0; ROOM], [0_u64; ROOM], [0_u64; ROOM + 1]);
    while let Some(window) =
        bytes.get(searched.wrapping_sub(7)..).and_then(<[u8]>::first_chunk::<{ BLOCK + 16 }>)
    {
        let mut count = 0;
        for part in (0..BLOCK).step_by(64) {
            let Some(chunk) = window[part..].first_chunk::<80>() else { break };
            let mut points = u8x64::from_slice(simd, &chunk[7..71]).simd_eq(b'.').to_bitmask();
            let found = points.count_ones() as usize;
            if found > 16 {
                break;
            }
            // A fixed number of rounds is cheaper than a branch that cannot be predicted.
            for first in [count, count + 8].into_iter().take(if found > 8 { 2 } else { 1 }) {
                for (place, around) in
                    places[first..first + 8].iter_mut().zip(&mut around[first..first + 8])
                {
                    let offset = points.trailing_zeros() as usize;
                    points &= points.wrapping_sub(1);
                    *place = (part + offset) as u64;
                    around.copy_from_slice(&chunk[offset..offset + 16]);
                }
            }
            count += found;
        }

        let rounded = count.next_multiple_of(8);
        ends[0] = done.wrapping_sub(searched) as u64;
        // An index check in this loop would leave its last eight rounds to scalar code.
        let outputs = numbers.iter_mut().zip(&mut starts).zip(&mut ends[1..]);
        for ((&around, &place), ((number, start), end)) in
            around[..rounded].iter().zip(&places).zip(outputs)
        {
            let (scaled, whole_digits, decimals, is_valid) = convert(around, separators);
            *number = scaled;
            *start = if is_valid { place.wrapping_sub(whole_digits) } else { 1 << 32 };
            *end = place + decimals + 2;
        }
        numbers[..rounded].iter_mut().for_each(|number| *number /= SCALE);
        // Each number must start where the one before it ends.
        starts[count..rounded].copy_from_slice(&ends[count..rounded]);
        let (start_lanes, end_lanes) =
            (starts[..rounded].as_chunks::<8>().0, ends.as_chunks::<8>().0);
        let mut gaps = u64x8::splat(simd, 0);
        for (starts, ends) in start_lanes.iter().zip(end_lanes) {
            gaps |= u64x8::load_array_ref(simd, starts) ^ u64x8::load_array_ref(simd, ends);
        }
        let is_unbroken = gaps.simd_eq(0).all_true();
        let valid = if is_unbroken {
            count
        } else {
            (0..count).take_while(|&k| starts[k] == ends[k]).count()
        };
        values.extend_from_slice(&numbers[..valid]);
        done = searched.wrapping_add(ends[valid] as usize);
        searched += BLOCK;
        if valid < count || count == 0 {
            break;
        }
    }
    done - start
}

/// As [`run_of_decimals`], for whole numbers of up to eight digits, from the start of `bytes`.
pub(in crate::io) fn run_of_integers(bytes: &[u8], separator: u8, values: &mut Vec<f64>) -> usize {
    with_simd!(simd => integers(simd, bytes, separator, values))
}

#[inline(always)]
fn integers<S: Simd>(simd: S, bytes: &[u8], separator: u8, values: &mut Vec<f64>) -> usize {
    let (mut done, mut words) = (0, [0_u64; 64]);
    while let Some(window) = bytes[done..].first_chunk::<72>() {
        let chunk = u8x64::from_slice(simd, &window[..64]);
        let (mut ends, digits) =
            (chunk.simd_eq(separator).to_bitmask(), (chunk - b'0').simd_lt(10).to_bitmask());
        let (count, mut start) = (ends.count_ones() as usize, 0);
        let mut is_faulty = count == 0 || ends | digits != u64::MAX;
        for word in &mut words[..count] {
            let length = ends.trailing_zeros() as usize - start;
            let text = u64::from_le_bytes(*window[start % 64..].first_chunk().unwrap_or(&[0; 8]));
            *word = (text ^ 0x3030_3030_3030_3030) << (8 * (8_usize.wrapping_sub(length) % 8));
            is_faulty |= length.wrapping_sub(1) > 7;
            (start, ends) = (start + length + 1, ends & (ends - 1));
        }
        if is_faulty {
            break;
        }
        values.extend(words[..count].iter().map(|&word| eight_digits(word)));
        done += start;
    }
    done
}

/// From the seven bytes before a point and the eight after it: the value times [`SCALE`], its
/// digits on either side, and whether it has such digits and a separator. It has no branch, so that
/// it vectorises.
#[inline(always)]
fn convert(around: [u8; 16], separators: [u8; 2]) -> (f64, u64, u64, bool) {
    const ZEROS: u64 = 0x3030_3030_3030_3030;
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    let (halves, _) = around.as_chunks();
    let (before, after) = (u64::from_le_bytes(halves[0]) << 8, u64::from_le_bytes(halves[1]));
    let not_digits = |word: u64| (((word & LOW_BITS) + 0x7676_7676_7676_7676) | word) & !LOW_BITS;
    let whole_bits = u64::from(not_digits(before ^ ZEROS).leading_zeros()) & !7;
    let fraction_bits = u64::from(not_digits(after ^ ZEROS).trailing_zeros()) & !7;
    let separator = after >> (fraction_bits & 63) & 0xff;
    let is_valid = (whole_bits.wrapping_sub(8) < 56)
        & (fraction_bits.wrapping_sub(8) < 56)
        & ((separator == separators[0].into()) | (separator == separators[1].into()));

    // The fraction is padded to eight digits. The sum is then below 2⁵³, and so exact.
    let whole = eight_digits((before ^ ZEROS) & !(u64::MAX >> (whole_bits & 63)));
    let fraction = eight_digits((after ^ ZEROS) & !(u64::MAX << (fraction_bits & 63)));
    (whole * SCALE + fraction, whole_bits / 8, fraction_bits / 8, is_valid)
}

/// The number whose digits are the bytes of `digits`, the first in the lowest.
#[inline(always)]
fn eight_digits(digits: u64) -> f64 {
    let twos = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let four = |half: u64| (half & 0xffff) * 100 + (half >> 16 & 0xffff);
    f64::from((four(twos) * 10_000 + four(twos >> 32)) as i32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::property::for_all;

    #[test]
    fn a_run_of_integers_is_read_as_the_standard_parser_reads_it() {
        let random = &mut crate::random::Random::new(1);
        for odd in
            ["", "123456789", "1.5", "-1", "é", "00000007", "NA"].into_iter().cycle().take(70)
        {
            let mut cells = Vec::from_iter(
                (0..200).map(|_| (random.below(99_999_999) >> random.below(28)).to_string()),
            );
            cells[100] = odd.to_owned();
            let (text, mut values) = (cells.join(";"), Vec::new());
            let length = run_of_integers(text.as_bytes(), b';', &mut values);
            assert!(values.len() > 65 && text[..length].ends_with(';'));
            assert_eq!(Ok(values), text[..length].split_terminator(';').map(str::parse).collect());
        }
    }

    #[test]
    fn a_run_is_read_as_the_standard_parser_reads_it() {
        let inputs = (
            "([0-9]{1,7}\\.[0-9]{1,7}[ \t]){0,300}|([0-9]\\.[0-9] ){0,600}",
            "[0-9]{0,9}[.e -]{0,2}[0-9]{0,9}[ é,]|\\.{70}",
            "([0-9]{1,2}\\.[0-9]{6} ){130}",
        );
        for_all(600, inputs, |(good, odd, more)| {
            let text = format!("name 1234{good}{odd}{more}");
            let mut values = Vec::new();
            let length = run_of_decimals(text.as_bytes(), 9, [b' ', b'\t'], &mut values);
            let expected: Result<Vec<f64>, _> =
                text[9..9 + length].split_terminator([' ', '\t']).map(str::parse).collect();
            prop_assert_eq!(Ok(values), expected);

            let mut text = text;
            text.replace_range(8..9, " ");
            prop_assert!(
                odd.starts_with("....")
                    || run_of_decimals(text.as_bytes(), 9, [b' ', b'\t'], &mut Vec::new())
                        >= good.len()
            );
            Ok(())
        });
    }
}
