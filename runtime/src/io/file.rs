//! Files, plain or gzipped.

use std::borrow::Cow;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

/// The most text that is read, so that a small archive cannot use up all memory.
const LARGEST_TEXT: u64 = 2 << 30;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// How the files of other compressors start, and the command that unpacks each.
const OTHER_ARCHIVES: [(&[u8], &str, &str); 4] = [
    (b"BZh", "bzip2", "bunzip2"),
    (b"\xfd7zXZ\0", "xz", "unxz"),
    (b"\x28\xb5\x2f\xfd", "zstd", "unzstd"),
    (b"PK\x03\x04", "zip", "unzip"),
];

/// Linux gives up after as many.
const MOST_LINKS: usize = 40;

pub(super) fn read_file(path: &Path) -> io::Result<String> {
    Ok(text(&read_bytes_at(path)?).into_owned())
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
    match OTHER_ARCHIVES
        .iter()
        .find(|(magic, ..)| bytes.starts_with(magic))
    {
        Some((_, kind, command)) => Err(io::Error::other(format!(
            "the file is compressed with {kind}, and only gzip is read; unpack it with `{command}`"
        ))),
        None => Ok(bytes),
    }
}

/// UTF-8, or what a byte-order mark says. Other bytes become U+FFFD, which no name may hold.
pub(super) fn text(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// Compresses if the name ends in `.gz`.
pub(super) fn write_bytes(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let is_compressed = path
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    let fill = |file: &mut File| {
        if is_compressed {
            let mut encoder = GzEncoder::new(file, Compression::default());
            encoder.write_all(bytes)?;
            encoder.try_finish()
        } else {
            file.write_all(bytes)
        }
    };
    // Opening the file shows whether it may be written, and changes nothing.
    match OpenOptions::new().append(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            replace(&behind_links(path), None, fill)
        }
        Err(error) => Err(error),
        Ok(mut file) => {
            let old = file.metadata()?;
            let target = behind_links(path);
            if !old.is_file() || is_descriptor(&target) {
                return fill(&mut file);
            }
            drop(file);
            replace(&target, Some(&old), fill)
        }
    }
}

/// Whether the path names a stream that is open already, as `/dev/stdout` does. If a shell has sent
/// that to a file, replacing the file would lose what was printed.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/proc") || path.starts_with("/dev/fd")
}

/// The end of a chain of links, which need not exist.
fn behind_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = path.with_file_name("").join(target),
            _ => break,
        }
    }
    path
}

/// Writes beside the target and then renames, so that a failure leaves the old file whole.
fn replace(
    target: &Path,
    old: Option<&Metadata>,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = target.with_file_name(format!(".optiform-{}-{number}.tmp", std::process::id()));
    let mut file = File::create_new(&draft)?;
    let written = old
        .map_or(Ok(()), |old| inherit(&file, old))
        .and_then(|()| fill(&mut file))
        .and_then(|()| file.sync_data());
    drop(file);
    written
        .and_then(|()| fs::rename(&draft, target))
        .inspect_err(|_| {
            // The first error is the one to report.
            let _ = fs::remove_file(&draft);
        })
}

fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Each is kept only where the user has the right to give it.
        let _ = fchown(file, None, Some(old.gid()));
        let _ = fchown(file, Some(old.uid()), None);
    }
    file.set_permissions(old.permissions())
}
