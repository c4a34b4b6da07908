//! Wildcards over dotted codes.

/// Doorward's own permissions, which guard the server itself.
const OWN: &str = "doorward.";

/// Whether `pattern` is `code`, or `*`, or like `content.*` for anything below `content`.
pub fn matches(pattern: &str, code: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(prefix) => (prefix.is_empty() || prefix.ends_with('.')) && code.starts_with(prefix),
        None => pattern == code,
    }
}

/// An empty filter lets everything pass.
pub fn passes(filter: &[String], code: &str) -> bool {
    filter.is_empty() || filter.iter().any(|pattern| matches(pattern, code))
}

/// As [`matches`], but a bare `*` leaves out Doorward's own permissions, so that no application's role runs the server.
pub fn grants(pattern: &str, permission: &str) -> bool {
    matches(pattern, permission) && (pattern != "*" || !is_own(permission))
}

pub fn is_code(text: &str) -> bool {
    let part = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_:/".contains(c))
    };
    text.len() <= 100 && text.split('.').all(part)
}

/// A role's code for another system's name for it: "Content Editors" gives `Content-Editors`.
pub fn code_for(name: &str) -> Option<String> {
    let code = name.split_whitespace().collect::<Vec<_>>().join("-");
    (is_code(&code) && code.parse::<uuid::Uuid>().is_err()).then_some(code)
}

pub fn is_wildcard(text: &str) -> bool {
    text == "*" || text.strip_suffix(".*").is_some_and(is_code)
}

pub fn is_own(permission: &str) -> bool {
    permission.starts_with(OWN)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_wildcard_covers_whole_segments() {
        assert!(grants("content.*", "content.posts.read"));
        assert!(grants("*", "content.read"));
        assert!(grants("doorward.*", "doorward.users.read"));
        assert!(!grants("content.*", "contents.read"));
        assert!(!grants("content.*", "content"));
    }

    proptest! {
        #![proptest_config(crate::kernel::seeded())]

        #[test]
        fn only_a_pattern_that_names_doorward_grants_its_permissions(pattern in "(door|ward|\\.|\\*|users){0,4}") {
            prop_assert!(!grants(&pattern, "doorward.users.read") || pattern.starts_with("doorward."));
        }
    }
}
