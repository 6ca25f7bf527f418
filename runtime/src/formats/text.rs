//! Where every reader gets its text: a file becomes bytes, then characters, then numbered lines.

use std::borrow::Cow;
use std::fmt;
use std::fmt::{Display, Write};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{foreign, gzip};
use crate::limits::{MAX_STREAM_BYTES, ensure_memory};
use crate::{Error, ErrorKind, Result};

/// Hands the bytes of a file to `parse`, and names the file in any error.
pub(super) fn parse_file<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let read = || {
        let file = File::open(path)?;
        let length = file.metadata()?.len() as usize;
        ensure_memory(length as f64, || "reading the file".to_owned())?;
        parse(&read_bytes(file, length)?)
    };
    read().map_err(|error| Error::new(error.kind(), format!("{}: {error}", path.display())))
}

/// All the bytes of a stream, such as standard input, for the `parse_` functions.
///
/// # Errors
/// [`TooLarge`](ErrorKind::TooLarge) past [`MAX_STREAM_BYTES`], and [`Io`](ErrorKind::Io).
pub fn read_stream(stream: impl Read) -> Result<Vec<u8>> {
    read_bytes(stream, 0)
}

/// A pipe or a device gives its `length` as 0, and may never end.
fn read_bytes(stream: impl Read, length: usize) -> Result<Vec<u8>> {
    let limit = length.max(MAX_STREAM_BYTES);
    let mut bytes = Vec::with_capacity(length);
    if stream.take(limit as u64 + 1).read_to_end(&mut bytes)? > limit {
        let message =
            format!("the stream is longer than the limit of {limit} bytes; save it as a file first");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    Ok(bytes)
}

pub(super) fn invalid_file(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidFile, message)
}

/// The text that a file's `bytes` hold, in any encoding that the readers take, plain or packed by
/// gzip. For a reader of your own.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if !gzip::is_packed(bytes) {
        return decode_plain(bytes);
    }
    let unpacked = gzip::unpack(bytes)?;
    ensure_memory(unpacked.len() as f64, || "decoding the unpacked file".to_owned())?;
    Ok(decode_plain(&unpacked)?.into_owned().into())
}

fn decode_plain(bytes: &[u8]) -> Result<Cow<'_, str>> {
    foreign::refuse_binary(bytes)?;
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let body = &bytes[mark_length..];
    let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => text,
        None if encoding == UTF_8 => decode_legacy(body),
        None => {
            return Err(invalid_file(
                "the file is damaged or cut short: it starts as UTF-16 text but is not",
            ));
        }
    };
    refuse_control_characters(&text)?;
    Ok(text)
}

/// Windows-1252, in which every sequence of bytes is valid. Such text is seldom UTF-8 by chance, so
/// where most of it is, only the stray bytes are read that way.
fn decode_legacy(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if 2 * strays > bytes.iter().filter(|byte| !byte.is_ascii()).count() {
        return legacy(bytes);
    }
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
        .collect::<String>()
        .into()
}

/// Data files are mostly ASCII, which UTF-16 stores with a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE_BYTES: usize = 4096;
    let (scaling, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let is_mostly_zero =
        |side: usize| 2 * scaling.iter().filter(|unit| unit[side] == 0).count() > scaling.len();
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ => UTF_8,
    }
}

fn refuse_control_characters(text: &str) -> Result<()> {
    let is_junk = |byte: u8| byte < b' ' && !(b'\t'..=b'\r').contains(&byte);
    // With no early exit, this scan of a sound file is vectorized.
    if !without_end_mark(text).bytes().fold(false, |found, byte| found | is_junk(byte)) {
        return Ok(());
    }
    match lines(text).find_map(|line| Some((line, line.text.bytes().find(|&byte| is_junk(byte))?))) {
        Some((line, byte)) => {
            Err(line.error(format_args!("this is not a text file: it holds the byte {byte:#04x}")))
        }
        None => Ok(()),
    }
}

/// DOS tools end a file with Ctrl-Z.
fn without_end_mark(text: &str) -> &str {
    text.strip_suffix('\x1a').unwrap_or(text)
}

/// A line without its ending, and its number, counted from 1.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn error(self, cause: impl Display) -> Error {
        self.locate(invalid_file(cause.to_string()))
    }

    /// Puts this line's number before an error of any kind.
    pub fn locate(self, error: Error) -> Error {
        Error::new(error.kind(), format!("line {}: {error}", self.number))
    }
}

/// The lines of `text`, ended by LF, CRLF or a bare CR.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let mut rest = without_end_mark(text);
    (1..).map_while(move |number| {
        if rest.is_empty() {
            return None;
        }
        let end = rest.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(rest.len());
        let (line, ending) = rest.split_at(end);
        rest = ending.strip_prefix("\r\n").or(ending.get(1..)).unwrap_or_default();
        // Joining files, or saving one twice, leaves byte-order marks past the first.
        Some(Line { number, text: line.trim_start_matches('\u{feff}') })
    })
}

/// Reads a decimal number, with an exponent marked by `e` or by Fortran's `D`. It may be NaN or
/// infinite.
pub(super) fn parse_number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        let mark = field.find(['D', 'd'])?;
        let mut buffer = [0; 128];
        let copy = buffer.get_mut(..field.len())?;
        copy.copy_from_slice(field.as_bytes());
        copy[mark] = b'e';
        std::str::from_utf8(copy).ok()?.parse().ok()
    })
}

/// Reads a whole number, also as numerical tools print one: `2.0` or `2.000e+00`. Huge ones saturate.
pub(super) fn parse_integer(field: &str) -> Option<i64> {
    let from_decimal =
        || parse_number(field).filter(|number| number.fract() == 0.0).map(|number| number as i64);
    field.parse().ok().or_else(from_decimal)
}

/// Reads a whole number that is not negative.
pub(super) fn parse_count(field: &str) -> Option<usize> {
    let number = u64::try_from(parse_integer(field)?).ok()?;
    Some(number.try_into().unwrap_or(usize::MAX))
}

/// The fields of a line that spaces or tabs divide.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split_whitespace()
}

/// A piece of a file, short enough for a message.
pub(super) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 40;
        let start = &self.0[..self.0.floor_char_boundary(LONGEST)];
        f.write_char('`')?;
        for letter in start.chars() {
            match letter {
                '\'' | '"' | '\\' => f.write_char(letter)?,
                _ => write!(f, "{}", letter.escape_debug())?,
            }
        }
        f.write_str(if start.len() < self.0.len() { "...`" } else { "`" })
    }
}
