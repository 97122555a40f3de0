//! Labels that differ only in case, spaces or type, and so were probably meant as one.

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};

use super::columns::PackedTexts;
use super::lookup::{as_integer, comparable, is_number};
use super::numbering::Numbering;

/// The indices of the first two labels that look alike.
#[pyfunction]
pub fn lookalikes(labels: &Bound<PyTuple>) -> PyResult<Option<(usize, usize)>> {
    let Ok(first) = labels.get_item(0) else { return Ok(None) };
    if !first.is_instance_of::<PyString>() && labels.iter_borrowed().all(|label| label.get_type().is(first.get_type()))
    {
        return Ok(None);
    }
    match first_alike(labels, true)? {
        Some(_) if are_codes(labels) => first_alike(labels, false),
        found => Ok(found),
    }
}

fn first_alike(labels: &Bound<PyTuple>, ignore_case: bool) -> PyResult<Option<(usize, usize)>> {
    let (mut spellings, mut spelling) = (PackedTexts::with_capacity(labels.len())?, String::new());
    let mut any_changed = false;
    for (index, label) in labels.iter_borrowed().enumerate() {
        if let Ok(text) = label.cast::<PyString>()
            && let Ok(text) = text.to_str()
        {
            simplify(text, ignore_case, &mut spelling);
            any_changed |= spelling != text;
        } else {
            // No simplified text starts with a space, so a label that has no text stays apart.
            spelling = as_text(&label)?.map_or_else(|| format!(" {index}"), |text| text.trim().to_lowercase());
            any_changed = true;
        }
        spellings.push(spelling.as_bytes())?;
    }
    if !any_changed {
        return Ok(None);
    }
    let (_, numbers) = Numbering::new(labels.py(), spellings.count(), |index| Ok(spellings.get(index)))?;
    Ok(numbers.iter().map(|&number| number as usize).zip(0..).find(|(number, index)| number != index))
}

/// Writes the text as `spelling`, with single spaces between words and none around them.
fn simplify(text: &str, ignore_case: bool, spelling: &mut String) {
    spelling.clear();
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        spelling.push_str(text);
    } else {
        for word in text.split_whitespace() {
            spelling.extend([if spelling.is_empty() { "" } else { " " }, word]);
        }
    }
    if ignore_case && spelling.is_ascii() {
        spelling.make_ascii_lowercase();
    } else if ignore_case {
        *spelling = spelling.to_lowercase();
    }
}

fn as_text(label: &Bound<PyAny>) -> PyResult<Option<String>> {
    if let Ok(bytes) = label.cast::<PyBytes>() {
        return Ok(str::from_utf8(bytes.as_bytes()).ok().map(str::to_owned));
    }
    if let Some(integer) = as_integer(label)? {
        return Ok(Some(integer.to_string()));
    }
    if !is_number(label)? && !label.hasattr("isoformat")? {
        return Ok(None);
    }
    Ok(comparable(label)?.str().ok().map(|text| text.to_string().trim_end_matches(" 00:00:00").to_owned()))
}

/// Whether many labels have a capital after a small letter, as generated keys do. Their case is then deliberate.
fn are_codes(labels: &Bound<PyTuple>) -> bool {
    let is_code = |label: &Bound<PyAny>| {
        let text = label.cast::<PyString>().ok().and_then(|text| text.to_str().ok()).unwrap_or_default();
        text.as_bytes().windows(2).any(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase())
    };
    labels.iter().filter(is_code).count() > 10 + labels.len() / 10
}
