//! Line plots, as pictures.

use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Line, Polyline, PrimitiveStyle};

use crate::canvas::{Canvas, GLYPH_WIDTH};
use crate::picture::Picture;

const LEFT: usize = 90;
const TOP: usize = 36;
const WIDTH: usize = 520;
const HEIGHT: usize = 300;
const GRID: Rgb888 = Rgb888::new(220, 220, 220);
const COLOURS: [Rgb888; 3] = [
    Rgb888::BLACK,
    Rgb888::new(0, 114, 178),
    Rgb888::new(213, 94, 0),
];

pub struct Series {
    pub name: &'static str,
    /// None is negative.
    pub points: Vec<(f64, f64)>,
}

/// Both axes start at zero, and the horizontal one counts whole things.
pub fn lines(across: &str, up: &str, series: &[Series; 3]) -> Picture {
    let points = || series.iter().flat_map(|series| &series.points);
    let xs = ticks(points().map(|point| point.0).fold(5.0, f64::max));
    let ys = ticks(points().map(|point| point.1).fold(1e-6, f64::max));
    let (right, top) = (xs[xs.len() - 1], ys[ys.len() - 1]);
    let place = |(x, y): (f64, f64)| {
        Point::new(
            LEFT as i32 + (x / right * WIDTH as f64) as i32,
            (TOP + HEIGHT) as i32 - (y / top * HEIGHT as f64) as i32,
        )
    };

    let mut canvas = Canvas::white(LEFT + WIDTH + 30, TOP + HEIGHT + 44);
    let stroke = |canvas: &mut Canvas, from, to, colour, width| {
        let Ok(()) = Line::new(from, to)
            .into_styled(PrimitiveStyle::with_stroke(colour, width))
            .draw(canvas);
    };
    for &x in &xs {
        stroke(&mut canvas, place((x, 0.0)), place((x, top)), GRID, 1);
        let text = label(x);
        canvas.text(
            place((x, 0.0)).x as usize - text.len() * GLYPH_WIDTH / 2,
            TOP + HEIGHT + 6,
            &text,
        );
    }
    for &y in &ys {
        stroke(&mut canvas, place((0.0, y)), place((right, y)), GRID, 1);
        let text = label(y);
        canvas.text(
            (LEFT - 6).saturating_sub(text.len() * GLYPH_WIDTH),
            place((0.0, y)).y as usize - 6,
            &text,
        );
    }
    canvas.text(
        LEFT + (WIDTH - across.len() * GLYPH_WIDTH) / 2,
        TOP + HEIGHT + 26,
        across,
    );
    canvas.text(8, 8, up);
    for (index, (series, colour)) in series.iter().zip(COLOURS).enumerate().rev() {
        let points: Vec<_> = series.points.iter().copied().map(place).collect();
        let Ok(()) = Polyline::new(&points)
            .into_styled(PrimitiveStyle::with_stroke(colour, 2))
            .draw(&mut canvas);
        let key = Point::new((LEFT + 100 + 130 * index) as i32, 15);
        stroke(&mut canvas, key, key + Point::new(20, 0), colour, 3);
        canvas.text(key.x as usize + 26, 8, series.name);
    }
    canvas.0
}

/// Round numbers from zero to `largest` or just over.
fn ticks(largest: f64) -> Vec<f64> {
    let unit = 10f64.powf((largest / 6.0).log10().floor());
    let step = unit
        * [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| largest / (unit * factor) <= 6.0)
            .unwrap_or(10.0);
    (0..=(largest / step).ceil() as u32)
        .map(|index| f64::from(index) * step)
        .collect()
}

fn label(value: f64) -> String {
    if value == 0.0 || (1e-3..1e7).contains(&value) {
        (value as f32).to_string()
    } else {
        format!("{:e}", value as f32)
    }
}
