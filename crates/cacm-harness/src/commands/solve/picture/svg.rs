//! The few shapes that the picture is made of. All text is escaped here.

use std::ops::Range;

pub const INK: &str = "#1d2329";
pub const RED: &str = "#b3261e";
pub const GREY: &str = "#5c6670";

/// A firm's colour. Each is dark enough to carry white text.
pub fn colour(firm: usize) -> &'static str {
    const COLOURS: [&str; 7] = ["#0072b2", "#c25100", "#007a5a", "#8e44ad", "#8a6d00", "#b0306a", "#3d5a6c"];
    COLOURS[firm % COLOURS.len()]
}

#[derive(Clone, Copy)]
pub enum Align {
    Start,
    Middle,
    End,
}

/// The style of a text.
#[derive(Clone, Copy)]
pub struct Text {
    pub size: f64,
    pub bold: bool,
    pub colour: &'static str,
    pub align: Align,
}

impl Text {
    pub const PLAIN: Text = Text { size: 12.0, bold: false, colour: INK, align: Align::Start };

    /// An estimate of a text's width, since the viewer chooses the font.
    pub fn width(self, text: &str) -> f64 {
        let in_sizes = |letter: char| match letter {
            'M' | 'W' | 'm' | 'w' | '@' | '%' => 1.0,
            'A'..='Z' => 0.75,
            '0'..='9' => 0.64,
            // From here on Unicode has the square letters of East Asia, and emoji.
            '\u{2e80}'.. => 1.05,
            _ => 0.6,
        };
        text.chars().map(in_sizes).sum::<f64>() * self.size * if self.bold { 1.1 } else { 1.0 }
    }

    /// A text in lines that fit into a width, as far as its words do.
    pub fn wrapped(self, text: &str, width: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split(' ') {
            match lines.last_mut() {
                Some(line) if self.width(line) + self.width(word) + self.size <= width => {
                    *line += &format!(" {word}")
                }
                _ => lines.push(word.to_owned()),
            }
        }
        lines
    }

    /// As much of a text as fits into a width.
    pub fn fitted(self, text: &str, width: f64) -> String {
        let mut shorter = (1..=100).rev().map(|letters| shortened(text, letters));
        shorter.find(|text| self.width(text) <= width).unwrap_or_default()
    }
}

/// A text of at most so many letters, which ends in an ellipsis if it was cut.
pub fn shortened(text: &str, letters: usize) -> String {
    match text.chars().nth(letters) {
        Some(_) => text.chars().take(letters - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// A drawing. Later shapes cover earlier ones, and a hint shows when the pointer rests on its shape.
#[derive(Default)]
pub struct Svg(String);

impl Svg {
    pub fn rectangle(&mut self, x: Range<f64>, y: Range<f64>, colour: &str, opacity: f64, hint: &str) {
        let (width, height, hint) = (x.end - x.start, y.end - y.start, title(hint));
        self.0 += &format!(
            "<rect x='{:.2}' y='{:.1}' width='{width:.2}' height='{height:.1}' fill='{colour}' opacity='{opacity}'>{hint}</rect>\n",
            x.start, y.start
        );
    }

    /// Equal rectangles in one row. As one path, they take far less space in the file.
    pub fn marks(
        &mut self,
        lefts: impl Iterator<Item = f64>,
        width: f64,
        y: Range<f64>,
        colour: &str,
        hint: &str,
    ) {
        let (middle, height) = (f64::midpoint(y.start, y.end), y.end - y.start);
        let path: String = lefts.map(|left| format!("M{left:.2} {middle}h{width:.2}")).collect();
        self.0 +=
            &format!("<path d='{path}' stroke='{colour}' stroke-width='{height}'>{}</path>\n", title(hint));
    }

    /// A line that leaves one point and reaches the other horizontally.
    pub fn curve(
        &mut self,
        (x0, y0): (f64, f64),
        (x1, y1): (f64, f64),
        colour: &str,
        width: f64,
        opacity: f64,
    ) {
        let x = f64::midpoint(x0, x1);
        self.0 += &format!(
            "<path d='M{x0:.1} {y0:.1}C{x:.1} {y0:.1} {x:.1} {y1:.1} {x1:.1} {y1:.1}' fill='none' \
             stroke='{colour}' stroke-width='{width:.1}' opacity='{opacity:.2}'/>\n"
        );
    }

    /// A line of text whose middle is at the height `y`.
    pub fn text(&mut self, x: f64, y: f64, Text { size, bold, colour, align }: Text, text: &str) {
        let (baseline, weight) = (y + 0.35 * size, if bold { "bold" } else { "normal" });
        let anchor = ["start", "middle", "end"][align as usize];
        self.0 += &format!(
            "<text x='{x:.1}' y='{baseline:.1}' font-size='{size}' font-weight='{weight}' fill='{colour}' \
             text-anchor='{anchor}' pointer-events='none'>{}</text>\n",
            escaped(text)
        );
    }

    pub fn finish(self, width: f64, height: f64, name: &str) -> String {
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width:.0}' height='{height:.0}' \
             viewBox='0 0 {width:.0} {height:.0}' font-family='Helvetica, Arial, sans-serif'>\n\
             {}\n<rect width='100%' height='100%' fill='#fff'/>\n{}</svg>\n",
            title(name),
            self.0
        )
    }
}

fn title(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("<title>{}</title>", escaped(text)) }
}

/// The text as the content of an element. What XML cannot hold at all is replaced.
fn escaped(text: &str) -> String {
    let text = text
        .replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
