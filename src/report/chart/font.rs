//! Measuring and breaking text. A pixel is 1/300 of an inch.

use std::sync::Once;

use plotters::prelude::{FontDesc, FontStyle, IntoFont};

use crate::report::escape::printable;

const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
const BREAKS: [char; 5] = [' ', ',', ':', '_', '='];

/// A size of text, as its line height.
#[derive(Debug, Clone, Copy)]
pub struct Font(pub i32);

impl Font {
    pub fn of_points(points: f64) -> Self {
        /// plotters makes a line this many times as high as its type.
        const LEADING: f64 = 1.24;
        Self((points * 300.0 / 72.0 * LEADING).round() as i32)
    }

    pub fn smaller(self) -> Self {
        Self(self.0 * 7 / 8 + 1)
    }

    pub fn described(self) -> FontDesc<'static> {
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
        let size = self.described().box_size(text);
        size.map_or(0, |(width, _)| width as i32) + wide * self.0 / 2
    }

    pub fn widest(self, lines: &[String]) -> i32 {
        lines.iter().map(|line| self.width(line)).max().unwrap_or(0)
    }

    pub fn height(self, lines: &[String]) -> i32 {
        lines.len() as i32 * self.0
    }

    /// Whether it needs no more lines, and no word is broken.
    pub fn fits(self, text: &str, width: i32, most_lines: usize) -> bool {
        let mut words = text.split_inclusive(BREAKS);
        words.all(|word| self.width(word.trim_end()) <= width)
            && self.wrap(text, width, most_lines + 1).len() <= most_lines
    }

    /// Breaks after spaces and punctuation where it can, and anywhere where it must. What is still
    /// too long loses its middle, since labels tend to differ at their ends.
    pub fn wrap(self, text: &str, width: i32, most_lines: usize) -> Vec<String> {
        let text = printable(text);
        let mut lines = vec![String::new()];
        for word in text.split_inclusive(BREAKS) {
            let parts = match self.width(word.trim_end()) > width {
                true => word.chars().map(String::from).collect(),
                false => vec![word.to_owned()],
            };
            for part in parts {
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
        if lines.len() > most_lines {
            let rest = lines.split_off(most_lines - 1).concat();
            let tails = rest
                .char_indices()
                .rev()
                .map(|(start, _)| format!("…{}", &rest[start..]));
            lines.extend(tails.take_while(|tail| self.width(tail) <= width).last());
        }
        let trimmed = lines.iter().map(|line| line.trim().to_owned());
        trimmed.filter(|line| !line.is_empty()).collect()
    }
}
