//! Lays a chart out from its measured text, so that nothing is clipped and the legend is below the
//! data.

use anyhow::Result;
use plotters::prelude::{IntoDrawingArea, SVGBackend, WHITE};
use plotters::style::text_anchor::HPos;
use rustc_hash::FxHashSet;

use super::axis::{Ruler, Scale};
use super::canvas::{Canvas, Font, INK, MARKER_RADIUS, PAPER, Pixel};
use super::{Chart, Mark, Point, Series};

/// 3.5 inches.
const WIDTH: i32 = 1050;
const DOTS_PER_INCH: f64 = 300.0;
const MARGIN: i32 = 14;
const TEXT_WIDTH: i32 = WIDTH - 2 * MARGIN;
const PLOT_HEIGHT: i32 = 580;
const TICK: i32 = 10;
/// The room for a sample of line and marker in the legend.
const KEY_WIDTH: i32 = 96;
const GRID: [u8; 3] = [228; 3];
const MARKERS_PER_CURVE: usize = 5;
/// Above this many points in a chart, markers are drawn smaller.
const CROWD: usize = 150;

type Lines = Vec<String>;

fn height(lines: &Lines, font: Font) -> i32 {
    lines.len() as i32 * font.0
}

fn widest(lines: &Lines, font: Font) -> i32 {
    lines.iter().map(|line| font.width(line)).max().unwrap_or(0)
}

/// The plotting area with its axes.
struct Frame {
    x: Ruler,
    y: Ruler,
    x_ticks: Vec<(f64, Lines)>,
    y_ticks: Vec<(f64, Lines)>,
    x_label: Lines,
    y_label: Lines,
    left: i32,
    right: i32,
    top: i32,
    bottom: i32,
    marker_radius: i32,
}

impl Frame {
    fn new(chart: &Chart, top: i32) -> Self {
        let marks = || chart.series.iter().flat_map(|series| &series.marks);
        let points: Vec<Point> = marks().flat_map(Mark::points).collect();
        let x = Ruler::fit(&chart.x.scale, points.iter().map(|point| point.0));
        let heights = points.iter().map(|point| point.1);
        let tight = Ruler::fit(&chart.y.scale, heights.clone());
        let ends = marks().flat_map(|mark| {
            if let Mark::Whisker(from, to) = mark {
                vec![from.1, to.1]
            } else {
                Vec::new()
            }
        });
        let y = Ruler::fit(
            &chart.y.scale,
            heights.chain(ends.filter(|&end| tight.is_near(end))),
        );
        let y_ticks: Vec<(f64, Lines)> = y
            .ticks(8)
            .into_iter()
            .map(|(value, text)| (value, Font::BODY.wrap(&text, WIDTH * 2 / 5)))
            .collect();
        let row = y_ticks
            .iter()
            .map(|(_, lines)| height(lines, Font::BODY) + 24)
            .max()
            .unwrap_or(0);
        let plot_height = if matches!(y.scale, Scale::Categories(_)) {
            (row * y_ticks.len() as i32).max(PLOT_HEIGHT / 2)
        } else {
            PLOT_HEIGHT
        };
        let y_label = Font::BODY.wrap(&chart.y.label, plot_height);
        let left = MARGIN
            + height(&y_label, Font::BODY)
            + 2 * TICK
            + y_ticks
                .iter()
                .map(|(_, lines)| widest(lines, Font::BODY))
                .max()
                .unwrap_or(0)
            + TICK;
        let right = WIDTH - MARGIN - 10;
        let markers: usize = marks()
            .map(|mark| {
                if let Mark::Markers(points) = mark {
                    points.len()
                } else {
                    0
                }
            })
            .sum();
        Self {
            x_ticks: horizontal_ticks(&x, right - left),
            x_label: Font::BODY.wrap(&chart.x.label, right - left),
            marker_radius: if markers > CROWD {
                MARKER_RADIUS * 2 / 3
            } else {
                MARKER_RADIUS
            },
            bottom: top + plot_height,
            x,
            y,
            y_ticks,
            y_label,
            left,
            right,
            top,
        }
    }

    fn pixel(&self, (x, y): Point) -> Pixel {
        let down = if matches!(self.y.scale, Scale::Categories(_)) {
            self.y.position(y)
        } else {
            1.0 - self.y.position(y)
        };
        let along = |start: i32, end: i32, share: f64| {
            start + (f64::from(end - start) * share).round() as i32
        };
        (
            along(self.left, self.right, self.x.position(x)),
            along(self.top, self.bottom, down),
        )
    }

    fn x_label_top(&self) -> i32 {
        self.bottom
            + 2 * TICK
            + self
                .x_ticks
                .iter()
                .map(|(_, lines)| height(lines, Font::BODY))
                .max()
                .unwrap_or(0)
    }

    fn draw_axes(&self, canvas: &Canvas) -> Result<()> {
        let has_x_grid = !matches!(self.x.scale, Scale::Categories(_));
        let has_y_grid = !matches!(self.y.scale, Scale::Categories(_));
        let half_line = Font::BODY.0 / 2;
        for (value, lines) in &self.x_ticks {
            let x = self.pixel((*value, 0.0)).0;
            canvas.line(
                vec![
                    (x, if has_x_grid { self.top } else { self.bottom }),
                    (x, self.bottom),
                ],
                GRID,
                2,
                0,
            )?;
            canvas.line(vec![(x, self.bottom), (x, self.bottom + TICK)], INK, 2, 0)?;
            let centre = x.min(WIDTH - 2 - widest(lines, Font::BODY) / 2);
            canvas.text(
                lines,
                (centre, self.bottom + TICK + 4 + half_line),
                Font::BODY,
                HPos::Center,
                INK,
            )?;
        }
        for (value, lines) in &self.y_ticks {
            let y = self.pixel((0.0, *value)).1;
            canvas.line(
                vec![
                    (self.left, y),
                    (if has_y_grid { self.right } else { self.left }, y),
                ],
                GRID,
                2,
                0,
            )?;
            canvas.line(vec![(self.left - TICK, y), (self.left, y)], INK, 2, 0)?;
            canvas.text(
                lines,
                (
                    self.left - TICK - 6,
                    y + half_line - height(lines, Font::BODY) / 2,
                ),
                Font::BODY,
                HPos::Right,
                INK,
            )?;
        }
        canvas.text(
            &self.x_label,
            ((self.left + self.right) / 2, self.x_label_top() + half_line),
            Font::BODY,
            HPos::Center,
            INK,
        )?;
        canvas.upright_text(
            &self.y_label,
            (MARGIN + half_line, (self.top + self.bottom) / 2),
            Font::BODY,
        )
    }

    fn draw_mark(
        &self,
        canvas: &Canvas,
        mark: &Mark,
        series: &Series,
        number: usize,
    ) -> Result<()> {
        let style = series.style;
        let path = |points: &[Point]| {
            let mut pixels: Vec<Pixel> = points.iter().map(|&point| self.pixel(point)).collect();
            pixels.dedup();
            pixels
        };
        match mark {
            Mark::Line(points) => canvas.line(
                path(points),
                style.colour,
                if series.label.is_some() { 4 } else { 2 },
                style.dash,
            ),
            // An interval that reaches zero has no lower end on a logarithmic axis.
            Mark::Whisker(from, to) if self.y.scale == Scale::Log && from.1 <= 0.0 => canvas.line(
                path(&[(from.0, (from.1 + to.1) / 2.0), *to]),
                style.colour,
                2,
                0,
            ),
            Mark::Whisker(from, to) => canvas.line(path(&[*from, *to]), style.colour, 2, 0),
            Mark::Curve(points) => self.draw_curve(canvas, path(points), series, number),
            Mark::Level(value) => {
                let y = self.pixel((0.0, *value)).1;
                self.draw_curve(
                    canvas,
                    vec![(self.left, y), (self.right, y)],
                    series,
                    number,
                )
            }
            Mark::Markers(points) => {
                // Markers that would hide each other add only weight to the file.
                let mut taken = FxHashSet::default();
                let mut visible = path(points)
                    .into_iter()
                    .filter(|(x, y)| taken.insert((x / 4, y / 4)));
                visible.try_for_each(|pixel| canvas.marker(pixel, style, self.marker_radius))
            }
            Mark::Block {
                corners,
                fill,
                text,
            } => {
                let [(x0, y0), (x1, y1)] = corners.map(|corner| self.pixel(corner));
                canvas.block([(x0, y0), (x1, y1)], Some(*fill), style.colour)?;
                let is_dark = fill
                    .iter()
                    .zip([3, 6, 1])
                    .map(|(&part, weight)| u32::from(part) * weight)
                    .sum::<u32>()
                    < 1300;
                let fitting = [Font::SMALL, Font(25)]
                    .into_iter()
                    .find(|font| font.width(text) <= (x1 - x0).abs() && !text.is_empty());
                let lines = [crate::report::escape::printable(text)];
                fitting.map_or(Ok(()), |font| {
                    canvas.text(
                        &lines,
                        ((x0 + x1) / 2, (y0 + y1) / 2),
                        font,
                        HPos::Center,
                        if is_dark { PAPER } else { INK },
                    )
                })
            }
        }
    }

    /// Each series has its markers at other places, so that lines that coincide stay visible.
    fn draw_curve(
        &self,
        canvas: &Canvas,
        pixels: Vec<Pixel>,
        series: &Series,
        number: usize,
    ) -> Result<()> {
        let (Some(&(start, _)), Some(&(end, _))) = (pixels.first(), pixels.last()) else {
            return Ok(());
        };
        canvas.line(pixels.clone(), series.style.colour, 4, series.style.dash)?;
        (0..MARKERS_PER_CURVE).try_for_each(|index| {
            let share =
                (index as f64 + (0.15 + number as f64 * 0.382).fract()) / MARKERS_PER_CURVE as f64;
            let x = start + (f64::from(end - start) * share) as i32;
            let after = pixels.partition_point(|pixel| pixel.0 <= x);
            let (x0, y0) = pixels[after.saturating_sub(1)];
            let (x1, y1) = pixels[after.min(pixels.len() - 1)];
            canvas.marker(
                (x, y0 + (y1 - y0) * (x - x0) / (x1 - x0).max(1)),
                series.style,
                MARKER_RADIUS,
            )
        })
    }
}

/// As many as fit side by side.
fn horizontal_ticks(ruler: &Ruler, width: i32) -> Vec<(f64, Lines)> {
    const NARROWEST_CATEGORY: i32 = 70;
    if let Scale::Categories(names) = &ruler.scale {
        let stride = (names.len() as i32 * NARROWEST_CATEGORY / width.max(1)) as usize + 1;
        let room = width * stride as i32 / names.len().max(1) as i32;
        return ruler
            .ticks(0)
            .into_iter()
            .step_by(stride)
            .map(|(value, text)| (value, Font::BODY.wrap(&text, room)))
            .collect();
    }
    let fits = |ticks: &Vec<(f64, String)>| {
        let room = |pair: &[(f64, String)]| {
            (ruler.position(pair[1].0) - ruler.position(pair[0].0)) * f64::from(width)
        };
        ticks.windows(2).all(|pair| {
            f64::from(Font::BODY.width(&pair[0].1) + Font::BODY.width(&pair[1].1)) / 2.0 + 24.0
                <= room(pair)
        })
    };
    let ticks = (2..=9)
        .rev()
        .map(|most| ruler.ticks(most))
        .find(fits)
        .unwrap_or_default();
    ticks
        .into_iter()
        .map(|(value, text)| (value, vec![text]))
        .collect()
}

/// The labelled series with their text and place, and the height of them all.
fn legend(chart: &Chart) -> (Vec<(&Series, Lines, Pixel)>, i32) {
    let labelled = chart.series.iter().filter_map(|series| {
        Some((
            series,
            Font::BODY.wrap(series.label.as_ref()?, TEXT_WIDTH - KEY_WIDTH),
        ))
    });
    let labelled: Vec<_> = labelled.collect();
    let column = KEY_WIDTH
        + labelled
            .iter()
            .map(|(_, lines)| widest(lines, Font::BODY))
            .max()
            .unwrap_or(0)
        + MARGIN;
    let columns = (TEXT_WIDTH / column).max(1);
    let (mut entries, mut top) = (Vec::new(), 0);
    for row in labelled.chunks(columns as usize) {
        entries.extend(row.iter().zip(0..).map(|((series, lines), index)| {
            (
                *series,
                lines.clone(),
                (MARGIN + index * TEXT_WIDTH / columns, top),
            )
        }));
        top += row
            .iter()
            .map(|(_, lines)| height(lines, Font::BODY))
            .max()
            .unwrap_or(0)
            + 6;
    }
    (entries, top)
}

fn draw_key(canvas: &Canvas, series: &Series, (x, y): Pixel) -> Result<()> {
    let has = |test: fn(&Mark) -> bool| series.marks.iter().any(test);
    let (style, end) = (series.style, x + KEY_WIDTH - 16);
    if has(|mark| matches!(mark, Mark::Line(_) | Mark::Curve(_) | Mark::Level(_))) {
        canvas.line(vec![(x, y), (end, y)], style.colour, 4, style.dash)?;
    }
    match series.marks.first() {
        Some(Mark::Block { fill, .. }) => canvas.block(
            [(x + 16, y - 12), (end - 16, y + 12)],
            Some(*fill),
            style.colour,
        ),
        _ if has(|mark| !matches!(mark, Mark::Line(_))) => {
            canvas.marker(((x + end) / 2, y), style, MARKER_RADIUS)
        }
        _ => Ok(()),
    }
}

impl Chart {
    pub fn to_svg(&self) -> Result<String> {
        let title = Font::TITLE.wrap(&self.title, TEXT_WIDTH);
        let note = Font::SMALL.wrap(&self.note, TEXT_WIDTH);
        let frame = Frame::new(self, 2 * MARGIN + height(&title, Font::TITLE));
        let (entries, legend_height) = legend(self);
        let legend_top = frame.x_label_top() + height(&frame.x_label, Font::BODY) + MARGIN;
        let total = legend_top + legend_height + height(&note, Font::SMALL) + MARGIN + 4;

        let mut svg = String::new();
        let canvas = Canvas(
            SVGBackend::with_string(&mut svg, (WIDTH as u32, total as u32)).into_drawing_area(),
        );
        canvas.0.fill(&WHITE)?;
        canvas.text(
            &title,
            (WIDTH / 2, MARGIN + Font::TITLE.0 / 2),
            Font::TITLE,
            HPos::Center,
            INK,
        )?;
        frame.draw_axes(&canvas)?;
        for (number, series) in self.series.iter().enumerate() {
            series
                .marks
                .iter()
                .try_for_each(|mark| frame.draw_mark(&canvas, mark, series, number))?;
        }
        canvas.block(
            [(frame.left, frame.top), (frame.right, frame.bottom)],
            None,
            INK,
        )?;
        for (series, lines, (x, y)) in entries {
            let middle = legend_top + y + Font::BODY.0 / 2;
            draw_key(&canvas, series, (x, middle))?;
            canvas.text(&lines, (x + KEY_WIDTH, middle), Font::BODY, HPos::Left, INK)?;
        }
        canvas.text(
            &note,
            (MARGIN, legend_top + legend_height + 4 + Font::SMALL.0 / 2),
            Font::SMALL,
            HPos::Left,
            [70; 3],
        )?;
        canvas.0.present()?;
        drop(canvas);

        let points = |pixels: i32| f64::from(pixels) * 72.0 / DOTS_PER_INCH;
        let size = format!(
            r#"width="{}pt" height="{:.2}pt""#,
            points(WIDTH),
            points(total)
        );
        Ok(svg.replacen(&format!(r#"width="{WIDTH}" height="{total}""#), &size, 1))
    }
}
