//! Turns a stream in any everyday encoding, with any line endings, into numbered lines of UTF-8.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};
use std::ops::Range;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{MAX_LINE_BYTES, binary, memory, on_line};
use crate::base::control::Control;
use crate::{Result, refuse};

const CHUNK_BYTES: usize = 1 << 18;
pub(super) const SAMPLE_RECORDS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 22;
const SAMPLE_COMMENTS: usize = 8;
const CONTROL_Z: u8 = 0x1A;

#[derive(Clone)]
pub(super) struct NumberedLine {
    pub number: u64,
    pub text: String,
}

/// The start of a file, from which its format and layout are found.
#[derive(Default)]
pub(super) struct FileStart {
    /// Matrix Market's first line.
    pub banner: Option<NumberedLine>,
    /// The comments above the first record that hold a letter. Of very many, the first ones and the last are kept.
    pub comments: Vec<NumberedLine>,
    /// The last comment above the first record, whatever it holds.
    pub comment_above: Option<NumberedLine>,
    /// The first lines that are neither blank nor comments.
    pub records: Vec<NumberedLine>,
    /// Whether the file has no further records.
    pub complete: bool,
}

pub(super) struct LineReader<'a> {
    source: &'a mut dyn Read,
    control: &'a Control<'a>,
    chunk: Vec<u8>,
    utf16: Option<Decoder>,
    exhausted: bool,
    /// Bytes before `start` have been handed out, and those from `start` to `searched` hold no line ending.
    buffer: Vec<u8>,
    start: usize,
    searched: usize,
    all_ascii: bool,
    after_return: bool,
    number: u64,
    /// Where the current line is in `buffer`, or `None` if it is `held`.
    current: Option<Range<usize>>,
    held: String,
    /// Lines that were read for the [`FileStart`], and are handed out again.
    replay: VecDeque<NumberedLine>,
    utf8_line: Option<u64>,
    legacy_line: Option<u64>,
    /// The first comment with no space after its mark, which could be a label such as `#tag`.
    pub tight_comment: Option<u64>,
}

impl<'a> LineReader<'a> {
    pub(super) fn new(source: &'a mut dyn Read, control: &'a Control<'a>) -> Result<Self> {
        let mut lines = Self {
            source,
            control,
            chunk: memory::filled(0, CHUNK_BYTES)?,
            utf16: None,
            exhausted: false,
            buffer: Vec::new(),
            start: 0,
            searched: 0,
            all_ascii: true,
            after_return: false,
            number: 0,
            current: None,
            held: String::new(),
            replay: VecDeque::new(),
            utf8_line: None,
            legacy_line: None,
            tight_comment: None,
        };
        let mut length = 0;
        while length < binary::MARK_BYTES && !lines.exhausted {
            length += lines.read_chunk(length)?;
        }
        binary::refuse_known(&lines.chunk[..length])?;
        lines.utf16 = sniff(&lines.chunk[..length]).map(Encoding::new_decoder_with_bom_removal);
        lines.accept_chunk(length)?;
        Ok(lines)
    }

    /// The current line's number, counted from one.
    pub(super) fn number(&self) -> u64 {
        self.number
    }

    /// The current line without its ending. It is valid UTF-8.
    #[inline]
    pub(super) fn text(&self) -> &[u8] {
        self.current.clone().map_or(self.held.as_bytes(), |range| &self.buffer[range])
    }

    /// The buffered bytes after the current line, undecoded. They may stop within a line.
    pub(super) fn unread(&mut self) -> &[u8] {
        self.pass_line_feed();
        if self.replay.is_empty() { &self.buffer[self.start..] } else { &[] }
    }

    /// Moves past `length` bytes of [`Self::unread`], which end with the line feed of line `number`.
    pub(super) fn skip_unread(&mut self, length: usize, number: u64) {
        (self.start, self.searched, self.number) = (self.start + length, self.start + length, number);
    }

    /// Looks at the start of the file. Reading then goes on from the first record.
    pub(super) fn start(&mut self) -> Result<FileStart> {
        let (mut start, mut replay) = (FileStart::default(), VecDeque::new());
        let (mut records, mut bytes) = (0, 0);
        while records < SAMPLE_RECORDS && bytes < SAMPLE_BYTES && self.advance()? {
            let line = NumberedLine { number: self.number, text: String::from_utf8_lossy(self.text()).into_owned() };
            if self.holds_record() {
                // Generators also write `c-----` above the problem line.
                let is_comment = is_dimacs_comment(self.text()) || records == 0 && line.text.starts_with('c');
                records += usize::from(!is_comment);
                start.records.push(line.clone());
            } else if start.banner.is_none() && is_banner(&line.text) {
                if let Some(above) = start.records.first() {
                    refuse!("line {}: only comments may stand above the Matrix Market banner", above.number);
                }
                start.banner = Some(line);
                continue;
            } else if start.records.is_empty() {
                if !line.text.trim().is_empty() {
                    start.comment_above = Some(line.clone());
                }
                if line.text.contains(char::is_alphabetic) {
                    start.comments.truncate(SAMPLE_COMMENTS - 1);
                    start.comments.push(line);
                }
                continue;
            }
            bytes += line.text.len() + size_of::<NumberedLine>();
            replay.push_back(line);
        }
        start.complete = start.records.len() < SAMPLE_RECORDS && bytes < SAMPLE_BYTES;
        self.replay = replay;
        Ok(start)
    }

    /// Moves to the next line that is neither blank nor a comment, if there is one.
    #[inline]
    pub(super) fn advance_to_record(&mut self) -> Result<bool> {
        while self.advance()? {
            if self.holds_record() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    pub(super) fn holds_record(&mut self) -> bool {
        match self.text().trim_ascii_start() {
            text @ [b'#', ..] if is_spreadsheet_error(text) => true,
            [b'#' | b'%', next, ..] if !b"#% \t".contains(next) => {
                self.tight_comment.get_or_insert(self.number);
                false
            }
            [] | [b'#' | b'%', ..] | [b'/', b'/'] | [b'/', b'/', b' ', ..] | [b'`', b'`', b'`', ..] => false,
            [first, ..] => first.is_ascii() || !String::from_utf8_lossy(self.text()).trim().is_empty(),
        }
    }

    /// Moves to the next line, if there is one.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool> {
        if let Some(line) = self.replay.pop_front() {
            (self.number, self.held, self.current) = (line.number, line.text, None);
            return Ok(true);
        }
        let Some(mut range) = self.cut_line().map_err(on_line(self.number + 1))? else { return Ok(false) };
        self.number += 1;
        while !range.is_empty() && self.buffer[range.end - 1] == CONTROL_Z {
            range.end -= 1;
        }
        self.current = Some(range);
        if !self.all_ascii && !self.text().is_ascii() {
            self.decode_line()?;
        }
        Ok(true)
    }

    #[inline]
    fn cut_line(&mut self) -> Result<Option<Range<usize>>> {
        loop {
            self.pass_line_feed();
            let found = memchr::memchr3(b'\n', b'\r', 0, &self.buffer[self.searched..]);
            let line = self.start..found.map_or(self.buffer.len(), |offset| self.searched + offset);
            if line.len() > MAX_LINE_BYTES {
                refuse!("the line is longer than the limit of {MAX_LINE_BYTES} bytes");
            }
            if found.is_some() {
                if self.buffer[line.end] == 0 {
                    refuse!(
                        "there is a NUL byte, so the file is damaged or is not text in UTF-8, UTF-16 or Windows-1252"
                    );
                }
                self.after_return = self.buffer[line.end] == b'\r';
                (self.start, self.searched) = (line.end + 1, line.end + 1);
                return Ok(Some(line));
            }
            if self.exhausted {
                (self.start, self.searched) = (line.end, line.end);
                return Ok((!line.is_empty()).then_some(line));
            }
            self.all_ascii = self.all_ascii || line.is_empty() || self.start > 0 && self.buffer[line].is_ascii();
            self.buffer.drain(..self.start);
            (self.start, self.searched) = (0, self.buffer.len());
            let length = self.read_chunk(0)?;
            self.accept_chunk(length)?;
        }
    }

    /// Completes a CR LF, which may straddle two chunks.
    #[inline]
    fn pass_line_feed(&mut self) {
        if self.after_return && self.start < self.buffer.len() {
            self.start += usize::from(self.buffer[self.start] == b'\n');
            (self.searched, self.after_return) = (self.start, false);
        }
    }

    fn read_chunk(&mut self, offset: usize) -> Result<usize> {
        loop {
            self.control.check()?;
            match self.source.read(&mut self.chunk[offset..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return Ok(outcome.inspect(|&length| self.exhausted = length == 0)?),
            }
        }
    }

    fn accept_chunk(&mut self, length: usize) -> Result<()> {
        let (chunk, end) = (&self.chunk[..length], self.buffer.len());
        if let Some(decoder) = &mut self.utf16 {
            let room = decoder.max_utf8_buffer_length_without_replacement(length).expect("a chunk is small");
            memory::reserve(&mut self.buffer, room)?;
            self.buffer.resize(end + room, 0);
            let (result, _, written) =
                decoder.decode_to_utf8_without_replacement(chunk, &mut self.buffer[end..], self.exhausted);
            self.buffer.truncate(end + written);
            if result != DecoderResult::InputEmpty {
                refuse!("the UTF-16 text that follows is damaged or cut short");
            }
        } else {
            memory::reserve(&mut self.buffer, length)?;
            self.buffer.extend_from_slice(chunk);
        }
        self.all_ascii &= self.buffer[end..].is_ascii();
        Ok(())
    }

    /// Takes what is not UTF-8 as Windows-1252. A file with records in both is refused, as a label could be spelled in two ways.
    fn decode_line(&mut self) -> Result<()> {
        let bytes = self.text();
        let (text, legacy) = match str::from_utf8(bytes) {
            Ok(text) => (text.trim_start_matches('\u{FEFF}').to_owned(), false),
            Err(_) => (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), true),
        };
        let marked = bytes.starts_with("\u{FEFF}".as_bytes());
        let foreign = legacy && !could_be_western(bytes);
        (self.held, self.current) = (text, None);
        if marked || self.holds_record() && !is_dimacs_comment(self.text()) {
            if foreign {
                refuse!("line {}: this is neither UTF-8 nor Windows-1252; save the file as UTF-8", self.number);
            }
            if legacy { &mut self.legacy_line } else { &mut self.utf8_line }.get_or_insert(self.number);
        }
        match self.legacy_line.zip(self.utf8_line.or(marked.then_some(self.number))) {
            Some((legacy, utf8)) => {
                refuse!("line {legacy}: this is not valid UTF-8, though line {utf8} marks the file as that")
            }
            None => Ok(()),
        }
    }
}

/// Long runs of high bytes are a sign of another code page, and valid multi-byte sequences of damaged UTF-8.
fn could_be_western(bytes: &[u8]) -> bool {
    bytes.split(u8::is_ascii).all(|run| run.len() < 4) && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
}

fn is_banner(comment: &str) -> bool {
    let comment = comment.trim_start().to_lowercase();
    let words = comment.trim_start_matches(['%', ' ', '\t']);
    words.starts_with("matrixmarket matrix") || comment.starts_with("%%") && words.contains("matrixmarket")
}

/// Whether `text` starts with what a failed formula leaves in its cell.
pub(super) fn is_spreadsheet_error(text: &[u8]) -> bool {
    const ERRORS: [&str; 8] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"];
    ERRORS.iter().any(|error| text.starts_with(error.as_bytes()))
}

pub(super) fn is_dimacs_comment(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [b'c' | b'C'] | [b'c' | b'C', b' ' | b'\t', ..])
}

/// Finds UTF-16 by its mark or its zero bytes.
fn sniff(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(start).map(|(encoding, _)| encoding).filter(|&encoding| encoding != UTF_8),
    }
}
