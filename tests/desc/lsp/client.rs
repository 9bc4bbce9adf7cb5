//! An editor, as far as the server can tell.

use std::io::BufReader;
use std::process::{Child, ChildStdin};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request};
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

impl Client {
    pub fn start(folder: Folder, capabilities: Value) -> Self {
        let mut server = folder.command(DESC).arg("lsp").spawn().unwrap();
        let (input, mut stdout) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut stdout) {
                sender.send(serde_json::to_value(message).unwrap()).ok();
            }
        });
        let mut client =
            Self { folder, capabilities: Value::Null, server, input, output, notifications: Vec::new(), requests: 0 };
        client.capabilities = client
            .request("initialize", json!({"capabilities": capabilities, "rootUri": client.uri("")}))["capabilities"]
            .take();
        client.notify("initialized", json!({}));
        client
    }

    /// With one document, `m.des`, open.
    pub fn with(text: &str) -> Self {
        let mut client = Self::start(Folder::new(), json!({}));
        client.open("m.des", text);
        client
    }

    pub fn uri(&self, name: &str) -> String {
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

    pub fn notify(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters)).write(&mut self.input).unwrap();
    }

    /// The result, or else the error.
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.requests += 1;
        Message::from(Request::new(self.requests.into(), method.into(), parameters)).write(&mut self.input).unwrap();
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
            let mut message = if self.notifications.is_empty() { self.receive() } else { self.notifications.remove(0) };
            if message["params"]["uri"] == self.uri(name)
                && each(&message["params"]["diagnostics"]).map(|found| text(&found["code"])).eq(codes.iter().copied())
            {
                return message["params"]["diagnostics"].take();
            }
        }
    }

    fn receive(&self) -> Value {
        self.output.recv_timeout(Duration::from_secs(60)).expect("the server answers")
    }

    pub fn shut_down(&mut self) -> Option<i32> {
        self.request("shutdown", Value::Null);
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
