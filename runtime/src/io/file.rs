//! Files, plain or gzipped.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

/// The most text that is read, so that a small archive cannot use up all memory.
const LARGEST_TEXT: u64 = 2 << 30;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

pub(super) fn read_file(path: &Path) -> io::Result<String> {
    text(read_bytes_at(path)?)
}

pub(super) fn read_bytes_at(path: &Path) -> io::Result<Vec<u8>> {
    read_bytes(&mut File::open(path)?)
}

pub(super) fn read_bytes(stream: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    stream.take(2).read_to_end(&mut start)?;
    let file = BufReader::new(start.as_slice().chain(stream));
    let source: Box<dyn Read> = if start == GZIP_MAGIC {
        Box::new(MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    };
    let mut bytes = Vec::new();
    if source.take(LARGEST_TEXT + 1).read_to_end(&mut bytes)? as u64 > LARGEST_TEXT {
        return Err(io::Error::other(
            "the file holds more than the limit of 2 GiB of text",
        ));
    }
    Ok(bytes)
}

/// Without a byte-order mark.
pub(super) fn text(bytes: Vec<u8>) -> io::Result<String> {
    let mut text = decode(bytes)?;
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(text)
}

/// Takes UTF-8, or UTF-16 with its byte-order mark. Anything else is read as Latin-1,
/// which keeps distinct names distinct.
fn decode(bytes: Vec<u8>) -> io::Result<String> {
    let unit: fn([u8; 2]) -> u16 = match bytes.first_chunk() {
        Some([0xff, 0xfe]) => u16::from_le_bytes,
        Some([0xfe, 0xff]) => u16::from_be_bytes,
        _ => {
            return Ok(String::from_utf8(bytes)
                .unwrap_or_else(|e| e.as_bytes().iter().map(|&b| char::from(b)).collect()));
        }
    };
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units)
        .collect::<Result<_, _>>()
        .map_err(io::Error::other)
}

/// Writes beside the target and then renames, so that a failure leaves the old file whole.
pub(super) fn write_bytes(path: &Path, bytes: &[u8]) -> io::Result<()> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let draft = format!(
        ".optiform-{}-{}.tmp",
        std::process::id(),
        DRAFTS.fetch_add(1, Ordering::Relaxed)
    );
    let draft = path.with_file_name(draft);
    let mut file = File::create_new(&draft)?;
    let written = if path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
    {
        let mut encoder = GzEncoder::new(&mut file, Compression::default());
        encoder.write_all(bytes).and_then(|()| encoder.try_finish())
    } else {
        file.write_all(bytes)
    };
    drop(file);
    written
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| {
            // The first error is the one to report.
            let _ = fs::remove_file(&draft);
        })
}
