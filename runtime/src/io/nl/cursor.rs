//! The fields of a file, in text or in binary.

use std::path::Path;

use crate::io::{file_error, number, quoted};
use crate::outcome::Error;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

/// A place in the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    offset: usize,
    is_in_text: bool,
}

#[derive(Debug)]
pub(super) struct Fault {
    place: Place,
    message: String,
}

impl Place {
    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault {
            place: self,
            message: message.into(),
        }
    }
}

impl Fault {
    pub fn in_file(self, path: Option<&Path>, bytes: &[u8]) -> Error {
        let Self {
            place: Place { offset, is_in_text },
            message,
        } = self;
        if is_in_text {
            let line = bytes[..offset].split(|&byte| byte == b'\n').count();
            file_error(path, Some(line), message)
        } else {
            file_error(path, None, format!("at byte {offset}: {message}"))
        }
    }
}

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    next: usize,
    /// Where the last field began.
    last: usize,
    /// `None` in text.
    byte_order: Option<ByteOrder>,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mark = "\u{feff}".as_bytes();
        let next = if bytes.starts_with(mark) {
            mark.len()
        } else {
            0
        };
        Self {
            bytes,
            next,
            last: next,
            byte_order: None,
        }
    }

    pub fn begin_binary(&mut self, byte_order: ByteOrder) {
        self.byte_order = Some(byte_order);
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.next
    }

    /// That of the last field.
    pub fn place(&self) -> Place {
        Place {
            offset: self.last,
            is_in_text: self.byte_order.is_none(),
        }
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        self.place().fault(message)
    }

    pub fn ended_early(&self) -> Fault {
        self.fault("the file ends too early")
    }

    #[inline]
    fn take_while(&mut self, is_taken: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.next..];
        let count = rest
            .iter()
            .position(|&byte| !is_taken(byte))
            .unwrap_or(rest.len());
        self.next += count;
        &rest[..count]
    }

    /// Whether this line of text has one more.
    #[inline]
    pub fn has_field(&mut self) -> bool {
        self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        !matches!(self.bytes.get(self.next), None | Some(b'\n' | b'#'))
    }

    #[inline]
    pub fn skip_line(&mut self) {
        self.take_while(|byte| byte != b'\n');
        self.next = self.bytes.len().min(self.next + 1);
    }

    /// In text, nothing but a comment may be left on the line.
    #[inline]
    pub fn end_line(&mut self) -> Result<(), Fault> {
        if self.byte_order.is_some() {
            return Ok(());
        }
        if self.has_field() {
            let field = self.field()?;
            return Err(self.fault(format!("{} is one field too many", shown(field))));
        }
        self.skip_line();
        Ok(())
    }

    /// The byte that opens a line. `None` at the end of the file.
    #[inline]
    pub fn letter(&mut self) -> Option<u8> {
        while self.byte_order.is_none() && self.remaining() > 0 && !self.has_field() {
            self.skip_line();
        }
        let letter = *self.bytes.get(self.next)?;
        self.last = self.next;
        self.next += 1;
        Some(letter)
    }

    /// Moves past blank lines, to one that opens with a number.
    pub fn begin_line(&mut self) {
        if self.letter().is_some() {
            self.next -= 1;
        }
    }

    #[inline]
    fn field(&mut self) -> Result<&'a [u8], Fault> {
        if !self.has_field() {
            return Err(if self.remaining() == 0 {
                self.ended_early()
            } else {
                self.fault("a field is missing")
            });
        }
        self.last = self.next;
        Ok(self.take_while(|byte| !matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | b'#')))
    }

    /// The bytes of a binary number, least significant first.
    #[inline]
    fn little_endian<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let mut bytes = *self.bytes[self.next..]
            .first_chunk::<N>()
            .ok_or_else(|| self.ended_early())?;
        self.last = self.next;
        self.next += N;
        if self.byte_order == Some(ByteOrder::Big) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    #[inline]
    pub fn integer(&mut self) -> Result<i32, Fault> {
        if self.byte_order.is_some() {
            return self.little_endian().map(i32::from_le_bytes);
        }
        let field = self.field()?;
        let parsed = str::from_utf8(field)
            .ok()
            .and_then(|text| text.parse().ok());
        parsed
            .ok_or_else(|| self.fault(format!("{} is not a whole number below 2^31", shown(field))))
    }

    /// An integer that takes two bytes in binary.
    pub fn short(&mut self) -> Result<i32, Fault> {
        match self.byte_order {
            Some(_) => Ok(i16::from_le_bytes(self.little_endian()?).into()),
            None => self.integer(),
        }
    }

    #[inline]
    pub fn count(&mut self) -> Result<usize, Fault> {
        let integer = self.integer()?;
        usize::try_from(integer).map_err(|_| self.fault(format!("{integer} is negative")))
    }

    /// The number of one among `count` of `what`.
    #[inline]
    pub fn index(&mut self, what: &str, count: usize) -> Result<usize, Fault> {
        match self.count()? {
            index if index < count => Ok(index),
            index => Err(self.fault(format!(
                "there is no {what} {index}, since the file counts {count}"
            ))),
        }
    }

    /// It may be infinite.
    #[inline]
    pub fn number(&mut self) -> Result<f64, Fault> {
        if self.byte_order.is_none() {
            let field = self.field()?;
            return number(&String::from_utf8_lossy(field)).map_err(|message| self.fault(message));
        }
        match f64::from_le_bytes(self.little_endian()?) {
            value if value.is_nan() => Err(self.fault("a number is NaN")),
            value => Ok(value),
        }
    }

    #[inline]
    pub fn finite(&mut self) -> Result<f64, Fault> {
        match self.number()? {
            value if value.is_finite() => Ok(value),
            _ => Err(self.fault("a number is infinite")),
        }
    }

    pub fn name(&mut self) -> Result<&'a [u8], Fault> {
        if self.byte_order.is_none() {
            return self.field();
        }
        let length = self.count()?;
        let name = self.bytes[self.next..]
            .get(..length)
            .ok_or_else(|| self.ended_early())?;
        self.next += length;
        Ok(name)
    }
}

/// A field as a message shows it.
pub(super) fn shown(field: &[u8]) -> String {
    quoted(&String::from_utf8_lossy(field))
}
