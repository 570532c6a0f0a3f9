//! `halfwin denoise --temporal`, on each kind of input that has frames.

use halfwin::{Denoise, Denoiser, FrameMut, Noise, Preset, Temporal, U28F4};

use crate::support::{Folder, distance, noise, parse_pnm};

const FLAGS: &str = "--preset fast --noise 9";
const LEN: usize = 48 * 32;

/// A still scene at some level, under noise with a sigma of 9.
fn frames(level: u8) -> Vec<Vec<u8>> {
    let all = Vec::from_iter(
        noise(4 * LEN, level.into())
            .into_iter()
            .map(|byte| level + byte / 8),
    );
    all.chunks(LEN).map(<[u8]>::to_vec).collect()
}

fn expected(temporal: Temporal, is_chroma: bool, frames: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let config = Denoise::new(Preset::Fast, 48)
        .chroma_plane(is_chroma)
        .temporal(temporal);
    let mut rows = vec![0; config.buffer_len()];
    let mut filter =
        Denoiser::with_history(config, &mut rows, vec![0; config.history_len(32)]).unwrap();
    filter.set_noise(Noise::new(U28F4::lit("9")));
    let mut frames = frames.to_vec();
    for frame in &mut frames {
        filter
            .filter_in_place(FrameMut::new(frame, 32, 48))
            .unwrap();
    }
    frames
}

fn pgms(frames: &[Vec<u8>]) -> Vec<u8> {
    frames
        .iter()
        .flat_map(|frame| [b"P5\n48 32\n255\n", &frame[..]].concat())
        .collect()
}

#[test]
fn y4m_raw_frames_and_picture_streams_give_the_librarys_bits() {
    let (folder, planes) = (Folder::new(), [60, 100, 110].map(frames));
    let y4m = |planes: &[Vec<Vec<u8>>; 3]| {
        let frames = (0..4).flat_map(|time| {
            [
                &b"FRAME\n"[..],
                &planes[0][time],
                &planes[1][time],
                &planes[2][time],
            ]
            .concat()
        });
        Vec::from_iter(b"YUV4MPEG2 W48 H32 C444\n".iter().copied().chain(frames))
    };
    for temporal in [Temporal::Still, Temporal::Moving] {
        let words = format!("denoise - - {FLAGS} --temporal {}", temporal.name());
        let clean = [0, 1, 2].map(|plane| expected(temporal, plane > 0, &planes[plane]));
        assert!(folder.pipe(&words, &y4m(&planes)) == y4m(&clean));
        assert!(
            folder.pipe(
                &format!("{words} --raw gray --size 48x32"),
                &planes[0].concat()
            ) == clean[0].concat()
        );
        assert_eq!(
            parse_pnm(&folder.pipe(&words, &pgms(&planes[0]))),
            parse_pnm(&pgms(&clean[0]))
        );
        let apart = planes
            .each_ref()
            .map(|plane| expected(temporal, false, plane));
        assert!(folder.pipe(&format!("{words} --channels-apart"), &y4m(&planes)) == y4m(&apart));
    }
}

#[test]
fn a_tiffs_pages_are_frames_unless_they_are_channels() {
    let (folder, frames) = (
        Folder::with_field(&["ome-two-channels.ome.tif"]),
        frames(100),
    );
    folder.write("in.pgm", pgms(&frames));
    folder.ok("filter in.pgm in.tif -n 0");
    folder.ok(&format!("denoise in.tif out.tif {FLAGS} --temporal still"));
    assert_eq!(
        parse_pnm(&folder.as_pnm("out.tif")),
        parse_pnm(&pgms(&expected(Temporal::Still, false, &frames)))
    );

    // Two channels at three depths, and then all of those again.
    let [alone, across] = ["off", "still"].map(|temporal| {
        folder.says(
            &format!(
                "denoise ome-two-channels.ome.tif out.pgm --noise 20000 --temporal {temporal}"
            ),
            &[],
        );
        parse_pnm(&folder.read("out.pgm"))
    });
    assert!((0..12).all(|page| (alone[page] == across[page]) == (page < 6)));
}

#[test]
fn mjpeg_gets_cleaner() {
    let folder = Folder::new();
    let jpegs = frames(100)
        .iter()
        .flat_map(|frame| {
            folder.write("in.pgm", pgms(std::slice::from_ref(frame)));
            folder.ok("filter in.pgm in.jpg -n 0");
            folder.read("in.jpg")
        })
        .collect::<Vec<_>>();
    folder.write("in.mjpeg", jpegs);
    let [alone, across] = ["off", "still"].map(|temporal| {
        folder.says(
            &format!("denoise in.mjpeg out.pgm {FLAGS} --temporal {temporal}"),
            &[],
        );
        distance(
            &parse_pnm(&folder.read("out.pgm"))[3]
                .1
                .iter()
                .map(|&level| f64::from(level))
                .collect::<Vec<_>>(),
            &[115.5; LEN],
        )
    });
    assert!(across < 0.75 * alone, "{across}, {alone}");
}

#[test]
fn a_video_without_it_gets_one_hint_and_a_picture_with_it_a_warning() {
    let (folder, frames) = (Folder::new(), frames(100));
    let said = |flags: &str, count: usize| {
        folder
            .says(
                &format!("denoise - - {FLAGS} {flags}"),
                &pgms(&frames[..count]),
            )
            .1
    };
    assert_eq!(said("", 4).matches("--temporal still").count(), 1);
    assert_eq!(
        [
            said("", 1),
            said("--temporal off", 4),
            said("--temporal still", 4)
        ],
        [""; 3]
    );
    assert!(said("--temporal still", 1).starts_with("warning: --temporal had no"));
}
