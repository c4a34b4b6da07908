//! `/api/docs`: the OpenAPI document as a page that needs no script.

use askama::Template;
use axum::Router;
use axum::routing::get;
use serde_json::Value;

use crate::app::App;
use crate::http::web::{Page, Reply};
use crate::urls::path;

pub fn pages() -> Router<App> {
    Router::new().route(path::API_DOCS, get(show))
}

#[derive(Template)]
#[template(path = "api_docs.html")]
struct Reference<'a> {
    page: &'a Page,
    groups: Vec<(&'a str, Vec<Operation<'a>>)>,
    objects: Vec<(&'a str, Shape<'a>)>,
}

struct Operation<'a> {
    method: String,
    path: &'a str,
    summary: &'a str,
    description: &'a str,
    /// The permissions that it needs, if it needs a caller at all.
    needs: Option<Vec<&'a str>>,
    parameters: Vec<Row<'a>>,
    body: Option<Shape<'a>>,
    /// Status, type and description.
    answers: Vec<(&'a str, Kind<'a>, &'a str)>,
}

struct Shape<'a> {
    description: &'a str,
    rows: Vec<Row<'a>>,
}

struct Row<'a> {
    name: &'a str,
    kind: Kind<'a>,
    required: bool,
    description: &'a str,
}

/// A type's name, and the object to link it to.
struct Kind<'a>(String, Option<&'a str>);

async fn show(page: Page) -> Reply {
    let document = super::document::build(&page.app.urls);
    let schemas = Schemas(&document["components"]["schemas"]);
    let mut groups: Vec<(&str, Vec<Operation<'_>>)> = Vec::new();
    for (path, item) in entries(&document["paths"]) {
        for (method, operation) in entries(item) {
            let (tag, operation) = (text(&operation["tags"][0]), schemas.operation(method, path, operation));
            match groups.iter_mut().find(|(name, _)| *name == tag) {
                Some((_, operations)) => operations.push(operation),
                None => groups.push((tag, vec![operation])),
            }
        }
    }
    let objects = entries(schemas.0)
        .map(|(name, schema)| (name, schemas.shape(schema)))
        .filter(|(_, shape)| !shape.rows.is_empty());
    page.render(&Reference { page: &page, groups, objects: objects.collect() })
}

#[derive(Clone, Copy)]
struct Schemas<'a>(&'a Value);

impl<'a> Schemas<'a> {
    fn operation(self, method: &str, path: &'a str, operation: &'a Value) -> Operation<'a> {
        let body_of = |message: &'a Value| &message["content"]["application/json"]["schema"];
        let parameter = |it: &'a Value| {
            self.row(text(&it["name"]), &it["schema"], it["required"] == true, text(&it["description"]))
        };
        let answer = |(status, answer): (&'a str, &'a Value)| {
            (status, self.kind(body_of(answer)), text(&answer["description"]))
        };
        Operation {
            method: method.to_uppercase(),
            path,
            summary: text(&operation["summary"]),
            description: text(&operation["description"]),
            needs: operation["security"][0]
                .get("bearer")
                .map(|permissions| items(permissions).map(text).collect()),
            parameters: items(&operation["parameters"]).map(parameter).collect(),
            body: operation.get("requestBody").map(|body| self.shape(body_of(body))),
            answers: entries(&operation["responses"])
                .filter(|(status, _)| *status != "default")
                .map(answer)
                .collect(),
        }
    }

    fn shape(self, schema: &'a Value) -> Shape<'a> {
        let schema = target(schema).map_or(schema, |name| &self.0[name]);
        let field = |(name, field): (&'a str, &'a Value)| {
            let description = items(&field["oneOf"]).chain([field]).find_map(|it| it["description"].as_str());
            self.row(
                name,
                field,
                items(&schema["required"]).any(|it| it == name),
                description.unwrap_or_default(),
            )
        };
        let inherited = items(&schema["allOf"]).flat_map(|part| self.shape(part).rows);
        Shape {
            description: text(&schema["description"]),
            rows: inherited.chain(entries(&schema["properties"]).map(field)).collect(),
        }
    }

    fn row(self, name: &'a str, schema: &'a Value, required: bool, description: &'a str) -> Row<'a> {
        Row { name, kind: self.kind(schema), required, description }
    }

    fn kind(self, schema: &'a Value) -> Kind<'a> {
        if let Some(name) = target(schema) {
            return if self.0[name]["type"] == "string" {
                self.kind(&self.0[name])
            } else {
                Kind(name.to_owned(), Some(name))
            };
        }
        if let Some(present) = items(&schema["oneOf"]).find(|it| it["type"] != "null") {
            return self.kind(present);
        }
        if let Some(item) = schema.get("items") {
            let Kind(name, link) = self.kind(item);
            return Kind(format!("list of {name}"), link);
        }
        let name = match (schema.get("enum"), text(&schema["format"])) {
            (Some(values), _) => items(values).map(text).collect::<Vec<_>>().join(" | "),
            (None, format @ ("uuid" | "date-time")) => format.to_owned(),
            (None, _) => {
                schema["type"].as_str().or(schema["type"][0].as_str()).unwrap_or_default().to_owned()
            }
        };
        Kind(name, None)
    }
}

fn target(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.rsplit('/').next()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn entries(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
}
