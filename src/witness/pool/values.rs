//! Lexical forms whose values lie at or near some limits, and what limits rule out by themselves.
//!
//! For numbers the forms are *exhaustive*: whichever way a value of the datatype compares with the
//! limits, one of the forms compares so too. For other datatypes they are only good guesses.

use crate::base::lists::sorted;
use crate::rdf::Text;
use crate::rdf::xsd::{Value, compare, integer_range};
use crate::schema::Bound;
use bigdecimal::{BigDecimal, RoundingMode};
use regex::Regex;
use std::mem::discriminant;
use std::sync::LazyLock;

/// Ten to this power rounds to infinity in every type of floating-point number.
const BEYOND_DOUBLES: &str = "1e309";

/// An inclusive bound, the text of its limit, and whether a value is to be within it.
pub type Range<'a> = (Bound, &'a str, bool);

/// Whether two literals are of types that can be compared.
pub fn are_comparable(a: Text<'_>, b: Text<'_>) -> bool {
    let is_number = |it| matches!(it, Value::Decimal(..) | Value::Float(_) | Value::Double(_));
    let (Some(a), Some(b)) = (Value::of(a), Value::of(b)) else {
        return false;
    };
    discriminant(&a) == discriminant(&b) || (is_number(a) && is_number(b))
}

/// Whether [`near`] is exhaustive for the XSD type with this name.
pub fn is_numeric(name: &str) -> bool {
    matches!(name, "decimal" | "float" | "double") || integer_range(name).is_some()
}

/// Returns forms for the XSD type with this name, up to `spread` steps from each limit and nearest
/// first. Some of them may be ill-formed.
pub fn near(name: &str, limits: &[Text<'_>], spread: usize) -> Vec<String> {
    if is_numeric(name) {
        return numbers_near(name, limits, spread);
    }
    let mut forms = Vec::new();
    for (lexical, _) in limits.iter().filter_map(|limit| limit.literal()) {
        forms.push(lexical.to_owned());
        if name == "string" {
            forms.extend((1..=spread).map(|count| format!("{lexical}{}", "a".repeat(count))));
            forms.extend(
                lexical
                    .char_indices()
                    .rev()
                    .map(|(end, _)| lexical[..end].into()),
            );
            forms.push(format!("{lexical}\t"));
        } else {
            let moved = with_one_field_moved(lexical, spread);
            forms.extend(moved.iter().cloned());
            forms.extend(with_other_endings(lexical));
            forms.extend(moved.iter().flat_map(|it| with_other_endings(it)));
        }
    }
    forms
}

/// Further ways to write some numbers, `ways` for each and at least `min_length` long. A narrow range has
/// few values, but each of them is many terms.
pub fn with_leading_zeros(numbers: &[String], min_length: usize, ways: usize) -> Vec<String> {
    let mut forms = Vec::new();
    for number in numbers {
        let (sign, digits) = number.split_at(usize::from(number.starts_with('-')));
        let fewest = min_length.saturating_sub(number.len()).max(1);
        let counts = fewest..fewest + ways;
        forms.extend(counts.map(|count| format!("{sign}{}{digits}", "0".repeat(count))));
    }
    forms
}

/// A date or time in other zones and in none, with and without a fraction of a second.
fn with_other_endings(lexical: &str) -> Vec<String> {
    static ZONE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("(Z|[+-][0-9]{2}:[0-9]{2})$").expect("a valid pattern"));
    let local = ZONE.replace(lexical, "");
    let mut forms = Vec::new();
    for fraction in ["", ".5", ".001"] {
        forms.extend(["", "Z", "-01:00", "+01:00"].map(|zone| format!("{local}{fraction}{zone}")));
    }
    forms
}

/// A date, time or duration with one run of digits raised or lowered, the last run first.
fn with_one_field_moved(lexical: &str, spread: usize) -> Vec<String> {
    let is_digit = |it: char| it.is_ascii_digit();
    let mut forms = Vec::new();
    let mut rest = lexical;
    while let Some(last) = rest.rfind(is_digit) {
        let before = rest[..last].trim_end_matches(is_digit);
        let (digits, after) = (&lexical[before.len()..=last], &lexical[last + 1..]);
        let width = digits.len();
        for offset in offsets(spread).skip(1) {
            let moved = digits
                .parse()
                .ok()
                .and_then(|it: u64| it.checked_add_signed(offset));
            forms.extend(moved.map(|moved| format!("{before}{moved:0width$}{after}")));
        }
        rest = before;
    }
    forms
}

/// 0, 1, −1, 2, −2 and so on, up to `spread`.
fn offsets(spread: usize) -> impl Iterator<Item = i64> {
    let steps = (1..=spread as i64).flat_map(|step| [step, -step]);
    [0].into_iter().chain(steps)
}

fn numbers_near(name: &str, limits: &[Text<'_>], spread: usize) -> Vec<String> {
    let mut points: Vec<BigDecimal> = limits.iter().flat_map(|&it| thresholds(it)).collect();
    let (least, greatest) = integer_range(name).unwrap_or_default();
    let own_bounds = least.into_iter().chain(greatest);
    points.extend(own_bounds.filter_map(|bound| bound.parse().ok()));

    let mut numbers = Vec::new();
    for offset in offsets(spread) {
        numbers.extend(points.iter().map(|point| point + BigDecimal::from(offset)));
    }
    if integer_range(name).is_some() {
        let floors = numbers.iter();
        let floors = floors.map(|number| number.with_scale_round(0, RoundingMode::Floor));
        return floors.map(|floor| floor.to_plain_string()).collect();
    }
    // Between two limits that are close there is no whole step, but there are fractions.
    for pair in sorted(points.clone()).windows(2) {
        let mut fraction = &pair[1] - &pair[0];
        for _ in 0..spread {
            fraction = fraction.half();
            numbers.push(&pair[0] + &fraction);
        }
    }
    let mut forms: Vec<String> = numbers.iter().map(with_point).collect();
    if name != "decimal" {
        for point in points.iter().map(BigDecimal::to_plain_string) {
            let (float, double): (f32, f64) = (rounded(&point), rounded(&point));
            forms.extend([float.next_up(), float.next_down()].map(|it| format!("{it:E}")));
            forms.extend([double.next_up(), double.next_down()].map(|it| format!("{it:E}")));
        }
        forms.extend(["INF", "-INF", "NaN"].map(String::from));
    }
    forms
}

fn rounded<F: std::str::FromStr + Default>(decimal: &str) -> F {
    decimal.parse().unwrap_or_default()
}

/// A decimal with at least one digit after its point, and no needless zeros.
fn with_point(number: &BigDecimal) -> String {
    let shortest = number.normalized();
    let digits = shortest.fractional_digit_count().max(1);
    shortest.with_scale(digits).to_plain_string()
}

/// The exact numbers at which the outcome of comparing with a limit can change. A decimal is rounded
/// before it is compared with a floating-point limit, so there those lie halfway to the neighbours.
fn thresholds(limit: Text<'_>) -> Vec<BigDecimal> {
    let (below, exact, above) = match Value::of(limit) {
        Some(Value::Decimal(_, text)) => return Vec::from_iter(text.parse().ok()),
        Some(Value::Float(it)) => (it.next_down().into(), it.into(), it.next_up().into()),
        Some(Value::Double(it)) => (it.next_down(), it, it.next_up()),
        _ => return Vec::new(),
    };
    let as_decimal = |number: f64| match BigDecimal::try_from(number) {
        Ok(decimal) => decimal,
        Err(_) if number < 0.0 => -rounded::<BigDecimal>(BEYOND_DOUBLES),
        Err(_) => rounded(BEYOND_DOUBLES),
    };
    let as_written = limit.string().and_then(|text| text.parse::<f64>().ok());
    let as_written = as_written.and_then(|number| number.to_string().parse().ok());
    let [below, exact, above] = [below, exact, above].map(as_decimal);
    let halfway = [(below + &exact).half(), (above + &exact).half()];
    as_written
        .into_iter()
        .chain([exact])
        .chain(halfway)
        .collect()
}

/// Whether the order of the limits shows that no value is as all these ranges want it. `is_total`
/// says that any two values of the type compare.
pub fn contradict(ranges: &[Range<'_>], is_total: bool) -> bool {
    use Bound::{MaxInclusive as Max, MinInclusive as Min};
    let clash = |&(a_bound, a, in_a): &Range<'_>, &(b_bound, b, in_b): &Range<'_>| {
        let Some(order) = compare(Text(a), Text(b)) else {
            return false;
        };
        match (a_bound, in_a, b_bound, in_b) {
            (Min, false, Min, true) | (Max, true, Max, false) => order.is_le(),
            (Max, true, Min, true) => order.is_lt(),
            (Min, false, Max, false) => is_total && order.is_le(),
            _ => false,
        }
    };
    ranges.iter().any(|a| ranges.iter().any(|b| clash(a, b)))
}
