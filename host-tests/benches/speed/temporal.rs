//! Denoising across frames: quality and ghosts beside time, against ffmpeg's filters for video.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use halfwin::video::{Denoising, Filter, Lines, Processor, Role};
use halfwin::{Format, Frame, FrameMut, Preset, Temporal, U28F4};
use halfwin_host_tests::clips::Clip;
use halfwin_host_tests::grid::Image;
use halfwin_host_tests::{noise, table, timing, tools};

const SIGMAS: [f64; 2] = [10.0, 20.0];

/// Frames of 1080p that are timed.
const TIMED: usize = 24;

#[derive(Clone)]
enum Contender {
    Own(Preset, Temporal),
    /// A filter of ffmpeg's, with its setting.
    Peer(String),
}

/// The settings that are tried for a peer. Only `atadenoise` sees later frames.
fn settings(peer: &str, sigma: f64) -> Vec<Contender> {
    let pairs = |first: &[f64], second: &[f64]| {
        Vec::from_iter(
            first
                .iter()
                .flat_map(|&a| second.iter().map(move |&b| (a, b))),
        )
    };
    let texts: Vec<_> = if peer == "hqdn3d" {
        let text = |(space, time): (f64, f64)| {
            format!("hqdn3d={0}:{0}:{1}:{1}", space * sigma, time * sigma)
        };
        pairs(&[1.7, 2.4, 3.4], &[1.3, 2.0, 3.0, 4.5, 6.5, 9.0])
            .into_iter()
            .map(text)
            .collect()
    } else {
        let text = |(near, frames): (f64, f64)| {
            let (a, b) = (
                (near * sigma / 255.0).min(0.3),
                near * sigma / 255.0 * frames / 2.0,
            );
            format!(
                "atadenoise=0a={a}:1a={a}:2a={a}:0b={0}:1b={0}:2b={0}:s={frames}",
                b.min(5.0)
            )
        };
        pairs(&[3.0, 4.0, 5.5], &[5.0, 9.0, 17.0, 31.0])
            .into_iter()
            .map(text)
            .collect()
    };
    texts.into_iter().map(Contender::Peer).collect()
}

fn processor(preset: Preset, temporal: Temporal, sigma: Option<f64>) -> Processor {
    let mut settings = Denoising::new(preset);
    (settings.temporal, settings.sigma) = (temporal, sigma.map(U28F4::from_num));
    Processor::new(Filter::Denoise(settings), NonZeroUsize::MIN)
}

fn ffmpeg(folder: &Path, words: &str) -> Command {
    let mut command = Command::new("ffmpeg");
    command.args("-nostdin -v error -y -filter_threads 1 -threads 1".split(' '));
    command.args(words.split(' ')).current_dir(folder);
    command
}

impl Contender {
    /// Only halfwin can do without the `sigma`.
    fn run(&self, folder: &Path, frames: &[Image], sigma: Option<f64>) -> Result<Vec<Image>> {
        let (width, height) = (frames[0].width, frames[0].height);
        let mut bytes = Vec::from_iter(frames.iter().flat_map(Image::to_u8));
        match self {
            Self::Own(preset, temporal) => {
                let (mut video, lines) = (
                    processor(*preset, *temporal, sigma),
                    Lines::new(Format::Gray8, width, 255),
                );
                for frame in bytes.chunks_mut(width * height) {
                    video.start_frame(lines, Frame::new(frame, height, width))?;
                    video.filter_in_place(lines, FrameMut::new(frame, height, width))?;
                }
            }
            Self::Peer(filter) => {
                // `hqdn3d` takes no grey, and converting would change the levels.
                let chroma = vec![128; 2 * width.div_ceil(2) * height.div_ceil(2)];
                let planes = Vec::from_iter(
                    bytes
                        .chunks(width * height)
                        .flat_map(|luma| [luma, &chroma]),
                );
                fs::write(folder.join("in.raw"), planes.concat())?;
                let words = format!(
                    "-f rawvideo -pix_fmt yuv420p -s {width}x{height} -i in.raw -vf {filter} -fps_mode passthrough -f rawvideo out.raw"
                );
                tools::run(&mut ffmpeg(folder, &words))?;
                let result = fs::read(folder.join("out.raw"))?;
                bytes = Vec::from_iter(
                    result
                        .chunks_exact(width * height + chroma.len())
                        .flat_map(|frame| &frame[..width * height])
                        .copied(),
                );
                ensure!(
                    bytes.len() == frames.len() * width * height,
                    "{filter} lost frames"
                );
            }
        }
        Ok(images(&bytes, width, height))
    }

    /// Milliseconds for a frame of `video`, which is also in the folder.
    fn timed<'a>(&self, folder: &Path, video: &'a [u8]) -> timing::Contender<'a> {
        let mut whole = match self {
            &Self::Own(preset, temporal) => {
                let (mut processor, mut output) = (
                    processor(preset, temporal, Some(SIGMAS[1])),
                    vec![0u8; 1920 * 1080],
                );
                let (main, chroma) = (
                    Lines::new(Format::Gray8, 1920, 255),
                    Lines::new(Format::Gray8, 960, 255).role(Role::Chroma),
                );
                timing::timed(move || {
                    for frame in video.chunks(video.len() / TIMED) {
                        let (y, uv) = frame.split_at(1920 * 1080);
                        processor.start_frame(main, Frame::new(y, 1080, 1920))?;
                        for (lines, plane) in [(main, y)]
                            .into_iter()
                            .chain(uv.chunks(960 * 540).map(|plane| (chroma, plane)))
                        {
                            let (height, width) = (plane.len() / lines.width, lines.width);
                            processor.filter_plane(
                                lines,
                                Frame::new(plane, height, width),
                                FrameMut::new(&mut output, height, width),
                            )?;
                        }
                    }
                    Ok(())
                })
            }
            Self::Peer(filter) => {
                let mut command = ffmpeg(
                    folder,
                    &format!(
                        "-f rawvideo -pix_fmt yuv420p -s 1920x1080 -i timed.raw -vf {filter} -f null -"
                    ),
                );
                timing::timed(move || tools::run(&mut command).map(drop))
            }
        };
        Box::new(move || Ok(whole()? / TIMED as f64))
    }
}

fn images(bytes: &[u8], width: usize, height: usize) -> Vec<Image> {
    let image = |frame: &[u8]| Image::from_fn(width, height, |x, y| frame[y * width + x].into());
    bytes.chunks_exact(width * height).map(image).collect()
}

/// The first 21 frames of each video in `from`, in grey. They are scored from the sixth.
fn read(folder: &Path, from: &Path) -> Result<Vec<Clip>> {
    let clip = |entry: std::io::Result<fs::DirEntry>| {
        let path = std::path::absolute(entry?.path())?;
        let mut command = ffmpeg(folder, "-i");
        tools::run(
            command
                .arg(&path)
                .args("-frames:v 21 -pix_fmt gray clip.y4m".split(' ')),
        )?;
        let bytes = fs::read(folder.join("clip.y4m"))?;
        let header = String::from_utf8_lossy(
            bytes
                .split(|&byte| byte == b'\n')
                .next()
                .unwrap_or_default(),
        );
        let size = |tag| {
            header
                .split(' ')
                .find_map(|word| word.strip_prefix(tag)?.parse::<usize>().ok())
        };
        let (width, height) = size('W').zip(size('H')).context("ffmpeg wrote no size")?;
        let frames = bytes[header.len() + 1..]
            .chunks(6 + width * height)
            .flat_map(|frame| images(&frame[6..], width, height));
        let clip = Clip {
            frames: frames.collect(),
            settling: 5,
        };
        ensure!(
            clip.frames.len() > 5,
            "{} has under 6 frames",
            path.display()
        );
        Ok(clip)
    };
    fs::read_dir(from)
        .with_context(|| format!("cannot read {}", from.display()))?
        .map(clip)
        .collect()
}

pub fn print(clips: Option<&Path>) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let clips = clips.map_or_else(
        || Ok(vec![Clip::pan(192, 192, 21, [3, 1])]),
        |from| read(folder, from),
    )?;
    let (watch, squares) = ([Clip::watch()], Clip::squares(30));
    let noisy = |clips: &[Clip], sigma| {
        Vec::from_iter(clips.iter().map(|clip| (clip.clone(), clip.noisy(sigma))))
    };
    let columns = [
        (SIGMAS[0], noisy(&clips, SIGMAS[0])),
        (SIGMAS[1], noisy(&clips, SIGMAS[1])),
        (SIGMAS[0], noisy(&watch, SIGMAS[0])),
        (SIGMAS[1], noisy(&watch, SIGMAS[1])),
    ];
    let score = |contender: &Contender, pairs: &[(Clip, Vec<Image>)], sigma| {
        let scores = pairs
            .iter()
            .map(|(clip, noisy)| Ok(clip.score(&contender.run(folder, noisy, sigma)?)));
        anyhow::Ok(scores.sum::<Result<f64>>()? / pairs.len() as f64)
    };

    // Each row has a name, its scores, and its settings for the last two columns.
    let mut rows = Vec::new();
    for (&preset, &temporal) in Preset::ALL
        .iter()
        .flat_map(|preset| Temporal::ALL.iter().map(move |mode| (preset, mode)))
    {
        let own = Contender::Own(preset, temporal);
        let cells = columns.iter().map(|(sigma, pairs)| {
            Ok(format!(
                "{:.2} ({:.2})",
                score(&own, pairs, Some(*sigma))?,
                score(&own, pairs, None)?
            ))
        });
        rows.push((
            format!("`{}`, `{}`", preset.name(), temporal.name()),
            cells.collect::<Result<Vec<_>>>()?,
            [own.clone(), own],
        ));
    }
    for peer in ["hqdn3d", "atadenoise"] {
        let mut bests = Vec::new();
        for (sigma, pairs) in &columns {
            let scores = settings(peer, *sigma)
                .into_iter()
                .map(|setting| Ok((score(&setting, pairs, None)?, setting)));
            bests.extend(
                scores
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .max_by(|a, b| a.0.total_cmp(&b.0)),
            );
        }
        for (_, setting) in &bests {
            if let Contender::Peer(text) = setting {
                eprintln!("best: {text}");
            }
        }
        let cells = bests.iter().map(|best| format!("{:.2}", best.0)).collect();
        rows.push((
            format!("ffmpeg {peer}"),
            cells,
            [bests[2].1.clone(), bests[1].1.clone()],
        ));
    }

    let pan = Clip::pan(1920, 1620, TIMED, [3, 1]);
    let video = Vec::from_iter(
        pan.frames
            .iter()
            .zip(1..)
            .flat_map(|(frame, seed)| noise::gaussian(frame, SIGMAS[1], seed << 32).to_u8()),
    );
    fs::write(folder.join("timed.raw"), &video)?;
    let timed = rows.iter().map(|row| &row.2[1]);
    let mut contenders = Vec::from_iter(
        timed
            .chain([&Contender::Peer("null".into())])
            .map(|contender| contender.timed(folder, &video)),
    );
    let times = timing::race(5, &mut contenders)?;

    table::heading(
        "Video: dB, told the sigma and (left to measure it); a jumping square; 1080p 4:2:0 on one thread",
        &[
            "filter",
            "clips, sigma 10",
            "20",
            "watch, sigma 10",
            "20",
            "contrast kept",
            "trail",
            "ms",
        ],
    );
    for ((name, cells, [steady, _]), time) in rows.iter().zip(&times) {
        let [kept, trail] = squares
            .ghosts(
                &steady.run(folder, &squares.noisy(SIGMAS[0]), Some(SIGMAS[0]))?,
                30,
            )
            .map(|share| 100.0 * share);
        // What ffmpeg takes to start and to read the file is not the filter's.
        let time = time
            - if matches!(steady, Contender::Peer(_)) {
                times[rows.len()]
            } else {
                0.0
            };
        println!(
            "| {name} | {} | {kept:.0}% | {trail:.0}% | {} |",
            cells.join(" | "),
            timing::rounded(time)
        );
    }
    Ok(())
}
