//! Tables for the report's page.

use super::{Column, Entry, Table};
use crate::words::line;

/// A table with more rows than this scrolls in a frame of its own.
const TALL: usize = 60;

pub fn render(table: &Table) -> String {
    let (view, name) = (table.view(), &table.name);
    let class = |place: usize| if view.is_text[place] { " class=\"text\"" } else { "" };
    let links = links(table);
    let mut html = format!(
        "<article id=\"{name}\">\n<h3>{} <span class=\"files\">{links}</span></h3>\n\
         <p class=\"caption\">{}</p>\n\
         <div class=\"frame{}\" tabindex=\"0\"><table>\n<thead>",
        escape(&table.title),
        escape(&table.caption),
        if table.rows().count() > TALL { " tall" } else { "" },
    );
    let span = |(title, width): (&str, usize)| match title {
        "" => format!("<td colspan=\"{width}\"></td>"),
        _ => format!("<th colspan=\"{width}\" class=\"span\"><span>{}</span></th>", escape(title)),
    };
    let spans: String = view.spans().into_iter().map(span).collect();
    if !spans.is_empty() {
        html += &format!("<tr>{spans}</tr>");
    }
    html += "<tr>";
    for (place, column) in view.columns.iter().enumerate() {
        let (title, remark) = (escape(&column.title), escape(&column.remark_lines().join("\n")));
        html += &format!("<th{}>{title}<small>{remark}</small></th>", class(place));
    }
    html += "</tr></thead>\n";
    for (title, rows) in &view.sections {
        html += "<tbody>\n";
        if !title.is_empty() {
            let width = view.columns.len();
            html += &format!("<tr><th colspan=\"{width}\" class=\"text\">{}</th></tr>\n", escape(title));
        }
        for row in rows {
            let cells = row
                .iter()
                .enumerate()
                .map(|(place, e)| format!("<td{}>{}</td>", class(place), cell(e, view.columns[place])));
            html += &format!("<tr>{}</tr>\n", cells.collect::<String>());
        }
        html += "</tbody>\n";
    }
    html += "</table></div>\n";
    html.extend(view.notes.iter().map(|note| format!("<p class=\"note\">{}</p>\n", escape(note))));
    html + "</article>\n"
}

/// Links to a table's files.
pub fn links(Table { name, .. }: &Table) -> String {
    ["tex", "md", "csv"].map(|kind| format!("<a href=\"{name}.{kind}\">.{kind}</a>")).join(" ")
}

fn cell(entry: &Entry, column: &Column) -> String {
    let shown = line(&entry.shown(), 600);
    let text = escape(&shown);
    let text = match shown.chars().count() {
        _ if column.is_prose => format!("<div class=\"prose\">{text}</div>"),
        61.. => format!("<div class=\"long\">{text}</div>"),
        _ => text,
    };
    let text = if entry.bold { format!("<b>{text}</b>") } else { text };
    let signs = entry.signs();
    if signs.is_empty() { text } else { format!("{text}<sup>{signs}</sup>") }
}

/// Terms, each with its lines. A term without any is left out.
pub fn definitions(terms: impl IntoIterator<Item = (&'static str, Vec<String>)>) -> String {
    let mut html = String::from("<dl>\n");
    for (term, lines) in terms.into_iter().filter(|(_, lines)| lines.iter().any(|line| !line.is_empty())) {
        let lines: String = lines.iter().map(|line| format!("<p>{}</p>", escape(line))).collect();
        html += &format!("<dt>{term}</dt><dd>{lines}</dd>\n");
    }
    html + "</dl>\n"
}

pub fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && c != '\n', " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
