//! The value of one cell.

/// The ways in which programs and people write that a value is missing.
const MISSING: [&str; 17] = [
    "", "?", "-", "--", "---", "–", "—", "−", "NA", "<NA>", "N/A", "#N/A", "n/c", "nan", "-nan",
    "null", "None",
];

/// The number that `text` spells, correctly rounded; NaN if it says that the value is missing.
pub(in crate::io) fn parse_value(text: &str) -> Option<f64> {
    let is_missing = || MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing));
    let as_typeset =
        || (!text.is_ascii()).then(|| fast_float2::parse(text.replace(['−', '–'], "-")).ok())?;
    fast_float2::parse(text).ok().or_else(|| is_missing().then_some(f64::NAN)).or_else(as_typeset)
}

/// The value and length of any number at the start of `bytes`, if it starts with a digit.
#[inline(always)]
pub(in crate::io) fn leading_number(bytes: &[u8]) -> Option<(f64, usize)> {
    bytes.first().filter(|byte| byte.is_ascii_digit())?;
    fast_float2::parse_partial(bytes).ok()
}

/// A shortcut for the usual cell: the value and length of the plain decimal at the start of `bytes`,
/// if it has at most 7 digits on either side of its point. The caller checks what follows it.
///
/// Its digits make an integer below 2⁵³, so one division rounds correctly.
#[inline(always)]
pub(in crate::io) fn leading_decimal(bytes: &[u8]) -> Option<(f64, usize)> {
    const POWERS: [u64; 8] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000];
    let window: &[u8; 16] = bytes.first_chunk()?;
    let (mut whole, mut length) = (0, 0);
    while length < 7 && window[length].is_ascii_digit() {
        whole = 10 * whole + u64::from(window[length] - b'0');
        length += 1;
    }
    if length == 0 {
        return None;
    }
    if window[length] != b'.' {
        return Some((whole as i64 as f64, length));
    }

    // Eight bytes at once. A byte is a digit if its distance from '0' is below 10.
    let word = u64::from_le_bytes(*window[length + 1..].first_chunk()?) ^ 0x3030_3030_3030_3030;
    let not_digits = (word.wrapping_add(0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080;
    let decimals = not_digits.trailing_zeros() as usize / 8;
    if !(1..8).contains(&decimals) {
        return None;
    }
    let digits = word << (64 - 8 * decimals);
    let twos = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    let fraction = fours.wrapping_mul(1 + (10_000 << 32)) >> 32;
    let power = POWERS[decimals];
    Some(((whole * power + fraction) as i64 as f64 / power as i64 as f64, length + 1 + decimals))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_shortcut_agrees_with_the_standard_parser(number in "[0-9]{1,7}(\\.[0-9]{1,7})?", after in "[ \t,;e:/é]") {
            let text = format!("{number}{after}0123456789012345");
            prop_assert_eq!(leading_decimal(text.as_bytes()), Some((number.parse().unwrap(), number.len())));
        }

        #[test]
        fn whatever_the_shortcut_takes_it_reads_rightly(text in "[0-9]{0,9}[.0-9 e-]{0,3}[0-9]{0,10} {16}") {
            if let Some((value, length)) = leading_decimal(text.as_bytes()) {
                prop_assert_eq!(Ok(value), text[..length].parse());
            }
        }
    }
}
