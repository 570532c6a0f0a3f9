"""What the rule is fitted on: noisy pictures in each layout, and their errors after each sigma."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from . import camera as cameras
from . import scenes, workers
from .camera import Camera
from .library import Array, Clip
from .pictures import BAYER, TO_YUV, Rng, blurred, mixed, mosaic, normal, resized, spread, stored

# Errors are known for no sigma, and then for this many less one, half an octave apart.
STEPS = 19

# To the planes that the denoiser makes of RGB, each over its share of one channel's noise.
TO_PLANES = np.array([[1, 2, 1], [1, 0, -1], [-1, 2, -1]], np.float32) / np.array(
    [[2.45], [1.5], [2.5]], np.float32
)
# How much those planes' squared errors add to the mean squared error of RGB.
PLANE_SHARES = np.array([0.375, 0.375, 0.39])

QUAD_BAYER = [[0, 0, 1, 1], [0, 0, 1, 1], [1, 1, 2, 2], [1, 1, 2, 2]]
RGB_IR = [[2, 1, 0, 1], [1, 3, 1, 3], [0, 1, 2, 1], [1, 3, 1, 3]]


@dataclass(frozen=True)
class View:
    """A noisy clip, the truth of its last frame, and the sigma if the noise is white."""

    clip: Clip
    truth: Array
    white: float = 0


@dataclass(frozen=True)
class Lesson:
    inputs: Array
    # In octaves over the logarithm that the inputs refer to: the least sigma that was tried,
    # the noise's strength for luma and chroma at its strongest scale, and the true sigma or NaN.
    least: float
    strongest: Array
    white: float
    # For luma and chroma, and for each step. The least sigma, times four, is the unit.
    errors: Array
    layout: str
    stages: frozenset[str]


def split(clip: Clip, error: Array) -> list[tuple[int, float, Array]]:
    """The planes of an error: whether each is chroma, its share of the whole, and its samples."""
    if clip.layout.startswith("rgb"):
        return list(zip([0, 1, 1], PLANE_SHARES, cv2.split(mixed(error, TO_PLANES)), strict=True))
    if clip.layout == "yuyv":
        return [(0, 0.5, error[..., 0]), (1, 0.25, error[:, ::2, 1]), (1, 0.25, error[:, 1::2, 1])]
    if clip.layout == "bayer":
        return [(0, 0.25, error[y::2, x::2]) for y, x in np.ndindex(2, 2)]
    return [(0, 1, error)]


def strength(noise: Array, scales: int) -> float:
    """The most sigma that this noise may get: that of white noise as strong at any scale."""
    sigmas: list[float] = []
    noise = np.ascontiguousarray(noise)
    while len(sigmas) < scales and min(noise.shape) >= (6 if sigmas else 2):
        twist = np.square(np.diff(np.diff(noise, axis=0), axis=1))
        # The fourth power leans towards the noisier parts of the picture, as the best sigma does.
        sigmas.append((np.mean(np.square(twist)) / 3) ** 0.25 * 2 ** len(sigmas) / 2)
        noise = resized(noise[: len(noise) // 2 * 2, : noise.shape[1] // 2 * 2], 0.5)
    # The layers are tuned for white noise, and need more against any that grows with the scale.
    return (
        float(max(sigmas) * min(1.4, (max(sigmas) / (sigmas[0] + 1e-6)) ** 0.25)) if sigmas else 0
    )


def study(view: View, stages: set[str]) -> Iterator[Lesson]:
    """A video teaches twice: with the frame before, and without."""
    clip, truth = view.clip, view.truth.astype(np.float32)
    strongest = np.full(2, 0.25)
    for is_chroma, _, noise in split(clip, clip.frames[-1] - truth):
        found = strength(noise, 4 if is_chroma or clip.is_chroma else 3)
        strongest[is_chroma] = max(strongest[is_chroma], found)
    strongest[0] = min(strongest[0], view.white or np.inf)
    least = max(0.25, min(clip.maxval / 1020, strongest[0] / 8))
    errors = np.zeros((2, STEPS), np.float32)
    for step in range(STEPS):
        result = clip.denoised(least * 2 ** ((step - 1) / 2)) if step else clip.frames[-1]
        for is_chroma, share, error in split(clip, result - truth):
            errors[is_chroma, step] += (
                share * cv2.norm(error, cv2.NORM_L2SQR) / error.size / (4 * least) ** 2
            )
    for shown in [clip, clip.last()][: len(clip.frames)]:
        inputs, reference = shown.observed()
        least_log, *logs, white = (
            np.log2([least, *strongest, view.white or np.nan]) - reference / 256
        )
        layout = "chroma" if clip.is_chroma else clip.layout
        if len(inputs):
            yield Lesson(
                inputs, least_log, np.array(logs), white, errors, layout, frozenset(stages)
            )


def barred(rng: Rng, frames: Array) -> None:
    """Puts bars on all the frames, and on the truth that follows them."""
    level, sigma = rng.choice([0, 16, int(rng.integers(40))]), rng.choice([0, spread(rng, 0.4, 2)])
    turned = frames if rng.random() < 0.7 else frames.swapaxes(1, 2)
    width = int(turned.shape[1] * rng.uniform(0.06, 0.22)) + 1
    for bar in (turned[:, :width], turned[:, -width:]):
        bar[:-1], bar[-1] = level + sigma * normal(rng, bar[:-1].shape).clip(-3, 3), level


def shoot(
    rng: Rng, camera: Camera, kind: str, size: scenes.Size, count: int, photos: list[list[Array]]
) -> Array:
    """The last two frames at most, and then the last one's truth, as RGB from 0 to 255."""
    height, width = (2 * int(side / camera.zoom / 2) + 10 for side in size)
    if kind in ("beads", "leaves") and rng.random() < 0.6:
        # Scenes that look like noise matter most where there is little of it.
        camera.sigma = spread(rng, 0.4, 3)
    lights = [
        camera.sense(scene) for scene in scenes.draw(rng, kind, (height, width), count, photos)
    ]
    raws = [camera.noisy(rng, light) for light in lights]
    if count > 1 and rng.random() < 0.1:
        # Some of the noise is the sensor's own pattern, and stands still.
        fixed, share = camera.noisy(rng, lights[-1]) - lights[-1], rng.random()
        raws = [
            light + (1 - share) ** 0.5 * (raw - light) + share**0.5 * fixed
            for light, raw in zip(lights, raws, strict=True)
        ]
    developed = [
        255 * camera.develop(raw)[2 : size[0] + 2, 2 : size[1] + 2] for raw in [*raws, lights[-1]]
    ]
    frames = np.array(developed, np.float32)
    if rng.random() < 0.09:
        barred(rng, frames)
    if camera.stages & {"JPEG", "H.264"}:
        # More frames follow, so that the last is not always of one type.
        later = [*stored(frames[-3::-1])] if count > 2 and rng.random() < 0.6 else []
        frames[:-1] = camera.compress(rng, [*stored(frames[:-1]), *later])[:count]
        if rng.random() < 0.3 and min(size) > 32:
            frames = frames[:, 2 * rng.integers(4) :, 2 * rng.integers(4) :]
    return frames[-3:]


def views(rng: Rng, camera: Camera, frames: Array) -> Iterator[View]:
    """The layouts that users bring."""
    maxval, scale, sigma = 255, 1.0, camera.sigma if camera.is_white() else 0
    if not camera.stages & {"JPEG", "H.264"} and rng.random() < 0.15:
        maxval = 2 ** int(rng.choice([10, 12, 14, 16])) - 1
        scale = maxval / 255 / rng.choice([1, spread(rng, 1, maxval / 255)])

    def view(levels: Array, layout: str, white: float, **flags: bool) -> View:
        pixels = stored(levels * scale, maxval)
        return View(Clip(pixels[:-1], layout, maxval, **flags), pixels[-1], white * scale)

    rgb = view(frames, "rgb", sigma)
    if maxval == 255 and rng.random() < 0.07:
        short = stored(frames + [4, 2, 4]) & np.array([248, 252, 248], np.uint8)
        rgb = replace(rgb, clip=Clip(short[:-1], "rgb565"), white=0)
    yield rgb
    yuv = np.array([mixed(frame, TO_YUV) for frame in frames]) + np.array([0, 128, 128], np.float32)
    luma, white = (
        (frames[..., 1], sigma)
        if rng.random() < (0.8 if sigma else 0.2)
        else (yuv[..., 0], 0.669 * sigma)
    )
    is_limited = maxval == 255 and rng.random() < 0.15
    if is_limited:
        luma, white = 16 + luma * 219 / 255, white * 219 / 255
    yield view(luma, "gray", white, is_limited=is_limited)
    chroma = yuv[..., 1:]
    if rng.random() < 0.25:
        pairs = ((chroma[:, :, ::2] + chroma[:, :, 1::2]) / 2).reshape(luma.shape)
        if maxval == 255:
            yield view(np.stack([luma, pairs], -1), "yuyv", white, is_limited=is_limited)
    elif rng.random() < 0.6:
        if rng.random() < 0.75:
            chroma = np.array([resized(frame.copy(), 0.5) for frame in chroma])
        yield view(np.concatenate([chroma[..., 0], chroma[..., 1]], 1), "gray", 0, is_chroma=True)


def raw_view(
    rng: Rng, size: scenes.Size, count: int, photos: list[list[Array]], shot: float | None = None
) -> View:
    """A sensor's own output, whose pattern the flags may not match."""
    maxval, gains = 2 ** int(rng.choice([8, 10, 12, 14])) - 1, rng.uniform(0.3, 1, 4)
    tile = [BAYER, QUAD_BAYER, RGB_IR][rng.choice(3, p=[0.6, 0.2, 0.2])]
    camera = Camera(set(), spread(rng, 0.3, 25), rng.choice([0, rng.uniform(0.5, 1)]))
    if shot is not None:
        camera.shot, camera.mid_grey = shot, 0.22
    power, black, lights = rng.choice([1, 2.2]), rng.choice([0, 1 / 16]), []
    gains[1], turns, exposure = (
        1,
        rng.integers(2, size=2) * 2 - 1,
        rng.choice([1, spread(rng, 0.1, 1)]),
    )
    for scene in scenes.draw(rng, scenes.kind(rng), size, count, photos):
        light = np.dstack([scene, scene.mean(-1) / 2]) ** power * gains
        lights.append(mosaic(light, tile)[:: turns[0], :: turns[1]].astype(np.float32))
    frames = np.array([*(camera.noisy(rng, light) for light in lights), lights[-1]])
    pixels = stored((frames * exposure * (1 - black) + black) * maxval, maxval)
    layout = "bayer" if rng.random() < 0.6 else "gray"
    is_white = camera.is_white() and layout == "bayer" and tile is BAYER
    white = camera.sigma / 255 * exposure * (1 - black) * maxval if is_white else 0
    return View(Clip(pixels[:-1], layout, maxval), pixels[-1], white)


def draw(seed: int, photos: list[list[Array]]) -> list[Lesson]:
    rng = np.random.default_rng(seed)
    is_small = rng.random() < 0.12
    height, width = (
        2 * int(spread(rng, 2, 90) if is_small else spread(rng, 75, 160)) for _ in "hw"
    )
    is_video = rng.random() < 0.25
    if rng.random() < 0.1:
        return list(study(raw_view(rng, (height + 32, width + 32), 1 + is_video, photos), set()))
    camera = cameras.draw(rng, is_video)
    count = int(spread(rng, 2, 16)) if is_video and "H.264" in camera.stages else 1 + is_video
    if count > 4:
        height, width = min(height, 192), min(width, 192)
    frames = shoot(rng, camera, scenes.kind(rng), (height, width), count, photos)
    return [lesson for view in views(rng, camera, frames) for lesson in study(view, camera.stages)]


def real(
    seed: int, pairs: list[tuple[str, Array, Array]], photos: list[list[Array]]
) -> list[Lesson]:
    """A crop of a real photo, or its noise on another scene. Its camera counts as a stage."""
    rng = np.random.default_rng([seed, 1])
    name, *pair = pairs[rng.integers(len(pairs))]
    turns, flip = rng.integers(4), rng.choice([-1, 1])
    frames = np.array([np.rot90(picture, int(turns))[:, ::flip] for picture in pair], np.float32)
    height, width = (2 * min(int(spread(rng, 80, 200)), side // 2) for side in frames.shape[1:3])
    top, left = rng.integers(np.array(frames.shape[1:3]) - [height, width] + 1)
    noisy, truth = frames[:, top : top + height, left : left + width]
    noise = (noisy - truth) * spread(rng, 0.4, 1.8)
    if rng.random() < 0.5:
        truth = 255 * blurred(scenes.photo(rng, (height, width), photos), spread(rng, 0.6, 2)).clip(
            0, 1
        )
    frames, camera = np.array([truth + noise, truth]), Camera({name}, 0)
    return [lesson for view in views(rng, camera, frames) for lesson in study(view, camera.stages)]


def of_seed(
    folders: tuple[Path, ...], without: tuple[str, ...], pairs: Path | None, seed: int
) -> list[Lesson]:
    """One scene in 16 has a real camera's noise, if there are pairs to take that from."""
    photos = workers.photos(folders, without)
    return (
        real(seed, workers.pairs(pairs), photos) if pairs and seed % 16 == 0 else draw(seed, photos)
    )
