//! What every page has.

use super::html::Html;

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<style>\n",
    include_str!("style.css"),
    "</style>\n",
);

pub(super) fn document(title: &str, body: Html) -> String {
    let footer = Html::text(concat!("Written by warpler ", env!("CARGO_PKG_VERSION"))).inside("footer");
    let main = Html::text(title).inside("h1") + body + footer;
    format!("{HEAD}{}{}</html>\n", Html::text(title).inside("title"), main.inside("main"))
}
