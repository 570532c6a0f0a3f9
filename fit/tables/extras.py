"""More lessons on what the random cameras meet too seldom for the rule to learn it."""

from pathlib import Path

import numpy as np

from . import camera as cameras
from . import scenes, workers
from .camera import Camera
from .lessons import Lesson, View, raw_view, shoot, study, views
from .library import Array, Clip
from .pictures import TO_YUV, Rng, blurred, mixed, normal, spread, stored


def hard(folders: tuple[Path, ...], without: tuple[str, ...], seed: int) -> list[Lesson]:
    """Detail that looks like noise: texture all over, or clean video of beads."""
    rng, photos = np.random.default_rng([seed, 5]), workers.photos(folders, without)
    height, width = (2 * int(spread(rng, 75, 160)) for _ in "hw")
    if rng.random() < 0.12:
        camera = Camera({"H.264"}, rng.choice([0, spread(rng, 0.3, 3)]))
        frames = shoot(rng, camera, "beads", (height, width), int(spread(rng, 2, 8)), photos)
    else:
        camera = cameras.draw(rng, False, str(rng.choice(["demosaic", "resizing"])))
        frames = shoot(rng, camera, "texture", (height, width), 1, photos)
    return [lesson for view in views(rng, camera, frames) for lesson in study(view, camera.stages)]


def photons(folders: tuple[Path, ...], without: tuple[str, ...], seed: int) -> list[Lesson]:
    """A raw sensor or a microscope with little read noise, whose shadows look clean."""
    rng, photos = np.random.default_rng([seed, 6]), workers.photos(folders, without)
    height, width = (2 * int(spread(rng, 90, 200)) for _ in "hw")
    count, shot = 1 + (rng.random() < 0.25), 1 - spread(rng, 0.001, 0.2)
    if rng.random() < 0.3:
        return list(study(glowing(rng, (height, width), count, photos), set()))
    return list(study(raw_view(rng, (height, width), count, photos, shot), set()))


def glowing(rng: Rng, size: scenes.Size, count: int, photos: list[list[Array]]) -> View:
    """Stained cells on a dark ground, lit by a few photons."""
    patches = scenes.field(rng, size, spread(rng, 10, 60))[..., 0] - rng.uniform(0, 1.2)
    inside = scenes.photo(rng, size, photos)[..., 1].clip(0.02, 1) ** rng.uniform(0, 1)
    glow = (spread(rng, 1, 30) * patches).clip(0, 1) * inside + spread(rng, 0.001, 0.1)
    light = spread(rng, 20, 200) * blurred(glow.astype(np.float32), spread(rng, 0.5, 2))
    gain, black, read = spread(rng, 0.5, 20), rng.uniform(0, 12), spread(rng, 0.3, 3)
    frames = rng.normal(black + gain * rng.poisson(light / gain, (count, *size)), read)
    return View(Clip(stored(frames)), stored(black + light))


def rare(folders: tuple[Path, ...], without: tuple[str, ...], seed: int) -> list[Lesson]:
    """Skipped blocks, unlike planes, plain scenes, or beads through JPEG."""
    rng, photos = np.random.default_rng([seed, 7]), workers.photos(folders, without)
    height, width = (2 * int(spread(rng, 60, 150)) for _ in "hw")
    kind, camera = rng.choice(4, p=[0.25, 0.2, 0.35, 0.2]), Camera(set(), 0)
    if kind == 1:
        return list(study(unlike_planes(rng, (height, width), photos), set()))
    if kind == 2:
        return list(study(plain(rng, photos), set()))
    if kind == 3:
        camera.stages.add("JPEG")
        frames = shoot(rng, camera, "beads", (height, width), 1, photos)
    else:
        camera = (
            cameras.draw(rng, False) if rng.random() < 0.5 else Camera(set(), spread(rng, 2, 30))
        )
        frames = shoot(rng, camera, "photo", (height, width), 2, photos)
        # An encoder that sends only some blocks again, and keeps their noise.
        blocks = rng.random(np.array(frames.shape[1:3]) // 16 + 1) < rng.uniform(0.2, 0.9)
        is_kept = np.kron(blocks, np.ones((16, 16), bool))[: frames.shape[1], : frames.shape[2]]
        frames[0, is_kept] = frames[1, is_kept]
    return [lesson for view in views(rng, camera, frames) for lesson in study(view, camera.stages)]


def unlike_planes(rng: Rng, size: scenes.Size, photos: list[list[Array]]) -> View:
    """YUYV whose luma and chroma have white noise of unrelated strengths."""
    yuv = mixed(255 * scenes.draw(rng, scenes.kind(rng), size, 1, photos)[0], TO_YUV)
    truth = np.dstack([yuv[..., 0], 128 + yuv[:, ::2, 1:].reshape(size)])
    sigmas = [spread(rng, 0.7, 20) for _ in "yc"]
    noisy = stored(truth + normal(rng, truth.shape) * sigmas)
    return View(Clip(noisy[None], "yuyv"), stored(truth), sigmas[0])


def plain(rng: Rng, photos: list[list[Array]]) -> View:
    """White noise on a plain scene, in a small or narrow frame, or between bars."""
    height, width = (int(spread(rng, 6, 320)) for _ in "hw")
    truth, sigma = np.full((height, width), rng.uniform(5, 250)), spread(rng, 1.5, 50)
    if rng.random() < 0.4:
        kind = str(rng.choice(["shapes", "photo"]))
        truth = 255 * scenes.draw(rng, kind, (height, width), 1, photos)[0][..., 1]
    pair = np.array([truth + sigma * normal(rng, truth.shape), truth])
    if min(height, width) > 64 and rng.random() < 0.6:
        top, left = (int(side * rng.choice([0, rng.uniform(0, 0.25)])) for side in (height, width))
        inside = np.s_[:, top : height - top, left : width - left]
        boxed = np.full_like(pair, rng.choice([0, 16, 255]))
        boxed[inside] = pair[inside]
        pair = boxed
    return View(Clip(stored(pair[:1])), stored(pair[1]), sigma)


def shipped(seed: int) -> list[Lesson]:
    """White or blurred noise on the project's photos or a field, or unlike planes of a mosaic."""
    rng = np.random.default_rng([seed, 8])
    photos = workers.photos((Path(__file__).parents[2] / "data/photos",))[0]
    truth = photos[rng.integers(len(photos))][rng.integers(16) :, rng.integers(16) :]
    truth = np.ascontiguousarray(truth[:: rng.choice([-1, 1]), :: rng.choice([-1, 1]), 1])
    kind, sigma, noise = (
        rng.choice(3, p=[0.45, 0.35, 0.2]),
        spread(rng, 1.5, 30),
        normal(rng, truth.shape),
    )
    if kind < 2 and rng.random() < 0.2:
        truth = np.full_like(truth, rng.integers(60, 200))
    if kind == 1:
        noise = blurred(noise, spread(rng, 0.6, 1))
    if kind == 2:
        # The quietest plane must come to no harm.
        truth = stored(blurred(truth, spread(rng, 1, 30))[:256, :384])
        gains = rng.permutation([1, *(rng.choice([1, spread(rng, 1, 3)]) for _ in "gbr")])
        truth = stored(truth * np.tile(rng.uniform(0.4, 1, (2, 2)), (128, 192)))
        noise = noise[:256, :384] * np.tile(gains.reshape(2, 2), (128, 192))
    clip = Clip(stored(truth + sigma * noise)[None], "bayer" if kind == 2 else "gray")
    return list(study(View(clip, truth, 0 if kind == 1 else sigma), set()))


FAMILIES = (hard, photons, rare)
# A short second fit counts a lesson this often: of the cameras, of each family, and of `shipped`.
REPEATS = (1, 1, 4, 2, 16)
