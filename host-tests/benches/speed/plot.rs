//! Quality against time, as SVG.

/// A filter, on the noise that is timed.
pub struct Outcome {
    pub name: String,
    pub is_ours: bool,
    pub psnr: f64,
    /// For 1080p grey on one thread.
    pub milliseconds: f64,
}

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 400.0;
const OURS: &str = "#0072b2";
const THEIRS: &str = "#d55e00";

/// Filters further than this below the top, in dB, are left out.
const SPAN: f64 = 5.0;

pub fn svg(outcomes: &[Outcome]) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="850" height="500" font-family="sans-serif" font-size="12">
<rect width="850" height="500" fill="white"/>
<text x="425" y="26" text-anchor="middle" font-size="14">PSNR in dB on Gaussian noise of sigma 25: higher and further left is better</text>
{}<text x="425" y="488" text-anchor="middle">milliseconds for 1080p grey on one thread; halfwin is blue, and its peers orange</text>
</svg>
"#,
        panel(outcomes)
    )
}

fn panel(outcomes: &[Outcome]) -> String {
    let top = (outcomes
        .iter()
        .map(|outcome| outcome.psnr)
        .fold(0.0, f64::max)
        + 0.1)
        .ceil();
    let bottom = top - SPAN;
    let x = |milliseconds: f64| (milliseconds.log10() + 1.0) / 4.5 * WIDTH;
    let y = |psnr: f64| (top - psnr) / SPAN * HEIGHT;
    let mut parts = Vec::new();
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
        "<g transform=\"translate(46 44)\">\n{}\n</g>\n",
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
