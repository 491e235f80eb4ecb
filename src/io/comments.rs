//! What the comments of a tree say of its supports and its weight.

use crate::tree::Support;

/// The fields that hold a support, the surest first: NHX's, BEAST's, MrBayes's, and those of
/// FigTree, which calls it `label` unless its user has chosen a name.
const SUPPORT_FIELDS: [&str; 8] =
    ["B", "posterior", "prob", "bootstrap", "support", "bs", "consensus support(%)", "label"];

/// The value of the field called `key`, in any case, of a comment such as `&a=1,b="2"`.
fn field<'a>(comment: &'a str, key: &str) -> Option<&'a str> {
    let fields = comment.strip_prefix('&')?.split([':', ',']);
    let bare = |text: &'a str| text.trim().trim_matches('"');
    let mut pairs = fields.filter_map(|field| field.split_once('='));
    // A lone b is too likely to be something else.
    let is_key = |name: &str| if key == "B" { name == key } else { name.eq_ignore_ascii_case(key) };
    pairs.find(|(name, _)| is_key(bare(name))).map(|(_, value)| bare(value))
}

/// The support in a field of `comment`, or all of it, as RAxML writes it.
pub(super) fn support_in(comment: &str) -> Option<Support> {
    match comment.starts_with('&') {
        true => SUPPORT_FIELDS.iter().find_map(|key| Support::parse(field(comment, key)?)),
        false => Support::parse(comment.trim()),
    }
}

/// The text of the weight in `&W 1/3`, `&U &w 0.5` or `&weight=2`.
pub(super) fn weight_in(comment: &str) -> Option<&str> {
    let command = comment.trim().strip_prefix('&')?.split('&').find_map(|command| {
        let rest = command.strip_prefix(['W', 'w'])?;
        rest.starts_with(|c: char| c.is_whitespace() || c.is_ascii_digit()).then_some(rest.trim())
    });
    command.or_else(|| ["W", "weight"].iter().find_map(|key| field(comment, key)))
}

/// The text of the probability in MrBayes's `p = 0.900, P = 0.960`, where the second is a running
/// sum.
pub(super) fn probability_in(comment: &str) -> Option<&str> {
    let (own, running) = comment.split_once(',')?;
    let value = own.trim().strip_prefix('p')?.trim_start().strip_prefix('=')?;
    running.trim_start().starts_with('P').then_some(value)
}

/// The value of `0.25` or `1/4`.
pub(super) fn fraction(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(numerator.trim().parse::<f64>().ok()? / denominator.trim().parse::<f64>().ok()?)
}
