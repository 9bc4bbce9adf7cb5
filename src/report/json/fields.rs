//! An object whose fields keep their order, and become text only as they are written.

use serde::Serialize;

use super::stream::{Stream, collect};

type WriteValue<'a> = Box<dyn Fn(&mut Stream) + 'a>;

#[derive(Default)]
pub struct Fields<'a>(Vec<(&'static str, WriteValue<'a>)>);

impl<'a> Fields<'a> {
    pub fn with(self, key: &'static str, value: impl Serialize + 'a) -> Self {
        self.written_by(key, move |stream| stream.value(&value))
    }

    /// Leaves the field out if there is no value.
    pub fn with_some(self, key: &'static str, value: Option<impl Serialize + 'a>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    pub fn null(self, key: &'static str) -> Self {
        self.with(key, ())
    }

    pub fn object(self, key: &'static str, fields: Fields<'a>) -> Self {
        self.written_by(key, move |stream| fields.write(stream))
    }

    pub fn objects(self, key: &'static str, objects: Vec<Fields<'a>>) -> Self {
        self.written_by(key, move |stream| stream.list(&objects, |stream, fields| fields.write(stream)))
    }

    pub fn followed_by(mut self, others: Fields<'a>) -> Self {
        self.0.extend(others.0);
        self
    }

    /// The object as a whole document.
    pub fn document(&self) -> String {
        collect(|stream| self.write(stream))
    }

    pub(super) fn written_by(mut self, key: &'static str, write: impl Fn(&mut Stream) + 'a) -> Self {
        self.0.push((key, Box::new(write)));
        self
    }

    pub(super) fn write(&self, stream: &mut Stream) {
        self.write_open(stream);
        stream.close(b'}');
    }

    /// Leaves the object open for more fields.
    pub(super) fn write_open(&self, stream: &mut Stream) {
        stream.open(b'{');
        for (key, write) in &self.0 {
            stream.key(key);
            write(stream);
        }
    }
}
