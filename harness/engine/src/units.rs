//! Reading and writing durations, rates and percentages.

use crate::words::excerpt;
use anyhow::{Context, Result, bail, ensure};

const TIME_UNITS: [(&str, u64); 4] =
    [("s", 1_000_000_000), ("ms", 1_000_000), ("us", 1_000), ("ns", 1)];
pub const HOUR_NS: u64 = 3_600_000_000_000;

/// The leading number of `text`, and what follows it in lower case.
fn split_number(text: &str) -> Option<(f64, String)> {
    let text = text.trim().replace('_', "");
    let (number, unit) =
        text.split_at(text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.').len());
    let number: f64 = number.parse().ok()?;
    (number.is_finite() && number >= 0.0).then(|| (number, unit.trim().to_lowercase()))
}

/// Nanoseconds from text such as `1.5ms`, `200 ns` or `2µs`.
pub fn parse_duration(text: &str) -> Result<u64> {
    let shown = excerpt(text.trim());
    let (number, unit) = split_number(text).with_context(|| {
        format!("`{shown}` is not a duration; write it like 200ns, 1.5us or 10ms")
    })?;
    let scale: f64 = match unit.as_str() {
        "ns" | "nsec" | "nanos" | "nanosecond" | "nanoseconds" => 1.0,
        "us" | "µs" | "μs" | "usec" | "micros" | "microsecond" | "microseconds" => 1e3,
        "ms" | "msec" | "millis" | "millisecond" | "milliseconds" => 1e6,
        "s" | "sec" | "secs" | "second" | "seconds" => 1e9,
        "m" | "min" | "minute" | "minutes" => 60e9,
        "h" | "hour" | "hours" => HOUR_NS as f64,
        "" if number == 0.0 => 0.0,
        "" => bail!("`{shown}` needs a unit: ns, us, ms or s (decimals take a point, as in 1.5ms)"),
        _ => bail!("`{shown}` has an unknown unit; use ns, us, ms or s"),
    };
    let nanoseconds = (number * scale).round();
    ensure!(nanoseconds <= HOUR_NS as f64, "`{shown}` is over the limit of one hour");
    ensure!(nanoseconds > 0.0 || number == 0.0, "`{shown}` is less than a nanosecond");
    Ok(nanoseconds as u64)
}

/// Events a second from text such as `5000`, `20k` or `1M/s`.
pub fn parse_rate(text: &str) -> Result<f64> {
    let rate = split_number(text).and_then(|(number, unit)| match unit.trim_end_matches("/s") {
        "" | "hz" => Some(number),
        "k" | "khz" => Some(number * 1e3),
        "m" | "mhz" => Some(number * 1e6),
        _ => None,
    });
    rate.filter(|rate| (0.001..=1e9).contains(rate)).with_context(|| {
        format!(
            "`{}` is not a rate; write arrivals a second, from 0.001 to 1e9, like 20k",
            excerpt(text)
        )
    })
}

/// A fraction from text such as `5%`. A bare number could mean either, so it is refused.
pub fn parse_share(text: &str) -> Result<f64> {
    match split_number(text) {
        Some((number, unit)) if unit == "%" || unit.is_empty() && number == 0.0 => {
            Ok((number * 1e6).round() / 1e8)
        }
        _ => bail!("`{}` is not a percentage; write it like 5%", excerpt(text)),
    }
}

/// The same, above nought.
pub fn parse_percentage(text: &str) -> Result<f64> {
    let share = parse_share(text).ok().filter(|&share| share > 0.0);
    share.with_context(|| {
        format!("`{}` is not a positive percentage; write it like 5%", excerpt(text))
    })
}

/// A percentage that reads back as the same fraction.
pub fn exact_share(share: f64) -> String {
    format!("{}%", (share * 1e8).round() / 1e6)
}

/// A duration that reads back as the same number. Case ids hold these, so the form is fixed.
pub fn exact_duration(nanoseconds: u64) -> String {
    let whole =
        TIME_UNITS.iter().find(|(_, scale)| nanoseconds > 0 && nanoseconds.is_multiple_of(*scale));
    whole.map_or("0".to_owned(), |(unit, scale)| format!("{}{unit}", nanoseconds / scale))
}

/// Three significant digits of `value`, scaled by thousands into one of `units`.
fn scaled(mut value: f64, units: &[&str]) -> String {
    let mut step = 0;
    while value >= 999.5 && step + 1 < units.len() {
        (value, step) = (value / 1000.0, step + 1);
    }
    let decimals = match value {
        _ if step == 0 && value.fract() == 0.0 => 0,
        ..9.995 => 2,
        ..99.95 => 1,
        _ => 0,
    };
    format!("{value:.decimals$}{}", units[step])
}

pub fn time(nanoseconds: f64) -> String {
    scaled(nanoseconds, &[" ns", " µs", " ms", " s"])
}

pub fn count(value: f64) -> String {
    scaled(value, &["", " k", " M", " G"])
}

/// A span that a person waits through.
pub fn span(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        whole @ ..100 => format!("{whole} s"),
        whole @ ..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_read_as_people_type_them() {
        let typed =
            ["1.5ms", "200 ns", "2µs", "2μs", " 2US ", "0", "1_000ns", "1e3 ns", ".5 seconds"];
        let read = typed.map(|text| parse_duration(text).unwrap());
        assert_eq!(read, [1_500_000, 200, 2000, 2000, 2000, 0, 1000, 1000, 500_000_000]);
    }

    #[test]
    fn bad_durations_name_the_cause() {
        for (text, cause) in [
            ("200", "needs a unit"),
            ("-1ms", "not a duration"),
            ("nan", "not a duration"),
            ("3 weeks", "unknown unit"),
            ("2h", "one hour"),
            ("0.1ns", "less than"),
        ] {
            assert!(parse_duration(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn figures_have_three_digits_and_roll_over_to_the_next_unit() {
        assert_eq!(
            [30.0, 999.6, 12_345.0, 2.5e9].map(time),
            ["30 ns", "1.00 µs", "12.3 µs", "2.50 s"]
        );
        assert_eq!([0.0, 484.2, 1.11e8].map(count), ["0", "484", "111 M"]);
    }

    proptest::proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn an_exact_duration_reads_back(nanoseconds in 0..=HOUR_NS, zeros in 0..10u32) {
            let nanoseconds = nanoseconds - nanoseconds % 10u64.pow(zeros);
            assert_eq!(parse_duration(&exact_duration(nanoseconds)).unwrap(), nanoseconds);
        }

        #[test]
        fn any_text_is_refused_or_in_range(text in "[-0-9.eE_ ]{0,8}[a-zµ%/é]{0,3}") {
            assert!(parse_duration(&text).map_or(true, |it| it <= HOUR_NS));
            assert!(parse_rate(&text).map_or(true, |it| it > 0.0 && it <= 1e9));
            assert!(parse_percentage(&text).map_or(true, |it| it > 0.0));
        }
    }
}
