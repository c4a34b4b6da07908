//! The mail that a server has written to its outbox.

use super::{Site, eventually};

#[derive(Debug)]
pub struct Mail {
    pub to: String,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub raw: String,
}

impl Mail {
    /// A link stands on a line of its own.
    #[track_caller]
    pub fn link(&self) -> &str {
        self.text
            .lines()
            .find(|line| line.starts_with("http"))
            .unwrap_or_else(|| panic!("no link in {}", self.text))
    }

    pub fn token(&self) -> &str {
        self.link().split_once("token=").unwrap().1
    }

    pub fn code(&self) -> &str {
        self.text
            .lines()
            .find(|line| line.len() == 6 && line.bytes().all(|byte| byte.is_ascii_digit()))
            .unwrap()
    }
}

impl Site {
    /// Waits for the queue to empty, and takes all that was sent since the last call.
    pub async fn mails(&self) -> Vec<Mail> {
        eventually("the queue is empty", async || self.stores.count("jobs").await == 0).await;
        let mut files: Vec<_> = self
            .path()
            .join("data/outbox")
            .read_dir()
            .into_iter()
            .flatten()
            .map(|it| it.unwrap().path())
            .collect();
        files.sort();
        let read = |file| {
            let raw = std::fs::read_to_string(file).unwrap();
            std::fs::remove_file(file).unwrap();
            let message = mail_parser::MessageParser::default().parse(&raw).unwrap();
            Mail {
                to: message.to().unwrap().first().unwrap().address().unwrap().to_owned(),
                subject: message.subject().unwrap().to_owned(),
                text: message.body_text(0).unwrap().into_owned(),
                html: message.body_html(0).unwrap().into_owned(),
                raw: raw.clone(),
            }
        };
        files.iter().map(read).collect()
    }

    /// The one mail that was sent since the last call.
    pub async fn mail(&self) -> Mail {
        let mut mails = self.mails().await;
        assert_eq!(mails.len(), 1, "{:?}", mails.iter().map(|mail| &mail.subject).collect::<Vec<_>>());
        mails.remove(0)
    }
}
