//! Tables in LaTeX. A file compiles alone, and can be `\input` where booktabs is loaded.

use super::{Column, Entry, Table, View};
use crate::words::line;

/// A longer table continues in further floats. A rule counts as a line.
const LINES_A_PAGE: usize = 52;

/// A column of sentences: its width, the characters that surely fit on a line, and the most that it shows.
const PROSE_WIDTH: &str = "24em";
const PROSE_LINE: usize = 40;
const LONGEST_PROSE: usize = 400;

/// `\@nodocument` is `\relax` once a document has begun.
const OPENING: &str = r"% Compile this file alone, or \input it after \usepackage{booktabs,graphicx}.
\expandafter\ifx\csname @nodocument\endcsname\relax\else
  \documentclass{article}\usepackage{booktabs,graphicx}\usepackage[margin=2cm]{geometry}
  \def\cacmalone{}\begin{document}
\fi
";
const CLOSING: &str = "\\ifdefined\\cacmalone\\def\\cacmalone{\\end{document}}\\expandafter\\cacmalone\\fi\n";

/// Sets box 0, shrunk to the line if it is wider and graphicx is there to do so.
const FIT: &str = r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi
\usebox0\par";

pub fn render(table: &Table) -> String {
    let view = table.view();
    let pages = pages(&view);
    let alignment: String = view.is_text.iter().map(|&text| if text { 'l' } else { 'r' }).collect();
    let size = if table.rows().count() > 30 { "scriptsize" } else { "footnotesize" };
    let mut tex = String::from(OPENING);
    for (page, body) in pages.iter().enumerate() {
        tex += if page == 0 { "" } else { "\\clearpage\n" };
        tex += "\\begin{table}[!htbp]\n\\centering\n";
        tex += &match page {
            0 => format!("\\caption{{{}}}\n\\label{{tab:{}}}\n", escape(&table.caption), table.name),
            _ => "Table~\\thetable, continued\\par\n".into(),
        };
        tex += &format!("\\smallskip\\{size}\n\\sbox0{{\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
        tex += &format!("{}{body}\\bottomrule\n\\end{{tabular}}}}\n{FIT}\n", head(&view));
        if page + 1 == pages.len() && !view.notes.is_empty() {
            let notes: Vec<String> = view.notes.iter().map(|note| escape(note)).collect();
            tex += &format!("\\smallskip\\parbox{{\\linewidth}}{{\\scriptsize {}}}\n", notes.join("\\par\n"));
        }
        tex += "\\end{table}\n";
    }
    tex + CLOSING
}

fn row(cells: impl Iterator<Item = String>) -> String {
    format!("{} \\\\\n", cells.collect::<Vec<_>>().join(" & "))
}

fn head(view: &View) -> String {
    let (mut tex, spans) = (String::new(), view.spans());
    if !spans.is_empty() {
        tex += &row(spans
            .iter()
            .map(|(title, width)| format!("\\multicolumn{{{width}}}{{c}}{{{}}}", escape(title))));
        let mut last = 0;
        for (title, width) in spans {
            last += width;
            if !title.is_empty() {
                tex += &format!("\\cmidrule(lr){{{}-{last}}}", last + 1 - width);
            }
        }
        tex += "\n";
    }
    tex += &row(view.columns.iter().map(|column| escape(&line(&column.title, 60))));
    let remarks: Vec<Vec<&str>> = view.columns.iter().map(|column| column.remark_lines()).collect();
    for depth in 0..remarks.iter().filter(|lines| !lines[0].is_empty()).map(Vec::len).max().unwrap_or(0) {
        let remark = |lines: &Vec<&str>| escape(&line(lines.get(depth).unwrap_or(&""), 60));
        tex += &row(remarks.iter().map(|lines| format!("{{\\scriptsize {}}}", remark(lines))));
    }
    tex
}

/// The table's body, a page at a time. A section that fits on one page stays on one.
fn pages(view: &View) -> Vec<String> {
    let (mut pages, mut page, mut room) = (Vec::new(), String::new(), LINES_A_PAGE);
    for (title, rows) in &view.sections {
        let mut opening = String::from("\\midrule\n");
        if !title.is_empty() {
            opening += &format!(
                "\\multicolumn{{{}}}{{l}}{{\\emph{{{}}}}} \\\\\n",
                view.columns.len(),
                escape(title)
            );
        }
        let above = opening.lines().count();
        let heights: Vec<usize> = rows.iter().map(|entries| height(view, entries)).collect();
        let whole: usize = heights.iter().sum();
        let together = if above + whole <= LINES_A_PAGE { whole } else { heights[0].max(5) };
        for (place, (entries, &height)) in rows.iter().zip(&heights).enumerate() {
            let is_full = if place == 0 { above + together > room } else { height > room };
            if is_full && !page.is_empty() {
                pages.push(std::mem::take(&mut page));
                room = LINES_A_PAGE;
            }
            if is_full || place == 0 {
                page += &opening;
                room = room.saturating_sub(above);
            }
            page += &row(entries.iter().zip(&view.columns).map(|(entry, column)| cell(entry, column)));
            room = room.saturating_sub(height);
        }
    }
    pages.push(page);
    pages
}

/// The lines that a row takes. A character that is shown as its code takes the room of ten.
fn height(view: &View, entries: &[&Entry]) -> usize {
    let width = |c: char| if c.is_ascii() || is_latin(c) { 1 } else { 10 };
    let prose = entries.iter().zip(&view.columns).filter(|(_, column)| column.is_prose);
    let lengths =
        prose.map(|(entry, _)| line(&entry.shown(), LONGEST_PROSE).chars().map(width).sum::<usize>());
    lengths.map(|length| length.div_ceil(PROSE_LINE)).fold(1, usize::max)
}

fn cell(entry: &Entry, column: &Column) -> String {
    let text = if column.is_prose { paragraph(&entry.shown()) } else { escape(&line(&entry.shown(), 90)) };
    let text = if entry.bold { format!("\\textbf{{{text}}}") } else { text };
    if entry.marks.is_empty() { text } else { format!("{text}\\rlap{{{}}}", escape(&entry.marks)) }
}

/// Wrapped text. A word that might not fit on a line, such as a path, may break anywhere.
fn paragraph(text: &str) -> String {
    let word = |word: &str| match word.len() {
        0..20 => escape(word),
        _ => word.chars().map(|c| escape(&c.to_string()) + "\\allowbreak{}").collect(),
    };
    let words: Vec<String> = line(text, LONGEST_PROSE).split(' ').map(word).collect();
    format!("\\parbox[t]{{{PROSE_WIDTH}}}{{\\raggedright {}\\strut}}", words.join(" "))
}

/// Text that pdflatex sets as it reads, with its default fonts.
fn escape(text: &str) -> String {
    let mut tex = String::new();
    for c in line(text, usize::MAX).chars() {
        match c {
            '&' | '%' | '#' => tex.extend(['\\', c]),
            // The default text font has other signs in these places.
            '_' | '$' | '{' | '}' | '\\' | '^' | '~' | '"' => {
                tex += &format!("\\texttt{{\\char{}}}", c as u32)
            }
            '<' | '>' | '|' => tex.extend(['$', c, '$']),
            // These would join with what comes before them.
            '[' | '*' | '`' => tex.extend(['{', '}', c]),
            '-' if tex.ends_with('-') => tex += "{}-",
            '−' => tex += "$-$",
            '–' => tex += "--",
            '…' => tex += "\\dots{}",
            '†' => tex += "$^\\dagger$",
            '‡' => tex += "$^\\ddagger$",
            '§' => tex += "$^\\S$",
            '¶' => tex += "$^\\P$",
            'χ' => tex += "$\\chi$",
            '²' => tex += "$^2$",
            _ if c.is_ascii() || is_latin(c) => tex.push(c),
            // XeTeX and LuaTeX take any character. pdfTeX shows the code of one that it cannot set.
            _ => tex += &format!("\\ifdefined\\Umathchar{{}}{c}\\else{{}}[U+{:04X}]\\fi{{}}", c as u32),
        }
    }
    tex
}

/// Whether it is a letter that the default font encoding can compose.
fn is_latin(c: char) -> bool {
    ('À'..='ž').contains(&c) && !"×÷ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų".contains(c)
}
