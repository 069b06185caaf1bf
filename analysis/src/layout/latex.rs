//! Tables in LaTeX. A file compiles alone, and can be `\input` where booktabs is loaded.

use super::{Column, Entry, Table, View};
use crate::words::line;

/// A longer table continues in further floats. A rule counts as a line.
const LINES_A_PAGE: usize = 52;

/// What a float takes beside its body: the caption, the headings and the space around it.
const LINES_AROUND: usize = 9;

/// In characters. A grid up to the first width is shrunk to the line, and a wider one is set in parts of
/// the second. It would be unreadable, and TeX stops at 256 columns or a width of about six metres.
const WIDEST_WHOLE: usize = 220;
const WIDEST_PART: usize = 140;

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
    let size = if table.rows().count() > 30 { "scriptsize" } else { "footnotesize" };
    let parts = parts(&view, table.is_grid);
    let floats: Vec<_> = parts
        .iter()
        .flat_map(|part| pages(part).into_iter().zip(0..).map(move |page| (part, page)))
        .collect();
    let (mut tex, mut used) = (String::from(OPENING), 0);
    for (float, (part, (body, page))) in floats.iter().enumerate() {
        // LaTeX holds back only so many floats, so each page is ended here. Short parts share one.
        let lines = body.lines().count() + LINES_AROUND;
        if float > 0 && (*page > 0 || used + lines > LINES_A_PAGE) {
            tex += "\\clearpage\n";
            used = 0;
        }
        used += lines;
        tex += "\\begin{table}[!htbp]\n\\centering\n";
        tex += &match float {
            0 => format!("\\caption{{{}}}\n\\label{{tab:{}}}\n", escape(&table.caption), table.name),
            _ => "Table~\\thetable, continued\\par\n".into(),
        };
        let alignment: String = part.is_text.iter().map(|&text| if text { 'l' } else { 'r' }).collect();
        tex += &format!("\\smallskip\\{size}\n\\sbox0{{\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
        tex += &format!("{}{body}\\bottomrule\n\\end{{tabular}}}}\n{FIT}\n", head(part));
        if float + 1 == floats.len() && !view.notes.is_empty() {
            let notes: Vec<String> = view.notes.iter().map(|note| escape(note)).collect();
            tex += &format!("\\smallskip\\parbox{{\\linewidth}}{{\\scriptsize {}}}\n", notes.join("\\par\n"));
        }
        tex += "\\end{table}\n";
    }
    tex + CLOSING
}

/// The table whole or, if it is a grid that is too wide, in parts that each repeat its first column.
fn parts<'a>(view: &View<'a>, is_grid: bool) -> Vec<View<'a>> {
    let width_of = |(place, column): (usize, &&Column)| {
        let headings = column.remark_lines().into_iter().chain([&*column.title]).map(|text| width(text, 60));
        let entries =
            view.sections.iter().flat_map(|(_, rows)| rows).map(|row| width(&row[place].shown(), 90));
        // The space between two columns is about three characters.
        3 + headings.chain(entries).max().unwrap_or(0)
    };
    let widths: Vec<usize> = view.columns.iter().enumerate().map(width_of).collect();
    if !is_grid || widths.iter().sum::<usize>() <= WIDEST_WHOLE {
        return vec![view.clone()];
    }
    // Long names in the first column must not leave a part without room.
    let room = WIDEST_PART - widths[0].min(WIDEST_PART / 2);
    let (mut parts, mut used) = (Vec::<Vec<usize>>::new(), room);
    for (place, &width) in widths.iter().enumerate().skip(1) {
        if used + width > room {
            parts.push(vec![0]);
            used = 0;
        }
        used += width;
        parts.last_mut().expect("the first column opened a part").push(place);
    }
    parts.iter().map(|places| view.part(places)).collect()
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

/// The characters that a text takes, cut to `most`. One that is shown as its code takes the room of ten.
fn width(text: &str, most: usize) -> usize {
    let is_set = |c: char| c.is_ascii() || is_latin(c) || "−–…".contains(c);
    line(text, most).chars().map(|c| if is_set(c) { 1 } else { 10 }).sum()
}

/// The lines that a row takes.
fn height(view: &View, entries: &[&Entry]) -> usize {
    let prose = entries.iter().zip(&view.columns).filter(|(_, column)| column.is_prose);
    let lengths = prose.map(|(entry, _)| width(&entry.shown(), LONGEST_PROSE));
    lengths.map(|length| length.div_ceil(PROSE_LINE)).fold(1, usize::max)
}

fn cell(entry: &Entry, column: &Column) -> String {
    let text = if column.is_prose { paragraph(&entry.shown()) } else { escape(&line(&entry.shown(), 90)) };
    let text = if entry.bold { format!("\\textbf{{{text}}}") } else { text };
    let signs = entry.signs();
    if signs.is_empty() { text } else { format!("{text}\\rlap{{{}}}", escape(&signs)) }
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
