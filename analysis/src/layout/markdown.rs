//! Tables in GitHub's Markdown.

use super::{Column, Entry, Table};
use crate::words::line;

pub fn render(table: &Table) -> String {
    let view = table.view();
    let row = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut head = row(view.columns.iter().map(|column| heading(column)).collect());
    head += &row(view.is_text.iter().map(|&text| if text { ":--" } else { "--:" }.into()).collect());
    let mut text = format!("# {}\n\n{}\n", escape(&table.title), escape(&table.caption));
    for (place, (title, rows)) in view.sections.iter().enumerate() {
        if !title.is_empty() {
            text += &format!("\n## {}\n", escape(title));
        }
        if !title.is_empty() || place == 0 {
            text += &format!("\n{head}");
        }
        text.extend(rows.iter().map(|entries| row(entries.iter().map(|entry| cell(entry)).collect())));
    }
    text.extend(view.notes.iter().map(|note| format!("\n{}\n", escape(note))));
    text
}

fn heading(column: &Column) -> String {
    let mut text = column.title.clone();
    if !column.span.is_empty() {
        text = format!("{}: {text}", column.span);
    }
    if !column.remark.is_empty() {
        text += &format!(" ({})", column.remark);
    }
    escape(&text)
}

fn cell(entry: &Entry) -> String {
    let text = escape(&line(&entry.shown(), 400));
    let text = if entry.bold { format!("**{text}**") } else { text };
    text + &entry.signs()
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in line(text, usize::MAX).chars() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}
