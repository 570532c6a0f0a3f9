//! Quality against time, as SVG: a panel for each kind of noise.

use crate::quality::{NOISES, Outcome};

const WIDTH: f64 = 400.0;
const HEIGHT: f64 = 320.0;
const OURS: &str = "#0072b2";
const THEIRS: &str = "#d55e00";

/// Filters further than this behind the best, in dB, are left out of a panel.
const SPANS: [f64; 2] = [3.0, 8.0];

pub fn svg(outcomes: &[Vec<Outcome>; 2]) -> String {
    let panels: String = outcomes
        .iter()
        .enumerate()
        .map(|(index, outcomes)| panel(index, outcomes))
        .collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="960" height="420" font-family="sans-serif" font-size="12">
<rect width="960" height="420" fill="white"/>
{panels}<text x="480" y="408" text-anchor="middle">milliseconds for 1080p grey on one thread; halfwin is blue, and OpenCV orange</text>
</svg>
"#
    )
}

fn panel(index: usize, outcomes: &[Outcome]) -> String {
    let top = (outcomes
        .iter()
        .map(|outcome| outcome.psnr)
        .fold(0.0, f64::max)
        + 0.1)
        .ceil();
    let bottom = top - SPANS[index];
    let x = |milliseconds: f64| (milliseconds.log10() + 1.0) / 4.0 * WIDTH;
    let y = |psnr: f64| (top - psnr) / SPANS[index] * HEIGHT;
    let mut parts = vec![format!(
        r#"<text x="{}" y="-16" text-anchor="middle" font-size="14">dB on {}</text>"#,
        WIDTH / 2.0,
        NOISES[index]
    )];
    for time in [0.1, 1.0, 10.0, 100.0, 1000.0] {
        let x = x(time);
        parts.push(format!(r##"<path d="M{x:.0} 0V{HEIGHT}" stroke="#ddd"/><text x="{x:.0}" y="{}" text-anchor="middle">{time}</text>"##, HEIGHT + 18.0));
    }
    for psnr in bottom as i32..=top as i32 {
        let y = y(psnr.into());
        parts.push(format!(r##"<path d="M0 {y:.0}H{WIDTH}" stroke="#ddd"/><text x="-6" y="{y:.0}" dy="4" text-anchor="end">{psnr}</text>"##));
    }
    let shown = outcomes.iter().filter(|outcome| outcome.psnr >= bottom);
    let centre = |outcome: &Outcome| (x(outcome.milliseconds), y(outcome.psnr));
    let mut taken: Vec<_> = shown
        .clone()
        .map(|outcome| (centre(outcome), 4.0))
        .collect();
    for outcome in shown {
        let ((x, y), name) = (centre(outcome), &outcome.name);
        let (label_x, label_y) = place((x, y), 3.3 * name.len() as f64, &mut taken);
        let colour = if outcome.is_ours { OURS } else { THEIRS };
        parts.push(format!(
            r#"<g fill="{colour}"><circle cx="{x:.0}" cy="{y:.0}" r="4"/><text x="{label_x:.0}" y="{label_y:.0}" dy="4" text-anchor="middle">{name}</text></g>"#
        ));
    }
    format!(
        "<g transform=\"translate({} 44)\">\n{}\n</g>\n",
        46 + 470 * index,
        parts.join("\n")
    )
}

/// The centre of a label that is `half` wide each way: the first place round `dot` that is free.
fn place(dot: (f64, f64), half: f64, taken: &mut Vec<((f64, f64), f64)>) -> (f64, f64) {
    let offsets = [
        (half + 8.0, 0.0),
        (-half - 8.0, 0.0),
        (0.0, -13.0),
        (0.0, 13.0),
        (0.0, 24.0),
    ];
    let places = offsets.map(|(dx, dy)| (dot.0 + dx, dot.1 + dy));
    let is_free = |&(x, y): &(f64, f64)| {
        let clears = |&((other_x, other_y), other): &((f64, f64), f64)| {
            (x - other_x).abs() > half + other || (y - other_y).abs() > 11.0
        };
        x > half && x + half < WIDTH + 20.0 && taken.iter().all(clears)
    };
    let found = places.into_iter().find(is_free).unwrap_or(places[0]);
    taken.push((found, half));
    found
}
