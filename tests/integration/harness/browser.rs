//! A browser without scripts: it keeps cookies, follows redirects until they leave the server, and fills in forms.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use reqwest::RequestBuilder;
use scraper::{ElementRef, Html, Selector};

use super::http::client;
use super::{Answer, PASSWORD, Send};

/// Clones are tabs of the same browser.
#[derive(Clone)]
pub struct Browser {
    server: String,
    cookies: Arc<Mutex<BTreeMap<String, String>>>,
    headers: Vec<(String, String)>,
}

/// Where a navigation ended: on one of our pages, or at the first URL elsewhere.
pub struct Landing {
    browser: Browser,
    pub url: String,
    pub answer: Answer,
}

impl Browser {
    pub fn new(server: &str) -> Self {
        Self { server: server.to_owned(), cookies: Arc::default(), headers: Vec::new() }
    }

    #[must_use]
    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut tab = self.clone();
        tab.headers.push((name.to_owned(), value.to_owned()));
        tab
    }

    /// Another browser with copies of this one's cookies.
    pub fn stolen(&self) -> Self {
        Self { cookies: Arc::new(Mutex::new(self.cookies.lock().unwrap().clone())), ..self.clone() }
    }

    pub fn cookie(&self, name: &str) -> Option<String> {
        self.cookies.lock().unwrap().get(name).cloned()
    }

    /// A path is taken to be ours.
    fn absolute(&self, url: &str) -> String {
        if url.starts_with('/') { format!("{}{url}", self.server) } else { url.to_owned() }
    }

    pub async fn get(&self, url: &str) -> Landing {
        let url = &self.absolute(url);
        self.follow(url.to_owned(), self.exchange(client().get(url)).await).await
    }

    pub async fn post(&self, url: &str, fields: &(impl serde::Serialize + ?Sized)) -> Landing {
        let url = &self.absolute(url);
        self.follow(url.to_owned(), self.exchange(client().post(url).form(fields)).await).await
    }

    /// Posts a multipart form, with each of `files` as its field `files`.
    pub async fn upload(&self, url: &str, fields: &[(&str, &str)], files: &[&str]) -> Landing {
        let part = |name: &str, more: &str, text: &str| {
            format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"{more}\r\n\r\n{text}\r\n")
        };
        let files = files.iter().map(|text| part("files", "; filename=\"upload\"", text));
        let body: String = fields.iter().map(|(name, text)| part(name, "", text)).chain(files).collect();
        let request =
            client().post(self.absolute(url)).header("content-type", "multipart/form-data; boundary=cut");
        self.follow(self.absolute(url), self.exchange(request.body(body + "--cut--\r\n")).await).await
    }

    /// A form on another site posts to us, so our `SameSite=Lax` cookies stay behind until the next GET.
    pub async fn post_from_elsewhere(&self, url_with_query: &str) -> Landing {
        let (url, body) = url_with_query.split_once('?').unwrap();
        let request = client().post(url).header("origin", "https://wiki.example").body(body.to_owned());
        let answer = request.header("content-type", "application/x-www-form-urlencoded").answer().await;
        self.keep_cookies(&answer);
        self.follow(url.to_owned(), answer).await
    }

    async fn follow(&self, mut url: String, mut answer: Answer) -> Landing {
        for _ in 0..10 {
            if answer.status == 303 {
                url = answer.header("location").to_owned();
            }
            if answer.status != 303 || !url.starts_with(&format!("{}/", self.server)) {
                return Landing { browser: self.clone(), url, answer };
            }
            answer = self.exchange(client().get(&url)).await;
        }
        panic!("a redirect loop at {url}");
    }

    async fn exchange(&self, mut request: RequestBuilder) -> Answer {
        for (name, value) in &self.headers {
            request = request.header(name, value.as_bytes());
        }
        let cookies: Vec<_> =
            self.cookies.lock().unwrap().iter().map(|(name, value)| format!("{name}={value}")).collect();
        let answer = request.header("cookie", cookies.join("; ")).answer().await;
        self.keep_cookies(&answer);
        answer
    }

    fn keep_cookies(&self, answer: &Answer) {
        for line in answer.headers.get_all("set-cookie") {
            let cookie = cookie::Cookie::parse(line.to_str().unwrap()).unwrap();
            let mut jar = self.cookies.lock().unwrap();
            match cookie.value() {
                "" => jar.remove(cookie.name()),
                value => jar.insert(cookie.name().to_owned(), value.to_owned()),
            };
        }
    }
}

fn select<'a>(root: ElementRef<'a>, css: &str) -> Vec<ElementRef<'a>> {
    root.select(&Selector::parse(css).unwrap()).collect()
}

fn text_of(element: ElementRef<'_>) -> String {
    element.text().flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

impl Landing {
    fn html(&self) -> Html {
        Html::parse_document(&self.answer.body)
    }

    /// The text of each element that matches.
    pub fn texts(&self, css: &str) -> Vec<String> {
        select(self.html().root_element(), css).into_iter().map(text_of).collect()
    }

    pub fn attributes(&self, css: &str, name: &str) -> Vec<String> {
        select(self.html().root_element(), css)
            .iter()
            .filter_map(|element| element.attr(name))
            .map(str::to_owned)
            .collect()
    }

    pub fn text(&self) -> String {
        self.texts("body").concat()
    }

    #[track_caller]
    pub fn shows(&self, text: &str) -> &Self {
        assert!(
            self.text().contains(text),
            "expected {text:?} at {}, which shows: {}",
            self.url,
            self.text()
        );
        self
    }

    #[track_caller]
    pub fn has_status(&self, status: u16) -> &Self {
        assert_eq!(self.answer.status, status, "at {}, which shows: {}", self.url, self.text());
        self
    }

    /// The value of an input.
    pub fn field(&self, name: &str) -> String {
        self.attributes(&format!("input[name={name}]"), "value").into_iter().next().unwrap_or_default()
    }

    /// A parameter of the URL.
    pub fn param(&self, name: &str) -> Option<String> {
        url::Url::parse(&self.url)
            .unwrap()
            .query_pairs()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.into_owned())
    }

    #[track_caller]
    pub fn code(&self) -> String {
        self.param("code").unwrap_or_else(|| panic!("no code at {}, which shows: {}", self.url, self.text()))
    }

    /// Checks the error that came back to the application, and its reason.
    #[track_caller]
    pub fn refused(&self, error: &str, because: &str) {
        assert_eq!(
            self.param("error").as_deref(),
            Some(error),
            "at {}, which shows: {}",
            self.url,
            self.text()
        );
        assert!(self.param("error_description").unwrap().contains(because), "{}", self.url);
        assert!(self.param("iss").is_some() && self.param("code").is_none(), "{}", self.url);
    }

    pub async fn click(&self, link: &str) -> Self {
        let href = select(self.html().root_element(), "a")
            .into_iter()
            .find(|a| {
                text_of(*a) == link || select(*a, "strong").into_iter().any(|title| text_of(title) == link)
            })
            .map(|a| a.attr("href").unwrap().to_owned());
        self.browser.get(&href.unwrap_or_else(|| panic!("no link {link:?} in: {}", self.text()))).await
    }

    /// Types into the form that has this button, and presses it.
    pub async fn press(&self, button: &str, typed: &[(&str, &str)]) -> Self {
        let (action, mut fields) = self.form_of(button);
        for (name, _) in typed {
            assert!(
                !self.attributes(&format!("[name='{name}']"), "name").is_empty(),
                "no field {name} in: {}",
                self.text()
            );
            fields.retain(|(key, _)| key != name);
        }
        fields.extend(typed.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())));
        self.browser.post(&action, &fields).await
    }

    pub async fn sign_in(&self, name: &str) -> Self {
        self.sign_in_with(name, PASSWORD).await
    }

    pub async fn sign_in_with(&self, name: &str, password: &str) -> Self {
        self.press("Sign in", &[("username", name), ("password", password)]).await
    }

    /// Where the form with this button posts to, and what it would send untouched.
    pub fn form_of(&self, label: &str) -> (String, Vec<(String, String)>) {
        let html = self.html();
        let found = select(html.root_element(), "form").into_iter().find_map(|form| {
            Some((form, select(form, "button").into_iter().find(|button| text_of(*button) == label)?))
        });
        let (form, button) =
            found.unwrap_or_else(|| panic!("no button {label:?} at {}: {}", self.url, self.text()));
        let sent = "input:not([type=checkbox], [type=radio]), input[checked], textarea, select";
        let value = |control: ElementRef<'_>| match control.value().name() {
            "textarea" => control.text().collect(),
            "select" => select(control, "[selected]")
                .into_iter()
                .chain(select(control, "option"))
                .next()
                .and_then(|option| option.attr("value"))
                .unwrap_or_default()
                .to_owned(),
            _ => control.attr("value").unwrap_or_default().to_owned(),
        };
        let controls = select(form, sent).into_iter().chain([button]);
        let fields =
            controls.filter_map(|control| Some((control.attr("name")?.to_owned(), value(control)))).collect();
        (button.attr("formaction").or(form.attr("action")).unwrap_or(&self.url).to_owned(), fields)
    }
}
