//! Compares the commonest dates and times without working out their values.
//!
//! Two of one type that have years of four digits, whole seconds and the same zone are in the order
//! of their texts. Any other pair is left to [`Value`](super::Value), which is many times slower.

use crate::rdf::Text;
use std::cmp::Ordering;

const DATE_SUFFIX: &str = "\"^^<http://www.w3.org/2001/XMLSchema#date>";
const DATE_TIME_SUFFIX: &str = "\"^^<http://www.w3.org/2001/XMLSchema#dateTime>";

/// Returns the order of two terms, if both are valid dates or times of that common form.
#[inline]
pub fn compare_common_times(left: Text<'_>, right: Text<'_>) -> Option<Ordering> {
    if left.0.len() != right.0.len() {
        return None;
    }
    // The length tells the type, and whether there is a zone.
    Some(common_time(left)?.cmp(common_time(right)?))
}

/// Returns the lexical form of a valid `YYYY-MM-DD` or `YYYY-MM-DDThh:mm:ss`, without the `Z` that
/// may follow it.
fn common_time(term: Text<'_>) -> Option<&[u8]> {
    let quoted = term.0.strip_prefix('"')?;
    let (lexical, has_time) = match quoted.strip_suffix(DATE_SUFFIX) {
        Some(lexical) => (lexical, false),
        None => (quoted.strip_suffix(DATE_TIME_SUFFIX)?, true),
    };
    let local = lexical.strip_suffix('Z').unwrap_or(lexical).as_bytes();
    let (&[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2], time) = local.split_first_chunk()? else {
        return None;
    };
    let year = 100 * two_digits(y1, y2)? + two_digits(y3, y4)?;
    let is_valid_day = (1..=days_in(two_digits(m1, m2)?, year)).contains(&two_digits(d1, d2)?);
    let is_valid_time = match *time {
        [] => !has_time,
        [b'T', h1, h2, b':', m1, m2, b':', s1, s2] if has_time => {
            two_digits(h1, h2)? < 24 && two_digits(m1, m2)? < 60 && two_digits(s1, s2)? < 60
        }
        _ => false,
    };
    (is_valid_day && is_valid_time).then_some(local)
}

fn two_digits(tens: u8, ones: u8) -> Option<u32> {
    Some(10 * char::from(tens).to_digit(10)? + char::from(ones).to_digit(10)?)
}

/// The number of days in a month, and 0 if there is no such month.
fn days_in(month: u32, year: u32) -> u32 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        1 | 3 | 5 | 7 | 8 | 10 | 12 => 31,
        4 | 6 | 9 | 11 => 30,
        2 => 28 + u32::from(is_leap),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::super::Value;
    use super::*;
    use crate::rdf::vocab::typed;

    #[test]
    fn the_order_of_the_texts_is_that_of_the_values() {
        let rng = &mut fastrand::Rng::with_seed(0);
        let mut random_term = || {
            let mut one_of = |options: &[&'static str]| *rng.choice(options).unwrap();
            let year = one_of(&[
                "0000", "1900", "2000", "2023", "2024", "2024", "-024", "9999",
            ]);
            let month = one_of(&["00", "01", "02", "02", "04", "12", "13"]);
            let day = one_of(&["00", "01", "28", "29", "30", "31"]);
            let time = one_of(&[
                "",
                "",
                "",
                "T00:00:00",
                "T23:59:59",
                "T24:00:00",
                "T10:60:00",
            ]);
            let zone = one_of(&["", "", "", "Z", "Z", "+01:00"]);
            let datatype = one_of(&["date", "dateTime"]);
            typed(format!("{year}-{month}-{day}{time}{zone}"), datatype)
        };
        let terms: Vec<String> = (0..1500).map(|_| random_term()).collect();
        let mut decided = 0;
        for left in terms.iter().map(|term| Text(term)) {
            for right in terms[..300].iter().map(|term| Text(term)) {
                if let Some(order) = compare_common_times(left, right) {
                    let [a, b] = [left, right].map(|term| Value::of(term).unwrap());
                    assert_eq!(Some(order), a.order(b), "{left} {right}");
                    decided += 1;
                }
            }
        }
        assert!(decided > 1000, "{decided}");
    }
}
