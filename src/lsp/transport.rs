//! Messages on standard input and output.
//!
//! `lsp_server` has a reader too, but it gives up at the first message that it cannot decode, and
//! some of those are legal: a response whose id is null, or a text with half a surrogate pair.

use std::io::{self, BufRead, Read, Write};

use crossbeam_channel::Receiver;
use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::{Value, json};

use crate::base::threads;

pub enum Incoming {
    Request(Request),
    Notification(Notification),
    /// The answer to a request of ours. None of them has a result that matters.
    Response,
    /// This is answered with an error, and the next message is read as usual.
    Invalid {
        id: Value,
        code: ErrorCode,
        reason: String,
    },
}

/// Reads on a thread of its own. The channel closes at the end of the input, or after an error.
pub fn listen() -> io::Result<Receiver<io::Result<Incoming>>> {
    let (sender, receiver) = crossbeam_channel::unbounded();
    let reader = threads::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(content) = read_content(&mut input).transpose() {
            let is_broken = content.is_err();
            if sender.send(content.map(|content| decode(&content))).is_err() || is_broken {
                break;
            }
        }
    });
    reader.map(|_| receiver).ok_or_else(|| io::Error::other("no thread can be started to read its messages"))
}

/// If the editor has gone, the end of the input says so.
pub fn send(message: impl Into<Message>) {
    message.into().write(&mut io::stdout().lock()).ok();
}

/// An error for a message whose id may be missing, which a `Response` cannot express.
pub fn reject(id: &Value, code: ErrorCode, reason: &str) {
    let content = json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": reason}}).to_string();
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{content}", content.len()).and_then(|()| output.flush()).ok();
}

/// The bytes of the next message, or `None` at the end of the input.
fn read_content(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut header = String::new();
        if input.read_line(&mut header)? == 0 {
            return Ok(None);
        }
        if header.trim().is_empty() {
            break;
        }
        if let Some((name, value)) = header.split_once(':')
            && name.eq_ignore_ascii_case("Content-Length")
        {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let length = length.ok_or_else(|| io::Error::other("a message has no `Content-Length`"))?;
    let mut content = Vec::new();
    input.take(length).read_to_end(&mut content)?;
    Ok((content.len() as u64 == length).then_some(content))
}

fn decode(content: &[u8]) -> Incoming {
    let text = String::from_utf8_lossy(content);
    let message =
        serde_json::from_str::<Value>(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)));
    let message = match message {
        Ok(message) => message,
        Err(error) => {
            return Incoming::Invalid { id: Value::Null, code: ErrorCode::ParseError, reason: error.to_string() };
        }
    };
    let id = message["id"].clone();
    let decoded = match (message.get("id"), message.get("method")) {
        (Some(_), None) => Ok(Incoming::Response),
        (Some(_), Some(_)) => serde_json::from_value(message).map(Incoming::Request),
        (None, _) => serde_json::from_value(message).map(Incoming::Notification),
    };
    decoded.unwrap_or_else(|error| Incoming::Invalid { id, code: ErrorCode::InvalidRequest, reason: error.to_string() })
}

/// An editor's text is UTF-16 and may hold half a character, which a Rust string cannot. Each
/// becomes U+FFFD, which is as wide in every position encoding.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE: usize = r"\uD800".len();
    let code_unit = |text: &str| u16::from_str_radix(text.strip_prefix(r"\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let length = match (code_unit(rest), rest.get(ESCAPE..).and_then(code_unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 2 * ESCAPE,
            (Some(0xD800..=0xDFFF), _) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[ESCAPE..];
                continue;
            }
            _ if rest.starts_with(r"\\") => 2,
            _ => 1,
        };
        mended.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        assert_eq!(without_lone_surrogates(r"\ud83d\ude00 \ud83d \ude00\n"), "\\ud83d\\ude00 \u{fffd} \u{fffd}\\n");
        assert_eq!(without_lone_surrogates(r"\\ud83d \u00e4 \"), r"\\ud83d \u00e4 \");
    }
}
