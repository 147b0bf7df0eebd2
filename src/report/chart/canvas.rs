//! Draws a scene with plotters, as SVG.

use std::f64::consts::TAU;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::{
    Circle, Color, DrawingArea, FontTransform, IntoDrawingArea, PathElement, Polygon, RGBColor,
    Rectangle, SVGBackend, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scene::{Item, Pixel, Scene, Text};
use super::style::{Colour, Shape, Style};

const POINTS_PER_PIXEL: f64 = 72.0 / 300.0;
/// Lengths of dash and gap.
const DASHES: [(i32, i32); 4] = [(18, 9), (4, 7), (34, 9), (9, 16)];
const AREA_OPACITY: f64 = 0.2;

impl Scene {
    pub fn to_svg(&self) -> Result<String> {
        let (mut svg, Self { width, height, .. }) = (String::new(), self);
        let backend = SVGBackend::with_string(&mut svg, (*width as u32, *height as u32));
        let canvas = Canvas(backend.into_drawing_area());
        canvas.0.fill(&WHITE)?;
        for item in self.backdrop.iter().chain(&self.items) {
            canvas.item(item)?;
        }
        self.texts.iter().try_for_each(|text| canvas.text(text))?;
        canvas.0.present()?;
        drop(canvas);

        let [across, down] = [width, height].map(|&pixels| f64::from(pixels) * POINTS_PER_PIXEL);
        let size = format!(r#"width="{across:.0}pt" height="{down:.2}pt""#);
        Ok(svg.replacen(&format!(r#"width="{width}" height="{height}""#), &size, 1))
    }
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

impl Canvas<'_> {
    fn text(&self, text: &Text) -> Result<()> {
        let (area, (x, y)) = (text.area, text.area.centre());
        let at = match (text.anchor, text.is_upright) {
            (HPos::Center, _) => (x, y),
            (HPos::Left, false) => (area.left, y),
            (HPos::Right, false) => (area.right, y),
            (HPos::Left, true) => (x, area.bottom),
            (HPos::Right, true) => (x, area.top),
        };
        let turn = if text.is_upright {
            FontTransform::Rotate270
        } else {
            FontTransform::None
        };
        let (font, colour) = (text.font.described().transform(turn), rgb(text.colour));
        let style = font.color(&colour).pos(Pos::new(text.anchor, VPos::Center));
        Ok(self.0.draw_text(&text.line, &style, at)?)
    }

    fn item(&self, item: &Item) -> Result<()> {
        match item {
            Item::Line { pixels, style } => self.line(pixels.clone(), *style),
            Item::Area { pixels, colour } => Ok(self.0.draw(&Polygon::new(
                pixels.clone(),
                rgb(*colour).mix(AREA_OPACITY).filled(),
            ))?),
            Item::Block {
                area,
                fill,
                outline,
            } => {
                let corners = [(area.left, area.top), (area.right, area.bottom)];
                self.0.draw(&Rectangle::new(corners, rgb(*fill).filled()))?;
                Ok(self
                    .0
                    .draw(&Rectangle::new(corners, rgb(*outline).stroke_width(2)))?)
            }
            &Item::Marker { at, style, radius } => self.marker(at, style, radius),
        }
    }

    fn line(&self, pixels: Vec<Pixel>, style: Style) -> Result<()> {
        let stroke = rgb(style.colour).stroke_width(style.weight);
        match style
            .dash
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

    fn marker(&self, (x, y): Pixel, style: Style, radius: i32) -> Result<()> {
        let (colour, reach) = (rgb(style.colour), style.reach(radius) - 1);
        let outline = Style {
            weight: 3,
            dash: 0,
            ..style
        };
        // Corners, the first one's share of a turn from the top, and the radii that they alternate
        // between.
        let (corners, start, radii) = match style.shape {
            Shape::Ring => {
                return Ok(self
                    .0
                    .draw(&Circle::new((x, y), reach, colour.stroke_width(2)))?);
            }
            Shape::Cross => {
                return [reach, -reach].into_iter().try_for_each(|up| {
                    self.line(vec![(x - reach, y - up), (x + reach, y + up)], outline)
                });
            }
            Shape::Asterisk => {
                let arms = [
                    (0, reach),
                    (reach * 7 / 8, reach / 2),
                    (reach * 7 / 8, -reach / 2),
                ];
                return arms.into_iter().try_for_each(|(across, up)| {
                    self.line(vec![(x - across, y - up), (x + across, y + up)], outline)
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
        self.line((0..corners + 2).map(corner).collect(), outline)
    }
}
