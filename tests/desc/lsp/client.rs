//! An editor, as far as the server can tell.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{DESC, Folder, each, text};

pub struct Client {
    pub folder: Folder,
    pub capabilities: Value,
    server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    notifications: Vec<Value>,
    requests: i32,
}

/// What a current editor declares.
pub fn full_capabilities() -> Value {
    json!({"textDocument": {
        "publishDiagnostics": {"relatedInformation": true, "versionSupport": true},
        "hover": {"contentFormat": ["markdown", "plaintext"]},
        "completion": {"completionItemKind": {"valueSet": Vec::from_iter(1..=25)}},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": true, "symbolKind": {"valueSet": Vec::from_iter(1..=26)}},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        "rename": {"prepareSupport": true},
        "inlayHint": {},
    }})
}

impl Client {
    /// Before `initialize`.
    pub fn spawn(folder: Folder) -> Self {
        let mut server = folder.command(DESC).arg("lsp").spawn().unwrap();
        let (input, mut stdout) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while let Some(message) = read_message(&mut stdout) {
                sender.send(message).ok();
            }
        });
        Self { folder, capabilities: Value::Null, server, input, output, notifications: Vec::new(), requests: 0 }
    }

    pub fn start(folder: Folder, capabilities: Value) -> Self {
        let mut client = Self::spawn(folder);
        client.capabilities = client
            .request("initialize", json!({"capabilities": capabilities, "rootUri": client.uri("")}))["capabilities"]
            .take();
        client.notify("initialized", json!({}));
        client
    }

    /// With one document, `m.des`, open.
    pub fn with(text: &str) -> Self {
        let mut client = Self::start(Folder::new(), full_capabilities());
        client.open("m.des", text);
        client
    }

    /// A name with a scheme stands for itself.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.into();
        }
        url::Url::from_file_path(self.folder.path(name)).unwrap().into()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": self.uri(name), "languageId": "des", "version": 1, "text": text}}),
        );
    }

    pub fn change(&mut self, name: &str, version: i32, change: Value) {
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": self.uri(name), "version": version}, "contentChanges": [change]}),
        );
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    pub fn send(&mut self, content: &str) {
        write!(self.input, "Content-Length: {}\r\n\r\n{content}", content.len()).unwrap();
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": parameters}).to_string());
    }

    /// The result, or else the error.
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.requests += 1;
        self.send(&json!({"jsonrpc": "2.0", "id": self.requests, "method": method, "params": parameters}).to_string());
        self.response()
    }

    pub fn response(&mut self) -> Value {
        loop {
            let mut message = self.receive();
            if message["method"].is_null() {
                return if message["error"].is_null() { message["result"].take() } else { message["error"].take() };
            }
            self.notifications.push(message);
        }
    }

    /// A request about a place in a document. It carries every parameter that any such request needs.
    pub fn ask(&mut self, method: &str, name: &str, (line, character): (u32, u32), new_name: &str) -> Value {
        let position = json!({"line": line, "character": character});
        let parameters = json!({
            "textDocument": {"uri": self.uri(name)}, "position": position, "range": {"start": position, "end": position},
            "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1},
            "options": {"tabSize": 4, "insertSpaces": true}, "newName": new_name,
        });
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// Waits until a file's diagnostics have just these codes.
    pub fn diagnostics(&mut self, name: &str, codes: &[&str]) -> Value {
        loop {
            let mut published = self.wait_for("textDocument/publishDiagnostics");
            if published["uri"] == self.uri(name)
                && each(&published["diagnostics"]).map(|found| text(&found["code"])).eq(codes.iter().copied())
            {
                return published["diagnostics"].take();
            }
        }
    }

    /// The parameters of the server's next message of this method.
    pub fn wait_for(&mut self, method: &str) -> Value {
        loop {
            let mut message = if self.notifications.is_empty() { self.receive() } else { self.notifications.remove(0) };
            if message["method"] == method {
                return message["params"].take();
            }
        }
    }

    fn receive(&self) -> Value {
        self.output.recv_timeout(Duration::from_secs(60)).expect("the server answers")
    }

    pub fn shut_down(&mut self) -> Option<i32> {
        self.request("shutdown", Value::Null);
        self.exit()
    }

    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        if output.read_line(&mut header).ok()? == 0 {
            return None;
        }
    }
    let length = header.trim().strip_prefix("Content-Length: ")?.parse().ok()?;
    serde_json::from_reader(Read::take(output, length)).ok()
}

/// `line:start-end`.
pub fn place(range: &Value) -> String {
    format!("{}:{}-{}", range["start"]["line"], range["start"]["character"], range["end"]["character"])
}

/// ASCII text after the edits, which come in order.
pub fn apply(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let lines = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + position["character"].as_u64().unwrap() as usize
    };
    each(edits).rev().fold(text.to_owned(), |mut edited, edit| {
        edited.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
        edited
    })
}
