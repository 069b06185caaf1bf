//! What all figures share: size, type, colours, frame and legend.

use std::f64::consts::TAU;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use crate::layout::html::escape;
use crate::study::Series;
use crate::words::line;

type Pixel = (i32, i32);

/// Plotters places everything on whole units, so a unit is half a pixel.
const WIDTH: u32 = 1200;
const TYPE: f64 = 33.0;
const LINE: u32 = 38;
pub const HEIGHT: u32 = 720;
/// What is left for the plot beside the longest names: in a gallery, and in a figure that stands alone.
pub const NARROW: u32 = 620;
pub const WIDE: u32 = 1050;

/// Okabe and Ito's colours for readers with any colour vision, and four more.
const COLOURS: [u32; 11] = [
    0x0072b2, 0xe69f00, 0x777777, 0xcc79a7, 0x56b4e9, 0x009e73, 0xd55e00, 0x111111, 0x7b3294, 0x8c510a,
    0x999900,
];
/// The order in which they go to further settings and solvers, the most distinct first.
const SPARE: [usize; 11] = [0, 8, 5, 7, 6, 1, 3, 4, 9, 10, 2];
pub const INK: RGBColor = RGBColor(34, 34, 34);

pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;

/// How a series is drawn. A published one is dashed.
#[derive(Clone)]
pub struct Pen {
    pub label: String,
    pub colour: RGBColor,
    pub dashed: bool,
    /// Set if it draws points and no line.
    pub symbol: Option<Symbol>,
}

/// A regular polygon, so that points differ by more than their colour.
#[derive(Clone, Copy)]
pub struct Symbol {
    corners: u8,
    /// The direction of the first corner, in turns clockwise from the top.
    turn: f64,
    radius: f64,
}

impl Symbol {
    /// A disc, a triangle, a square, a triangle on its tip and a diamond.
    pub const ALL: [Symbol; 5] = [
        Symbol { corners: 12, turn: 0.0, radius: 11.0 },
        Symbol { corners: 3, turn: 0.0, radius: 14.0 },
        Symbol { corners: 4, turn: 0.125, radius: 13.0 },
        Symbol { corners: 3, turn: 0.5, radius: 14.0 },
        Symbol { corners: 4, turn: 0.0, radius: 13.0 },
    ];

    /// Its corners around a centre, with the first once more at the end.
    fn outline(self, (x, y): (i32, i32)) -> Vec<(i32, i32)> {
        let corner = |corner: u8| {
            let (sin, cos) = libm::sincos(TAU * (self.turn + f64::from(corner) / f64::from(self.corners)));
            (x + (self.radius * sin).round() as i32, y - (self.radius * cos).round() as i32)
        };
        (0..=self.corners).map(corner).collect()
    }
}

impl Pen {
    /// A method has its own colour in every figure, for its defaults or else its first setting. Further
    /// settings take the colours left over.
    pub fn for_all(series: &[&Series]) -> Vec<Pen> {
        let is_first = |one: &Series| {
            let mut namesakes = series.iter().filter(|other| other.variant.method == one.variant.method);
            one.variant.settings.is_empty()
                || namesakes.next().is_some_and(|first| first.variant == one.variant)
        };
        let own = |one: &Series| one.variant.place().filter(|&place| place < COLOURS.len() && is_first(one));
        let taken: Vec<usize> = series.iter().filter_map(|series| own(series)).collect();
        let mut spare = SPARE.into_iter().filter(|colour| !taken.contains(colour)).cycle();
        let pen = |series: &&Series| Pen {
            label: format!("{}{}", series.label, series.marks),
            colour: colour(own(series).or_else(|| spare.next()).unwrap_or(0)),
            dashed: !series.is_measured(),
            symbol: None,
        };
        series.iter().map(pen).collect()
    }

    /// A pen in the first colour.
    pub fn first(label: String) -> Pen {
        Pen { label, colour: colour(0), dashed: false, symbol: None }
    }

    /// Its symbol around a centre. That of a published series is hollow.
    fn shapes(&self, centre: Pixel) -> (Polygon<Pixel>, PathElement<Pixel>) {
        let outline = self.symbol.unwrap_or(Symbol::ALL[0]).outline(centre);
        let (fill, edge) = if self.dashed { (WHITE, self.colour) } else { (self.colour, WHITE) };
        (
            Polygon::new(outline.clone(), fill),
            PathElement::new(outline, edge.stroke_width(if self.dashed { 3 } else { 1 })),
        )
    }

    /// What stands for it in the legend: its symbol, or a piece of its line.
    fn sample(&self, root: &DrawingArea<SVGBackend, Shift>, (x, y): (i32, i32)) -> Result<()> {
        if self.symbol.is_some() {
            let (fill, edge) = self.shapes((x + 35, y));
            root.draw(&fill)?;
            return Ok(root.draw(&edge)?);
        }
        let dashes: &[(i32, i32)] = if self.dashed { &[(0, 12), (19, 31), (38, 50)] } else { &[(0, 50)] };
        for (from, to) in dashes {
            root.draw(&PathElement::new([(x + from, y), (x + to, y)], self.colour.stroke_width(5)))?;
        }
        Ok(())
    }

    pub fn point(&self, chart: &mut Chart, at: (f64, f64)) -> Result<()> {
        let (fill, edge) = self.shapes((0, 0));
        chart.draw_series([EmptyElement::at(at) + fill + edge])?;
        Ok(())
    }

    pub fn line(&self, chart: &mut Chart, points: Vec<(f64, f64)>) -> Result<()> {
        let style = self.colour.stroke_width(4);
        match self.dashed {
            true => chart.draw_series(DashedLineSeries::new(points, 12, 9, style.stroke_width(3)))?,
            false => chart.draw_series(LineSeries::new(points, style))?,
        };
        Ok(())
    }
}

fn colour(place: usize) -> RGBColor {
    let [_, red, green, blue] = COLOURS[place].to_be_bytes();
    RGBColor(red, green, blue)
}

/// Tints the ground between two corners.
pub fn shade(chart: &mut Chart, from: (f64, f64), to: (f64, f64)) -> Result<()> {
    chart.draw_series([Rectangle::new([from, to], INK.mix(0.06).filled())])?;
    Ok(())
}

/// Writes a text to the right of a point.
pub fn annotate(chart: &mut Chart, at: (f64, f64), text: String) -> Result<()> {
    let text = Text::new(text, (12, 0), font().pos(Pos::new(HPos::Left, VPos::Center)));
    chart.draw_series([EmptyElement::at(at) + text])?;
    Ok(())
}

fn font() -> TextStyle<'static> {
    ("Helvetica, Arial, sans-serif", TYPE).into_font().color(&INK)
}

/// Room for the longest of these texts. The reader's font is unknown, so it is measured for a wide one.
fn breadth<'a>(texts: impl IntoIterator<Item = &'a String>) -> u32 {
    let advance = |c: char| match c {
        ' ' | ',' | '.' | '(' | ')' | '-' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' => 11,
        'a'..='z' | '0'..='9' if !"mw".contains(c) => 17,
        'A'..='Z' if !"MW".contains(c) => 20,
        _ => 27,
    };
    texts.into_iter().map(|text| text.chars().map(advance).sum()).max().unwrap_or(0)
}

/// A chart with a title above and a legend below, as the text of an SVG file.
pub fn draw(
    title: &str,
    (x, y): (Axis, Axis),
    (plot_width, height): (u32, u32),
    legend: &[Pen],
    plot: impl FnOnce(&mut Chart) -> Result<()>,
) -> Result<String> {
    let title = line(title, 100);
    let labels: Vec<String> = legend.iter().map(|pen| line(&pen.label, 100)).collect();
    let slot = 90 + breadth(&labels);
    let left = 30 + breadth(y.labels()) + if y.title.is_empty() { 0 } else { 50 };
    let width = WIDTH.max(100 + slot).max(left + plot_width).max(breadth([&title])).next_multiple_of(2);
    let across = (width - 60) / slot;
    let total = height + LINE * (legend.len() as u32).div_ceil(across) + 20;
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (width, total)).into_drawing_area();
        root.fill(&WHITE)?;
        let centred = |horizontal| font().pos(Pos::new(horizontal, VPos::Center));
        root.draw_text(&title, &centred(HPos::Center), (width as i32 / 2, 28))?;
        let area = root.margin(56, total - height, 10, 60);
        let mut chart = ChartBuilder::on(&area);
        let mut chart =
            chart.x_label_area_size(92).y_label_area_size(left).build_cartesian_2d(x.clone(), y.clone())?;
        let mut mesh = chart.configure_mesh();
        if !y.has_grid {
            mesh.disable_y_mesh();
        }
        mesh.bold_line_style(RGBColor(228, 228, 228).stroke_width(2))
            .axis_style(INK.stroke_width(2))
            .set_all_tick_mark_size(8)
            .label_style(font())
            .axis_desc_style(font())
            .x_desc(&x.title)
            .y_desc(&y.title)
            .x_label_formatter(&|value| x.label(*value))
            .y_label_formatter(&|value| y.label(*value))
            .draw()?;
        plot(&mut chart)?;
        for (place, (pen, label)) in (0..).zip(legend.iter().zip(&labels)) {
            let (x, y) = ((60 + place % across * slot) as i32, (height + 34 + place / across * LINE) as i32);
            pen.sample(&root, (x, y))?;
            root.draw_text(label, &centred(HPos::Left), (x + 62, y))?;
        }
        root.present()?;
    }
    let body = svg.split_once('\n').map_or("", |(_, body)| body);
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" viewBox=\"0 0 {width} {total}\" \
         role=\"img\" stroke-linejoin=\"round\">\n<title>{}</title>\n{body}",
        width / 2,
        total / 2,
        escape(&title)
    ))
}
