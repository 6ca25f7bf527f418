//! Unpacks gzip, without letting a small file fill the memory.

use std::io;
use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::text::invalid_file;
use crate::limits::{MAX_STREAM_BYTES, ensure_memory};
use crate::{Error, ErrorKind, Result};

pub(super) fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

/// The contents of all members, joined.
pub(super) fn unpack(bytes: &[u8]) -> Result<Vec<u8>> {
    unpack_within(bytes, MAX_STREAM_BYTES)
}

/// The size that a stream states for itself can be false, so a first pass counts and keeps nothing.
fn unpack_within(bytes: &[u8], limit: usize) -> Result<Vec<u8>> {
    let mut counted = MultiGzDecoder::new(bytes).take(limit as u64 + 1);
    let length = io::copy(&mut counted, &mut io::sink()).map_err(damaged)? as usize;
    if length > limit {
        let message =
            format!("the gzip data unpacks to more than the limit of {limit} bytes; unpack it first");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    ensure_memory(length as f64, || "unpacking the file".to_owned())?;
    let mut unpacked = Vec::with_capacity(length);
    MultiGzDecoder::new(bytes).read_to_end(&mut unpacked).map_err(damaged)?;
    Ok(unpacked)
}

fn damaged(cause: io::Error) -> Error {
    invalid_file(format!("the gzip data is damaged or cut short: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_exact() {
        const SIZE: usize = 300_000;
        let mut packed = Vec::new();
        let spaces = io::repeat(b' ').take(SIZE as u64);
        flate2::read::GzEncoder::new(spaces, flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
        assert_eq!(unpack_within(&packed, SIZE).unwrap().len(), SIZE);
        assert_eq!(unpack_within(&packed, SIZE - 1).unwrap_err().kind(), ErrorKind::TooLarge);
    }
}
