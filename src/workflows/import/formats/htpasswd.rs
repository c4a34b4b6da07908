//! Apache's and nginx's `name:hash` files.

use std::io::BufRead;

use serde_json::Map;

use super::{Halt, Record, Row, Sink, Source};

fn is_entry(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

pub fn fits(head: &str) -> bool {
    let mut hashes = head
        .lines()
        .filter(|line| is_entry(line) && !line.contains('"'))
        .filter_map(|line| line.split(':').nth(1));
    hashes.any(|hash| hash.trim().starts_with(['$', '{']))
}

pub fn read(source: &Source, sink: Sink<'_>) -> Result<(), Halt> {
    for (line, text) in (1..).zip(source.text()?.lines()) {
        // nginx allows a comment after a second colon.
        match Some(text?)
            .filter(|text| is_entry(text))
            .as_ref()
            .map(|text| text.split(':').collect::<Vec<_>>())
            .as_deref()
        {
            Some([name, hash, ..]) => {
                let mut record = Record::new(line, Map::new());
                record.set("username", *name);
                record.set("password", *hash);
                sink(Row::Person(record))?;
            }
            Some(_) => sink(Row::Unreadable(line, "is not name:hash".to_owned()))?,
            None => {}
        }
    }
    Ok(())
}
