//! One request of a round: how it is written, what its answer must hold, and what later requests take from that.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::Deserialize;

use super::connection::Answer;
use crate::Outcome;

pub type Values = BTreeMap<String, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// The request line and the headers, without Content-Length.
    head: Template,
    body: Option<Template>,
    status: u16,
    expect: Vec<Template>,
    /// The name of each value to take, and the text that comes before it.
    capture: Values,
}

impl Step {
    pub fn write(&self, values: &Values, request: &mut String, scratch: &mut String) -> Outcome {
        self.head.fill(values, request)?;
        match &self.body {
            Some(body) => {
                body.fill(values, scratch)?;
                write!(request, "\r\nContent-Length: {}\r\n\r\n{scratch}", scratch.len())?;
            }
            None => request.push_str("\r\n\r\n"),
        }
        Ok(())
    }

    pub fn check(&self, answer: &Answer<'_>, values: &mut Values, scratch: &mut String) -> Outcome {
        if answer.status != self.status {
            return Err(format!("the status is {}, not {}", answer.status, self.status).into());
        }
        for expected in &self.expect {
            expected.fill(values, scratch)?;
            if !answer.text.contains(scratch.as_str()) {
                return Err(format!("the answer lacks {scratch}").into());
            }
        }
        for (name, before) in &self.capture {
            let value =
                token_after(answer.text, before).ok_or_else(|| format!("the answer has no {name}"))?;
            // Or a refresh that does not rotate would pass for one that does.
            if values.insert(name.clone(), value.to_owned()).is_some_and(|old| old == value) {
                return Err(format!("the answer repeats the last {name}").into());
            }
        }
        Ok(())
    }
}

fn token_after<'a>(text: &'a str, before: &str) -> Option<&'a str> {
    let (_, rest) = text.split_once(before)?;
    let end = rest.bytes().position(|byte| matches!(byte, b'"' | b'&' | b';' | b'\r'))?;
    (end > 0).then(|| &rest[..end])
}

/// Text in which `<name>` stands for a value. Text and names alternate.
#[derive(Deserialize)]
#[serde(from = "String")]
struct Template(Vec<String>);

impl From<String> for Template {
    fn from(text: String) -> Self {
        Self(text.split(['<', '>']).map(str::to_owned).collect())
    }
}

impl Template {
    fn fill(&self, values: &Values, text: &mut String) -> Outcome {
        text.clear();
        for pair in self.0.chunks(2) {
            text.push_str(&pair[0]);
            if let Some(name) = pair.get(1) {
                text.push_str(values.get(name).ok_or_else(|| format!("there is no value for <{name}>"))?);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn refresh() -> (Step, Values) {
        let step = json!({
            "head": "POST /token HTTP/1.1",
            "body": "token=<token>",
            "status": 200,
            "expect": ["for <user>"],
            "capture": { "token": "next=" },
        });
        let values = json!({ "token": "first", "user": "ada" });
        (serde_json::from_value(step).unwrap(), serde_json::from_value(values).unwrap())
    }

    #[test]
    fn a_captured_value_goes_into_the_next_request() {
        let ((step, mut values), mut request) = (refresh(), String::new());
        let answer = Answer { status: 200, text: "next=second; for ada" };
        step.check(&answer, &mut values, &mut String::new()).unwrap();
        step.write(&values, &mut request, &mut String::new()).unwrap();
        assert_eq!(request, "POST /token HTTP/1.1\r\nContent-Length: 12\r\n\r\ntoken=second");
    }

    #[test]
    fn anything_but_a_real_success_is_an_error() {
        for (status, text, why) in [
            (429, "next=second; for ada", "the status is 429, not 200"),
            (200, "next=second; for bob", "the answer lacks for ada"),
            (200, "next=; for ada", "the answer has no token"),
            (200, "next=first; for ada", "the answer repeats the last token"),
        ] {
            let (step, mut values) = refresh();
            let error = step.check(&Answer { status, text }, &mut values, &mut String::new()).unwrap_err();
            assert_eq!(error.to_string(), why);
        }
    }
}
