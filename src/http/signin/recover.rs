//! `/recover`, the page behind the link that `doorward admin recover` prints.

use super::magic_link::LinkPage;
use super::mailed::Fields;
use super::onward;
use crate::http::web::{Form, Page, Posted, Query, Reply};
use crate::urls::path;
use crate::workflows::admin::credentials;

pub async fn show(page: Page, Query(query): Query<Fields>) -> Reply {
    let token = query.token();
    let user = credentials::inspect_recovery(&page.app, &token.digest()).await?;
    let form = Form::new(&page).filled([("token", token.expose())]);
    page.render(&LinkPage {
        page: &page,
        form,
        action: path::RECOVER,
        name: user.handle(),
        asked_elsewhere: false,
    })
}

pub async fn submit(page: Page, Posted(fields, _): Posted<Fields>) -> Reply {
    onward(&page, credentials::redeem_recovery(&page.app, &fields.token().digest(), &page.door()).await?)
        .await
}
