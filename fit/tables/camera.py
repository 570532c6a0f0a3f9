"""Cameras drawn at random, stage by stage."""

from collections.abc import Callable
from dataclasses import dataclass, field

import cv2
import numpy as np

from .library import Array
from .pictures import (
    BAYER,
    TO_RGB,
    TO_YUV,
    Rng,
    blurred,
    h264,
    joined,
    jpeg,
    mixed,
    mosaic,
    normal,
    planes,
    resized,
    spread,
    stored,
)

Step = Callable[[Array], Array]

# How likely each stage is: in a camera that has most of them, and otherwise.
STAGES = {
    "demosaic": (0.95, 0.45),
    "white balance": (0.8, 0.1),
    "colour matrix": (0.7, 0.1),
    "gamma": (0.9, 0.18),
    "smoothing": (0.7, 0.08),
    "sharpening": (0.5, 0.15),
    "resizing": (0.15, 0.2),
    "subsampling": (0.15, 0.08),
    "JPEG": (0.6, 0.18),
    "H.264": (0.06, 0.04),
}


@dataclass
class Camera:
    """Without noise, its steps before and after the sensor leave a scene nearly as it was."""

    stages: set[str]
    # At mid grey, in 255ths of the range.
    sigma: float
    # The share of that noise's variance that grows with the light.
    shot: float = 0
    # What the sensor's white noise goes through.
    grain: list[Step] = field(default_factory=list)
    before: list[Step] = field(default_factory=list)
    after: list[Step] = field(default_factory=list)
    # The picture's size over the scene's.
    zoom: float = 1
    mid_grey: float = 0.5

    def is_white(self) -> bool:
        return not (self.stages or self.shot or self.grain)

    def sense(self, scene: Array) -> Array:
        for step in self.before:
            scene = step(scene)
        return scene

    def noisy(self, rng: Rng, light: Array) -> Array:
        # Gamma stretches the noise at mid grey.
        sigma = self.sigma / 255 * (self.mid_grey / 0.5) ** 0.5
        gain, noise = self.shot * sigma**2 / self.mid_grey, normal(rng, light.shape)
        for step in self.grain:
            noise = step(noise)
        if gain > 0.004 and not self.grain:
            light = (gain * rng.poisson(light.clip(0) / gain)).astype(np.float32)
            return np.asarray(light + sigma * (1 - self.shot) ** 0.5 * noise)
        return np.asarray(
            light + np.sqrt(gain * light.clip(0) + (1 - self.shot) * sigma**2) * noise
        )

    def develop(self, raw: Array) -> Array:
        for step in self.after:
            raw = step(raw.astype(np.float32, copy=False).clip(0, 1))
        return raw.clip(0, 1)

    def compress(self, rng: Rng, frames: list[Array]) -> list[Array]:
        """Of 8-bit RGB."""
        if "JPEG" in self.stages:
            quality, sampling = (
                round(101 - spread(rng, 2, 40)),
                int(rng.choice([420, 420, 422, 444])),
            )
            frames = [jpeg(frame, quality, sampling) for frame in frames]
        if "H.264" in self.stages:
            crf, preset = int(rng.integers(12, 32)), str(rng.choice(["veryfast", "medium"]))
            coded = h264([planes(frame) for frame in frames], crf, preset)
            frames = [joined(*frame) for frame in coded]
        return frames


def draw(rng: Rng, is_video: bool, required: str | None = None) -> Camera:
    family = rng.choice(3, p=[0.23, 0.51, 0.26])
    stages = {name for name, odds in STAGES.items() if family < 2 and rng.random() < odds[family]}
    if is_video and rng.random() < 0.45:
        stages.add("H.264")
    stages |= {required} if required else set()
    camera = Camera(stages, 0 if rng.random() < 0.07 else spread(rng, 0.7, 32 if stages else 64))
    if not stages and rng.random() < 0.5:
        return camera
    if rng.random() < (0.85 if "gamma" in stages else 0.35 if stages else 0.65):
        camera.shot = float(rng.choice([1, rng.uniform(0.3, 1)]))
    if "demosaic" not in stages and rng.random() < 0.3:
        camera.grain.append(tinted(rng))
    if "demosaic" not in stages and rng.random() < 0.15:
        camera.grain.append(coarsened(rng))

    if rng.random() < (0.65, 0.1, 0.1)[family]:
        # A sensor of many pixels outresolves its lens.
        softness = spread(rng, 0.5, 2.2)
        camera.before.append(lambda scene: blurred(scene, softness))
    if "gamma" in stages or (camera.shot and rng.random() < 0.65):
        camera.mid_grey = 0.22
        camera.before.append(lambda scene: cv2.pow(scene, 2.2))
    if "colour matrix" in stages:
        matrix = colour_matrix(rng)
        camera.before.append(lambda scene: mixed(scene, np.linalg.inv(matrix)))
    if "white balance" in stages:
        gains = np.diag(np.array([rng.uniform(1.1, 2.4), 1, rng.uniform(1.1, 2.4)], np.float32))
        camera.before.append(lambda scene: mixed(scene, np.linalg.inv(gains)))
    if "demosaic" in stages:
        camera.before.append(lambda scene: mosaic(scene, BAYER))
        camera.after.append(demosaic(rng, "gamma" in stages))
    if "white balance" in stages:
        camera.after.append(lambda picture: mixed(picture, gains))
    if "colour matrix" in stages:
        camera.after.append(lambda picture: mixed(picture, matrix))
    if "gamma" in stages:
        toe = rng.choice([0, spread(rng, 0.001, 0.03)])
        low, high = toe ** (1 / 2.2), (1 + toe) ** (1 / 2.2)
        camera.after.append(
            lambda light: (cv2.pow(light + float(toe), 1 / 2.2) - float(low)) / float(high - low)
        )
    if "smoothing" in stages:
        camera.after.append(smoothing(rng, camera.sigma))
    if "sharpening" in stages:
        camera.after.append(sharpening(rng))
    if "resizing" in stages:
        camera.zoom = rng.choice(
            [2, spread(rng, 1.1, 3.2), spread(rng, 0.55, 0.95)], p=[0.35, 0.4, 0.25]
        )
        methods = [cv2.INTER_CUBIC, cv2.INTER_LINEAR, cv2.INTER_LANCZOS4, cv2.INTER_NEAREST]
        method = (
            int(rng.choice(methods, p=[0.4, 0.25, 0.15, 0.2]))
            if camera.zoom > 1
            else cv2.INTER_AREA
        )
        camera.after.append(lambda picture: resized(picture, camera.zoom, method))
    if "subsampling" in stages:
        camera.after.append(subsampled)
    return camera


def tinted(rng: Rng) -> Step:
    """Noise that is mostly in brightness, as film's is, or mostly in colour."""
    weak = rng.choice([0, spread(rng, 0.05, 0.8)])
    luma, chroma = (weak, 1) if rng.random() < 0.6 else (1, weak)
    grey = np.full((3, 3), 1 / 3) if rng.random() < 0.6 else np.tile(TO_YUV[0], (3, 1))
    colours = (np.eye(3) - grey) @ (np.eye(3) + 0.25 * rng.standard_normal((3, 3)))
    matrix = np.asarray(1.7 * luma * grey + chroma * colours, np.float32)
    return lambda noise: mixed(noise, matrix)


def coarsened(rng: Rng) -> Step:
    radius, rest = spread(rng, 0.4, 1.3), rng.choice([0, rng.uniform(0, 0.5)])
    return lambda noise: blurred(noise, radius) * (1 + radius) + float(rest) * noise


def colour_matrix(rng: Rng) -> Array:
    leak = rng.uniform(0.05, 0.4) * rng.uniform(0.3, 1.7, (3, 3)) * (1 - np.eye(3))
    return np.asarray(np.diag(1 + leak.sum(1)) - leak, np.float32)


def demosaic(rng: Rng, is_linear: bool) -> Step:
    method = rng.choice(4, p=[0.38, 0.15, 0.25, 0.22])

    def step(raw: Array) -> Array:
        # OpenCV's method of a variable number of gradients takes only 8 bits.
        if method == 2 and not is_linear:
            return (
                cv2.cvtColor(stored(255 * raw), cv2.COLOR_BayerBG2RGB_VNG).astype(np.float32) / 255
            )
        code = cv2.COLOR_BayerBG2RGB_EA if method == 1 else cv2.COLOR_BayerBG2RGB
        picture: Array = cv2.cvtColor(stored(65535 * raw, 65535), code).astype(np.float32) / 65535
        if method < 2:
            return picture
        # As most cameras do: colour differences stay smooth, and each pixel keeps what it sensed.
        smooth = blurred(picture - picture[..., 1:2], 0.9)
        return np.asarray(smooth + (raw - mosaic(smooth, BAYER))[..., None])

    return step


def smoothing(rng: Rng, sigma: float) -> Step:
    """A camera's own denoiser: much for colour, and perhaps some for brightness."""
    radius, reach = spread(rng, 0.7, 5), spread(rng, 0.5, 3) * (sigma + 0.5) / 255
    method, amount = rng.choice(4), rng.uniform(0.4, 1)

    def step(picture: Array) -> Array:
        yuv = mixed(picture, TO_YUV)
        luma = smooth = yuv[..., 0].copy()
        if method == 1:
            smooth = blurred(luma, 0.8)
        elif method > 1:
            smooth = cv2.bilateralFilter(luma, 5, reach, 1.5)
        yuv = blurred(yuv, radius)
        yuv[..., 0] = luma + amount * (smooth - luma)
        return mixed(yuv, TO_RGB)

    return step


def sharpening(rng: Rng) -> Step:
    radius, amount, is_luma_only = spread(rng, 0.6, 2), spread(rng, 0.3, 1.6), rng.random() < 0.5

    def step(picture: Array) -> Array:
        detail = picture - blurred(picture, radius)
        return picture + amount * (mixed(detail, TO_YUV[:1])[..., None] if is_luma_only else detail)

    return step


def subsampled(picture: Array) -> Array:
    yuv = mixed(picture, TO_YUV)
    yuv[..., 1:] = cv2.resize(resized(yuv, 0.5), yuv.shape[1::-1])[..., 1:]
    return mixed(yuv, TO_RGB)
