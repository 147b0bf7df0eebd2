//! Text, lines and markers in pixels, drawn by plotters. A pixel is 1/300 of an inch.

use std::f64::consts::TAU;
use std::sync::Once;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{Colour, Shape, Style};
use crate::report::escape::printable;

pub type Pixel = (i32, i32);

const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
/// Lengths of dash and gap.
const DASHES: [(i32, i32); 4] = [(22, 10), (4, 8), (40, 10), (10, 20)];
pub const MARKER_RADIUS: i32 = 11;
pub const INK: Colour = [0, 0, 0];
pub const PAPER: Colour = [255, 255, 255];

/// A size of text, which is also its line height.
#[derive(Clone, Copy)]
pub struct Font(pub i32);

impl Font {
    pub const TITLE: Self = Self(42);
    pub const BODY: Self = Self(37);
    pub const SMALL: Self = Self(31);

    fn described(self) -> FontDesc<'static> {
        static REGISTER: Once = Once::new();
        REGISTER.call_once(|| {
            assert!(
                plotters::style::register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular())
                    .is_ok()
            )
        });
        (FAMILY, self.0).into_font()
    }

    pub fn width(self, text: &str) -> i32 {
        // The font lacks East Asian scripts, for which viewers substitute glyphs that are twice as
        // wide.
        let wide = text.chars().filter(|&letter| letter >= '\u{2E80}').count() as i32;
        self.described()
            .box_size(text)
            .map_or(0, |(width, _)| width as i32)
            + wide * self.0 / 2
    }

    /// Breaks after spaces and punctuation where it can, and anywhere where it must.
    pub fn wrap(self, text: &str, width: i32) -> Vec<String> {
        let mut lines = vec![String::new()];
        for word in printable(text).split_inclusive([' ', ',', ':', '_', '/']) {
            let letters = || word.chars().map(String::from).collect();
            for part in if self.width(word.trim_end()) > width {
                letters()
            } else {
                vec![word.to_owned()]
            } {
                match lines.last_mut() {
                    Some(line)
                        if line.is_empty()
                            || self.width(format!("{line}{part}").trim_end()) <= width =>
                    {
                        *line += &part
                    }
                    _ => lines.push(part),
                }
            }
        }
        lines
            .iter()
            .map(|line| line.trim().to_owned())
            .filter(|line| !line.is_empty())
            .collect()
    }
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

pub struct Canvas<'a>(pub DrawingArea<SVGBackend<'a>, Shift>);

impl Canvas<'_> {
    /// The first line is centred on the pixel's height.
    pub fn text(
        &self,
        lines: &[String],
        (x, y): Pixel,
        font: Font,
        anchor: HPos,
        colour: Colour,
    ) -> Result<()> {
        let colour = rgb(colour);
        let style = font
            .described()
            .color(&colour)
            .pos(Pos::new(anchor, VPos::Center));
        lines.iter().zip(0..).try_for_each(|(line, index)| {
            Ok(self.0.draw_text(line, &style, (x, y + index * font.0))?)
        })
    }

    pub fn upright_text(&self, lines: &[String], (x, y): Pixel, font: Font) -> Result<()> {
        let style = font
            .described()
            .transform(FontTransform::Rotate270)
            .color(&BLACK)
            .pos(Pos::new(HPos::Center, VPos::Center));
        lines.iter().zip(0..).try_for_each(|(line, index)| {
            Ok(self.0.draw_text(line, &style, (x + index * font.0, y))?)
        })
    }

    pub fn line(&self, pixels: Vec<Pixel>, colour: Colour, width: u32, dash: usize) -> Result<()> {
        let stroke = rgb(colour).stroke_width(width);
        match dash
            .checked_sub(1)
            .map(|index| DASHES[index % DASHES.len()])
        {
            None => self.0.draw(&PathElement::new(pixels, stroke))?,
            Some((length, gap)) => self
                .0
                .draw(&DashedPathElement::new(pixels, length, gap, stroke))?,
        }
        Ok(())
    }

    pub fn block(&self, corners: [Pixel; 2], fill: Option<Colour>, outline: Colour) -> Result<()> {
        let [(x0, y0), (x1, y1)] = corners;
        let corners = [(x0.min(x1), y0.min(y1)), (x0.max(x1), y0.max(y1))];
        if let Some(fill) = fill {
            self.0.draw(&Rectangle::new(corners, rgb(fill).filled()))?;
        }
        Ok(self
            .0
            .draw(&Rectangle::new(corners, rgb(outline).stroke_width(2)))?)
    }

    pub fn marker(&self, (x, y): Pixel, style: Style, radius: i32) -> Result<()> {
        let (colour, reach) = (rgb(style.colour), radius * 3 / 2);
        // Corners, the first one's share of a turn from the top, and the radii that they alternate
        // between.
        let (corners, start, radii) = match style.shape {
            Shape::Ring => {
                return Ok(self
                    .0
                    .draw(&Circle::new((x, y), reach + 3, colour.stroke_width(2)))?);
            }
            Shape::Cross => {
                return [reach, -reach].into_iter().try_for_each(|up| {
                    self.line(
                        vec![(x - reach, y - up), (x + reach, y + up)],
                        style.colour,
                        3,
                        0,
                    )
                });
            }
            Shape::Circle => {
                self.0.draw(&Circle::new(
                    (x, y),
                    radius - 1,
                    if style.is_hollow { WHITE } else { colour }.filled(),
                ))?;
                return Ok(self.0.draw(&Circle::new(
                    (x, y),
                    radius - 1,
                    colour.stroke_width(3),
                ))?);
            }
            Shape::Square => (4, 0.125, [1.15, 1.15]),
            Shape::Diamond => (4, 0.0, [1.15, 1.15]),
            Shape::Up => (3, 0.0, [1.15, 1.15]),
            Shape::Down => (3, 0.5, [1.15, 1.15]),
            Shape::Star => (10, 0.0, [1.3, 0.55]),
        };
        let corner = |index: usize| {
            let angle = TAU * (start + index as f64 / corners as f64);
            let length = radii[index % 2] * f64::from(radius);
            (
                x + (length * angle.sin()).round() as i32,
                y - (length * angle.cos()).round() as i32,
            )
        };
        self.0.draw(&Polygon::new(
            (0..corners).map(corner).collect::<Vec<_>>(),
            if style.is_hollow { WHITE } else { colour }.filled(),
        ))?;
        self.line((0..corners + 2).map(corner).collect(), style.colour, 3, 0)
    }
}
