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
    if let Some(number) = long_decimal(bytes) {
        return Some(number);
    }
    fast_float2::parse_partial(bytes).ok()
}

const POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The value and the number of the digits at the start of `bytes`, of which it takes eight at most.
#[inline(always)]
fn leading_digits(bytes: &[u8]) -> Option<(u64, usize)> {
    // A byte is a digit if its distance from '0' is below 10.
    let word = u64::from_le_bytes(*bytes.first_chunk()?) ^ 0x3030_3030_3030_3030;
    let not_digits = (word.wrapping_add(0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080;
    let count = not_digits.trailing_zeros() / 8;
    let digits = word.unbounded_shl(64 - 8 * count);
    let twos = (digits.wrapping_mul(1 + (10 << 8)) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(1 + (100 << 16)) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(1 + (10_000 << 32)) >> 32, count as usize))
}

/// A shortcut for one digit, a point and up to 23 more, as programs write numbers that must read
/// back exactly.
///
/// The digits are multiplied by the first 64 bits of a power of a tenth (Lemire 2021). It declines
/// where the bits that this lacks could change the rounding.
#[inline(always)]
fn long_decimal(bytes: &[u8]) -> Option<(f64, usize)> {
    // 5⁻ᵏ, as a number with its highest bit set, and the power of two by which that is too large.
    const FIFTHS: [(u64, u32); 24] = {
        let (mut fifths, mut k) = ([(1 << 63, 63); 24], 1);
        while k < 24 {
            let power = 5_u128.pow(k as u32);
            fifths[k] = (((1 << (64 + power.ilog2())) / power) as u64, 64 + power.ilog2());
            k += 1;
        }
        fifths
    };
    let [whole, b'.', rest @ ..] = bytes else { return None };
    let (mut digits, mut decimals) = (u64::from(whole - b'0'), 0);
    for _ in 0..3 {
        let (value, count) = leading_digits(&rest[decimals..])?;
        (digits, decimals) =
            (digits.checked_mul(POWERS[count])?.checked_add(value)?, decimals + count);
        if count < 8 {
            break;
        }
    }
    let (&(fifth, excess), zeros) = (FIFTHS.get(decimals)?, digits.leading_zeros());
    let high = ((u128::from(digits.checked_shl(zeros)?) * u128::from(fifth)) >> 64) as u64;
    let (bits, zeros) = (high << high.leading_zeros(), zeros + high.leading_zeros());
    if (0x3fc..=0x400).contains(&(bits & 0x7ff)) || rest[decimals] | 0x20 == b'e' {
        return None;
    }
    let exponent = 1023 + 64 + 11 - u64::from(zeros + excess) - decimals as u64;
    Some(((((bits >> 10) + 1) >> 1) as i64 as f64 * f64::from_bits(exponent << 52), decimals + 2))
}

/// A shortcut for the usual cell: the value and length of the plain decimal at the start of
/// `bytes`, if it has at most 7 digits on either side of its point. The caller checks what follows
/// it.
///
/// Its digits make an integer below 2⁵³, so one division rounds correctly.
#[inline(always)]
pub(in crate::io) fn leading_decimal(bytes: &[u8]) -> Option<(f64, usize)> {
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

    let (fraction, decimals) =
        leading_digits(&window[length + 1..]).filter(|digits| (1..8).contains(&digits.1))?;
    let power = POWERS[decimals];
    Some(((whole * power + fraction) as i64 as f64 / power as i64 as f64, length + 1 + decimals))
}

#[cfg(test)]
#[path = "../../../tests/library/common/property.rs"]
mod property;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::property::for_all;
    use super::*;

    #[test]
    fn long_decimals_are_rounded_as_the_standard_parser_rounds_them() {
        let (random, mut taken) = (&mut crate::random::Random::new(1), 0);
        for _ in 0..100_000 {
            let value = 9.0 * random.unit() / 10_f64.powi(random.below(7) as i32);
            let digits = format!("{:.*}", random.below(25), value);
            let number = digits + ["", "", "", "e-3", "E2"][random.below(5)];
            let text = format!("{number},12345678");
            assert_eq!(
                leading_number(text.as_bytes()),
                Some((number.parse().unwrap(), number.len())),
                "{number}"
            );
            taken += usize::from(long_decimal(text.as_bytes()).is_some());
        }
        assert!(taken > 40_000);
    }

    #[test]
    fn the_shortcut_agrees_with_the_standard_parser() {
        for_all(4000, ("[0-9]{1,7}(\\.[0-9]{1,7})?", "[ \t,;e:/é]"), |(number, after)| {
            let text = format!("{number}{after}0123456789012345");
            prop_assert_eq!(
                leading_decimal(text.as_bytes()),
                Some((number.parse().unwrap(), number.len()))
            );
            Ok(())
        });
    }

    #[test]
    fn whatever_the_shortcut_takes_it_reads_rightly() {
        for_all(4000, "[0-9]{0,9}[.0-9 e-]{0,3}[0-9]{0,10} {16}", |text| {
            if let Some((value, length)) = leading_decimal(text.as_bytes()) {
                prop_assert_eq!(Ok(value), text[..length].parse());
            }
            Ok(())
        });
    }
}
