"""Draws the manual's zoomed pictures here, given the paths of the command and of `data`."""

import subprocess
import sys
from pathlib import Path
from typing import Any

import cv2
import numpy as np

Picture = Any
COMMAND, DATA = sys.argv[1], Path(sys.argv[2])
RNG = np.random.default_rng(1)


def halfwin(words: str, frames: list[Picture]) -> Picture:
    """What the command makes of the last frame."""
    name, *flags = words.split()
    stream = b"".join(cv2.imencode(".ppm", frame)[1].tobytes() for frame in frames)
    result = subprocess.check_output([COMMAND, name, "-", "-", *flags], input=stream)
    return cv2.imdecode(np.frombuffer(result[-len(stream) // len(frames) :], np.uint8), -1)


def camera(scene: Picture, electrons: float) -> Picture:
    """A Bayer sensor with so many electrons for white and 2 of read noise, then demosaic and gamma.

    With no electrons given, it has no noise.
    """
    light = (scene / 255) ** 2.2
    rows, columns = np.indices(scene.shape[:2])
    mosaic = light[rows, columns, rows % 2 + columns % 2]
    if electrons:
        mosaic = (RNG.poisson(mosaic * electrons) + RNG.normal(0, 2, mosaic.shape)) / electrons
    colour = cv2.cvtColor((mosaic.clip(0, 1) * 65535).astype(np.uint16), cv2.COLOR_BayerRG2BGR_EA)
    return (255 * (colour / 65535) ** (1 / 2.2)).round().astype(np.uint8)


def row(cells: dict[str, Picture], left: int, top: int, truth: Picture = None) -> Picture:
    """Crops at three times their size, under their captions and their whole pictures' PSNR."""
    panels = []
    for caption, picture in cells.items():
        crop = picture[top : top + 80, left : left + 100].repeat(3, 0).repeat(3, 1)
        panel = np.pad(crop, [(26, 4), (2, 2), (0, 0)], constant_values=255)
        score = "" if truth is None else f", {cv2.PSNR(picture, truth):.1f} dB"
        font = cv2.FONT_HERSHEY_SIMPLEX
        cv2.putText(panel, caption + score, (2, 19), font, 0.45, (0, 0, 0), 1, cv2.LINE_AA)
        panels.append(panel)
    return np.hstack(panels)


def denoised() -> Picture:
    scene = np.asarray(cv2.imread(str(DATA / "rocket.jpg")))[:426]
    truth, frames = camera(scene, 0), [camera(scene, 400) for _ in range(16)]
    noisy, alone = frames[-1], halfwin("denoise", frames[-1:])
    tries = [
        cv2.fastNlMeansDenoisingColored(noisy, None, luma, chroma, patch)
        for luma in (5, 6, 7, 8)
        for chroma in (2, 4, 6)
        for patch in (3, 5, 7)
    ]
    peer = max(tries, key=lambda result: cv2.PSNR(result, truth))
    still = {"one noisy frame": noisy, "non-local means, tuned": peer, "halfwin denoise": alone}
    video = {
        "frame 16 of a video": noisy,
        "--preset fast": halfwin("denoise --preset fast", frames),
        "and --temporal still": halfwin("denoise --preset fast --temporal still", frames),
    }
    return np.vstack([row(still, 270, 120, truth), row(video, 400, 290, truth)])


def beside_wmc(words: str) -> Picture:
    noisy = cv2.imread(str(DATA / "noisy.png"))
    cells = {name: halfwin(name, [noisy]) for name in ("filter -n 4", words)}
    return row({"noisy": noisy, **cells}, 95, 60)


cv2.imwrite("denoised.png", denoised())
cv2.imwrite("flow.png", beside_wmc("flow -n 10"))
cv2.imwrite("learned.png", beside_wmc("filter -k learned"))
