//! A plain host for the serial protocol, to try boards with.

use std::io::{Read, Write};

use anyhow::{Context, Result, ensure};
use halfwin::Config;
use halfwin::serial::{LINE, Reply, Request, Status, TAKEN};

use crate::grid::Image;

/// Sends any bytes as a request, and reads the reply.
pub fn ask(to: &mut impl Write, from: &mut impl Read, request: &[u8]) -> Result<Reply> {
    let mut reply = [0; Reply::LEN];
    to.write_all(request)?;
    from.read_exact(&mut reply)?;
    Reply::from_bytes(&reply).with_context(|| format!("a damaged reply: {reply:?}"))
}

/// The request for an image.
pub fn request(config: &Config, image: &Image) -> [u8; Request::LEN] {
    Request::new(&config.width(image.width), image.height)
        .expect("the request fits")
        .to_bytes()
}

/// Has a board filter an image, and checks every mark on the way.
pub fn filter(
    to: &mut impl Write,
    from: &mut impl Read,
    config: &Config,
    image: &Image,
) -> Result<Image> {
    let reply = ask(to, from, &request(config, image))?;
    ensure!(
        reply.status == Status::Ready && reply.settings.config(config.width) == Some(*config),
        "{reply:?}"
    );
    let (pixels, mut values) = (image.to_u8(), Vec::new());
    let mut lines = pixels.chunks(image.width).enumerate();
    while values.len() < pixels.len() {
        let mut expected = LINE;
        if let Some((row, line)) = lines.next() {
            to.write_all(line)?;
            expected = if row < config.latency() { TAKEN } else { LINE };
        }
        let mut answer = vec![0; if expected == LINE { 1 + image.width } else { 1 }];
        from.read_exact(&mut answer)?;
        ensure!(
            answer[0] == expected,
            "expected the mark {expected}, found {}",
            answer[0]
        );
        values.extend(answer[1..].iter().map(|&pixel| u32::from(pixel)));
    }
    Ok(Image { values, ..*image })
}
