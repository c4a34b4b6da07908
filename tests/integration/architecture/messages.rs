//! The message catalogues agree with the code and with each other.

use std::collections::{BTreeMap, BTreeSet};

use super::files;

/// Each message's id and the variables that it uses.
fn entries(catalogue: &str) -> BTreeMap<&str, BTreeSet<&str>> {
    let mut entries: Vec<(&str, BTreeSet<&str>)> = Vec::new();
    for line in catalogue.lines().filter(|line| !line.starts_with('#')) {
        if line.starts_with(|c: char| c.is_ascii_lowercase()) {
            entries.push((line.split(' ').next().unwrap(), BTreeSet::new()));
        }
        for variable in line.split('$').skip(1) {
            entries
                .last_mut()
                .unwrap()
                .1
                .insert(variable.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap());
        }
    }
    entries.into_iter().collect()
}

fn english() -> String {
    files("templates/messages").into_iter().find(|(path, _)| path.ends_with("en.ftl")).unwrap().1
}

fn sources() -> String {
    let all =
        files("src").into_iter().chain(files("templates")).filter(|(path, _)| !path.starts_with("messages"));
    all.map(|(_, text)| text.split("#[cfg(test)]\nmod tests").next().unwrap().to_owned()).collect()
}

#[test]
fn every_message_is_used() {
    let (english, sources) = (english(), sources());
    let unused: Vec<_> =
        entries(&english).into_keys().filter(|id| !sources.contains(&format!("\"{id}\""))).collect();
    assert_eq!(unused, [""; 0]);
}

/// A literal is taken for a message's id where it is the argument of a lookup, or shares a family with one.
#[test]
fn every_message_that_is_used_exists() {
    let (english, sources) = (english(), sources());
    let known = entries(&english);
    let families: BTreeSet<_> =
        known.keys().filter_map(|id| id.split_once('-')).map(|(family, _)| family).collect();
    let mut missing = BTreeSet::new();
    for (at, _) in sources.match_indices('"') {
        let (before, literal) = (&sources[..at], sources[at + 1..].split('"').next().unwrap());
        let looked_up = [".t(", ".t1(", "Message::new("].iter().any(|call| before.ends_with(call));
        let id_like = !before.ends_with('=') && literal.chars().all(|c| c.is_ascii_lowercase() || c == '-');
        let related = id_like
            && !before.ends_with("PURPOSE: &str = ")
            && literal.split_once('-').is_some_and(|(family, _)| families.contains(family));
        if (looked_up || related) && !known.contains_key(literal) {
            missing.insert(literal);
        }
    }
    assert_eq!(missing, BTreeSet::new());
}

#[test]
fn every_language_has_every_message_with_the_same_variables() {
    let english = english();
    let catalogues = files("templates/messages");
    assert_eq!(catalogues.len(), 4);
    for (path, catalogue) in &catalogues {
        let (ours, theirs) = (entries(&english), entries(catalogue));
        let differing: Vec<_> =
            ours.keys().chain(theirs.keys()).filter(|id| ours.get(*id) != theirs.get(*id)).collect();
        assert!(differing.is_empty(), "{}: {differing:?}", path.display());
    }
}
