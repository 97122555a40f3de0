use crate::formats::number::ParsedNumber;

#[test]
fn whole_numbers_are_exact_in_any_spelling() {
    for (text, value) in [
        ("3.0", 3),
        ("1e3", 1000),
        ("+1.50E+2", 150),
        ("1200e-2", 12),
        ("10.", 10),
        ("-0.0", 0),
        ("−7", -7),
        ("9007199254740993.0", (1 << 53) + 1),
        ("9.007199254740993e15", (1 << 53) + 1),
        ("9223372036854775806", i64::MAX - 1),
        ("-9223372036854775808", i64::MIN),
        ("Infinity", i64::MAX),
    ] {
        assert_eq!(ParsedNumber::parse(text.as_bytes()).unwrap(), ParsedNumber::Int(value), "{text}");
    }
}

#[test]
fn other_numbers_are_the_nearest_float() {
    for (text, value) in [("0.1", 0.1), ("-.5", -0.5), ("1e300", 1e300), ("1e-300", 1e-300), ("1e19", 1e19)] {
        assert_eq!(ParsedNumber::parse(text.as_bytes()).unwrap(), ParsedNumber::Float(value), "{text}");
    }
}

#[test]
fn what_cannot_be_held_is_refused() {
    for text in
        ["9223372036854775808", "-9223372036854775809", "1e999", "1e-999", "nan", "-inf", "", "-", "0x10", "1_0"]
    {
        assert!(ParsedNumber::parse(text.as_bytes()).is_err(), "{text}");
    }
}
