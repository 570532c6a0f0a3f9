//! An 8-bit RGB picture to draw on.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoTextStyle, ascii::FONT_8X13};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};

use crate::picture::Picture;

pub const GLYPH_WIDTH: usize = 8;
const CAPTION_HEIGHT: usize = 20;
const GAP: usize = 4;

pub struct Canvas(pub Picture);

impl Canvas {
    pub fn white(width: usize, height: usize) -> Self {
        Self(Picture::from_bytes(
            width,
            height,
            3,
            255,
            &vec![255; 3 * width * height],
        ))
    }

    /// Upright pictures under their captions, in rows of `columns`.
    pub fn sheet(cells: &[(String, Picture)], columns: usize) -> Picture {
        let widths = cells
            .iter()
            .map(|(caption, picture)| picture.width.max(caption.chars().count() * GLYPH_WIDTH));
        let width = widths.max().unwrap_or(0) + GAP;
        let height = cells
            .iter()
            .map(|(_, picture)| picture.height)
            .max()
            .unwrap_or(0)
            + CAPTION_HEIGHT;
        let mut canvas = Self::white(
            columns * width - GAP,
            cells.len().div_ceil(columns) * height,
        );
        for (index, (caption, picture)) in cells.iter().enumerate() {
            let (left, top) = (index % columns * width, index / columns * height);
            canvas.text(left, top + GAP, caption);
            canvas.paste(left, top + CAPTION_HEIGHT, picture);
        }
        if let Some((_, first)) = cells.first().filter(|(_, first)| first.colours() == 3) {
            canvas.0.metadata.icc.clone_from(&first.metadata.icc);
        }
        canvas.0
    }

    pub fn text(&mut self, left: usize, top: usize, text: &str) {
        let style = MonoTextStyle::new(&FONT_8X13, Rgb888::BLACK);
        let Ok(_) = Text::with_baseline(
            text,
            Point::new(left as i32, top as i32),
            style,
            Baseline::Top,
        )
        .draw(self);
    }

    /// Shows alpha against white.
    fn paste(&mut self, left: usize, top: usize, picture: &Picture) {
        let maxval = f32::from(picture.maxval);
        for (x, y) in (0..picture.height).flat_map(|y| (0..picture.width).map(move |x| (x, y))) {
            let pixel = picture.pixel(x, y);
            let alpha = pixel
                .get(picture.colours())
                .map_or(1.0, |&alpha| f32::from(alpha) / maxval);
            let shade = |c: usize| {
                let value = f32::from(pixel[c % picture.colours()]) / maxval;
                (255.0 * (alpha * value + 1.0 - alpha)).round() as u8
            };
            self.put(left + x, top + y, [shade(0), shade(1), shade(2)]);
        }
    }

    fn put(&mut self, x: usize, y: usize, colour: [u8; 3]) {
        if x < self.0.width && y < self.0.height {
            self.0.values[3 * (y * self.0.width + x)..][..3]
                .copy_from_slice(&colour.map(u16::from));
        }
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(self.0.width as u32, self.0.height as u32)
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        for Pixel(point, colour) in pixels {
            self.put(
                point.x as usize,
                point.y as usize,
                [colour.r(), colour.g(), colour.b()],
            );
        }
        Ok(())
    }
}
