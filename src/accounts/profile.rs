//! What a person says about themselves: the standard OpenID claims (OIDC Core §5.1), a description and extra fields.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::config::ProfileConfig;
use crate::i18n::{FieldErrors, Message};

const ADDRESS_PARTS: [&str; 6] =
    ["formatted", "street_address", "locality", "region", "postal_code", "country"];

#[derive(Clone, Copy)]
enum Kind {
    Line,
    Paragraph,
    WebAddress,
    Birthdate,
    Address,
    /// True or false, on an admin's word.
    Attested,
    Theme,
    /// Stored only while it is on.
    Switch,
}

fn kind_of(field: &str) -> Option<Kind> {
    Some(match field {
        "first_name" | "last_name" | "name" | "middle_name" | "nickname" => Kind::Line,
        "gender" | "zoneinfo" | "locale" | "phone_number" => Kind::Line,
        "description" => Kind::Paragraph,
        "profile" | "picture" | "website" => Kind::WebAddress,
        "birthdate" => Kind::Birthdate,
        "address" => Kind::Address,
        "phone_number_verified" => Kind::Attested,
        "theme" => Kind::Theme,
        "notify_new_device" => Kind::Switch,
        _ => return None,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Editor {
    Owner,
    Admin,
}

/// The fields that are set. None is null or empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Profile(Map<String, Value>);

impl Profile {
    pub fn fields(&self) -> &Map<String, Value> {
        &self.0
    }

    pub fn text(&self, field: &str) -> Option<&str> {
        self.0.get(field)?.as_str()
    }

    pub fn is_on(&self, switch: &str) -> bool {
        self.0.get(switch).is_some_and(|value| value == true)
    }

    pub fn full_name(&self) -> Option<String> {
        let parts: Vec<_> =
            ["first_name", "middle_name", "last_name"].iter().filter_map(|part| self.text(part)).collect();
        self.text("name").map(str::to_owned).or((!parts.is_empty()).then(|| parts.join(" ")))
    }

    /// Sets the fields in `changes`. Null or an empty text clears one.
    pub fn apply(
        &mut self,
        changes: &Map<String, Value>,
        editor: Editor,
        config: &ProfileConfig,
        errors: &mut FieldErrors,
    ) {
        let phone_before = self.0.get("phone_number").cloned();
        for (field, value) in changes {
            let field = match field.as_str() {
                "given_name" => "first_name",
                "family_name" => "last_name",
                other => other,
            };
            let extra = config.extra_fields.iter().any(|extra| extra == field).then_some(Kind::Paragraph);
            let checked = match kind_of(field).or(extra) {
                _ if self.0.get(field) == Some(value) => continue,
                None if field == "username" => Err(Message::new("invalid-admin-only")),
                None => Err(Message::new("invalid-unknown-field")),
                Some(Kind::Attested) if editor == Editor::Owner => Err(Message::new("invalid-admin-only")),
                Some(kind) => check(kind, value),
            };
            match errors.take(field, checked) {
                Some(Some(value)) => drop(self.0.insert(field.to_owned(), value)),
                Some(None) => drop(self.0.shift_remove(field)),
                None => {}
            }
        }
        let attested = editor == Editor::Admin && changes.contains_key("phone_number_verified");
        if self.0.get("phone_number") != phone_before.as_ref() && !attested {
            self.0.shift_remove("phone_number_verified");
        }
    }
}

fn check(kind: Kind, value: &Value) -> Result<Option<Value>, Message> {
    if value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty()) {
        return Ok(None);
    }
    let text = |most: usize, lines: bool| {
        let text = value.as_str().ok_or(Message::new("invalid-not-text"))?.trim().replace("\r\n", "\n");
        if text.chars().count() > most {
            Err(Message::new("invalid-too-long").counting(most))
        } else if text.chars().any(|c| c.is_control() && !(lines && c == '\n')) {
            Err(Message::new("invalid-control-character"))
        } else {
            Ok(text)
        }
    };
    let such_that = |fine: fn(&str) -> bool, otherwise: &'static str| {
        text(500, false).and_then(|text| if fine(&text) { Ok(text) } else { Err(Message::new(otherwise)) })
    };
    Ok(Some(match kind {
        Kind::Line => text(100, false)?.into(),
        Kind::Paragraph => text(500, true)?.into(),
        Kind::WebAddress => such_that(is_web_address, "invalid-url")?.into(),
        Kind::Birthdate => such_that(is_birthdate, "invalid-date")?.into(),
        Kind::Attested => value.as_bool().ok_or(Message::new("invalid-not-boolean"))?.into(),
        Kind::Theme => such_that(|text| matches!(text, "light" | "dark"), "invalid-theme")?.into(),
        Kind::Switch if value == true || value == "true" => true.into(),
        Kind::Switch if value == false => return Ok(None),
        Kind::Switch => return Err(Message::new("invalid-not-boolean")),
        Kind::Address => return check_address(value),
    }))
}

fn check_address(value: &Value) -> Result<Option<Value>, Message> {
    let parts =
        value.as_object().filter(|parts| parts.keys().all(|part| ADDRESS_PARTS.contains(&part.as_str())));
    let mut address = Map::new();
    for (part, value) in
        parts.ok_or_else(|| Message::new("invalid-address").with("parts", ADDRESS_PARTS.join(", ")))?
    {
        address.extend(check(Kind::Paragraph, value)?.map(|value| (part.clone(), value)));
    }
    Ok((!address.is_empty()).then(|| address.into()))
}

fn is_web_address(text: &str) -> bool {
    url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
}

/// `YYYY-MM-DD`, with the year 0000 if it is withheld, or the year alone.
fn is_birthdate(text: &str) -> bool {
    let date = if text.len() == 4 { format!("{text}-01-01") } else { text.to_owned() };
    format!("{date}T00:00:00Z").parse::<crate::kernel::Timestamp>().is_ok()
}
