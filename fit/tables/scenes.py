"""What a camera looks at: crops of photos and a few drawn scenes, still or moving."""

from collections.abc import Callable

import cv2
import numpy as np

from .library import Array
from .pictures import TO_RGB, TO_YUV, Rng, blurred, jpeg, mixed, normal, resized, spread

Size = tuple[int, int]


def field(rng: Rng, size: Size, cell: float) -> Array:
    """Smooth RGB noise of sigma about 1, with features `cell` pixels wide."""
    coarse = normal(rng, (int(size[0] / cell) + 2, int(size[1] / cell) + 2, 3))
    return cv2.resize(coarse, size[::-1], interpolation=cv2.INTER_CUBIC)


def saturated(picture: Array, amount: float) -> Array:
    return mixed(picture, TO_RGB @ np.diag(np.array([1, amount, amount], np.float32)) @ TO_YUV)


def photo(rng: Rng, size: Size, photos: list[list[Array]]) -> Array:
    """Each folder is as likely as any other."""
    folder = photos[rng.integers(len(photos))]
    picture = np.rot90(folder[rng.integers(len(folder))], int(rng.integers(4)))
    picture = picture[:, :: rng.choice([-1, 1])]
    zoom = rng.choice([1, spread(rng, 0.3, 0.9), spread(rng, 1.2, 3.5)], p=[0.47, 0.4, 0.13])
    wanted = [int(side / zoom) + 2 for side in size]
    short = [(0, max(0, want - have)) for want, have in zip(wanted, picture.shape, strict=False)]
    if any(after for _, after in short):
        picture = np.pad(picture, [*short, (0, 0)], "symmetric")
    top, left = (rng.integers(picture.shape[axis] - wanted[axis] + 1) for axis in (0, 1))
    picture = np.ascontiguousarray(picture[top : top + wanted[0], left : left + wanted[1]])
    if zoom != 1:
        picture = resized(picture, zoom, cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)
    if rng.random() < 0.2:
        picture = jpeg(picture, int(rng.integers(85, 99)))
    scene: Array = picture[: size[0], : size[1]].astype(np.float32) / 255
    if np.ptp(scene[0], axis=-1).max() < 0.01 and rng.random() < 0.8:
        tint = normal(rng, (3,)) * 0.1 + field(rng, size, 90) * 0.06
        scene = scene + blurred(scene, spread(rng, 0.3, 2)) * (tint - tint.mean(-1, keepdims=True))
    if rng.random() < 0.5:
        scene = saturated(scene, rng.uniform(0.4, 1.6))[..., rng.permutation(3)]
    if rng.random() < 0.4:
        scene = scene * rng.uniform(0.4, 1.3) + rng.uniform(-0.08, 0.12)
    return scene


def texture(rng: Rng, size: Size, photos: list[list[Array]]) -> Array:
    """Of some crops, the one whose calmest parts are the least calm."""

    def unrest(scene: Array) -> float:
        detail = np.abs(scene[..., 1] - blurred(scene[..., 1], 1))
        return float(np.quantile(resized(detail, 1 / 16), 0.1))

    return max((photo(rng, size, photos) for _ in range(8)), key=unrest)


def shapes(rng: Rng, size: Size) -> Array:
    """Discs and boxes on a smooth ground, which may be flat or dark."""
    is_dark = rng.random() < 0.25
    ground = spread(rng, 0.005, 0.08) if is_dark else rng.uniform(0.15, 0.85)
    slopes = rng.choice([0, 0.1, 0.3]) * ground * field(rng, size, spread(rng, 60, 300))
    scene: Array = np.ascontiguousarray(ground + saturated(slopes, 0.5), np.float32)
    for _ in range(int(spread(rng, 0.5, 30))):
        colour = (rng.uniform(0.1, 0.9) + 0.08 * normal(rng, (3,))).tolist()
        y, x = (int(rng.integers(side)) for side in size)
        reach = int(spread(rng, 4, 45))
        if rng.random() < 0.7:
            cv2.circle(scene, (x, y), reach, colour, -1)
        else:
            cv2.rectangle(scene, (x, y), (x + 2 * reach, y + reach), colour, -1)
    return blurred(scene, spread(rng, 0.4, 2)) if rng.random() < 0.5 else scene


def leaves(rng: Rng, size: Size, photos: list[list[Array]]) -> Array:
    """Discs of all sizes that hide each other, as foliage and gravel do, over part of a photo."""
    ground, colours = photo(rng, size, photos), photo(rng, (64, 64), photos).reshape(-1, 3)
    scene, least = resized(ground, 2, cv2.INTER_LINEAR), spread(rng, 1.5, 5)
    count = min(12000, int(size[0] * size[1] * spread(rng, 0.1, 1) / least**2))
    radii = np.minimum(least * rng.random(count) ** -0.5, 60).astype(int).tolist()
    shades = colours[rng.integers(len(colours), size=count)] * np.exp(
        spread(rng, 0.05, 0.5) * normal(rng, (count, 1))
    )
    shades += spread(rng, 0.005, 0.1) * normal(rng, (count, 3))
    places = (rng.random((count, 2)) * scene.shape[1::-1]).astype(int).tolist()
    for place, radius, shade in zip(places, radii, shades.tolist(), strict=True):
        cv2.circle(scene, place, radius, shade, -1)
    cover = (4 * field(rng, size, 150)[..., :1] + rng.uniform(0, 8)).clip(0, 1)
    return np.asarray(ground + cover * (resized(scene, 0.5) - ground))


def graphics(rng: Rng, size: Size) -> Array:
    """Text and lines on a flat ground."""
    scene = np.full((*size, 3), rng.integers(256), np.uint8)
    style = cv2.LINE_AA if rng.random() < 0.6 else cv2.LINE_8
    for _ in range(int(spread(rng, 3, 80))):
        start, end = ((int(rng.integers(-40, size[1])), int(rng.integers(size[0]))) for _ in "ab")
        colour, text = rng.integers(256, size=3).tolist(), bytes(rng.integers(48, 123, 24, "u1"))
        if rng.random() < 0.7:
            cv2.putText(scene, text.decode(), start, 0, spread(rng, 0.3, 1), colour, 1, style)
        else:
            cv2.line(scene, start, end, colour, int(rng.integers(1, 4)), style)
    return scene.astype(np.float32) / 255


def beads(rng: Rng, size: Size, count: int) -> list[Array]:
    """Small particles that wander, as under a microscope."""
    radius, step = spread(rng, 0.8, 3), spread(rng, 0.2, 4)
    number = int(size[0] * size[1] * spread(rng, 0.002, 0.08) / radius**2) + 1
    places = rng.random((number, 2)) * size
    contrast = (
        rng.choice([-1, 1]) * spread(rng, 0.03, 0.3) * rng.random(number) ** spread(rng, 0.3, 3)
    )
    ground, frames = rng.uniform(0.1, 0.8) + 0.02 * field(rng, size, 200)[..., 0], []
    for _ in range(count):
        places = (places + step * rng.standard_normal(places.shape)) % size
        spots = np.zeros(size, np.float32)
        np.add.at(spots, tuple(places.astype(int).T), contrast * 6.3 * radius**2)
        frames.append(np.dstack([ground + blurred(spots, radius)] * 3))
    return frames


def shifted(picture: Array, by: Array) -> Array:
    matrix, size = np.hstack([np.eye(2), by[:, None]]), picture.shape[1::-1]
    return cv2.warpAffine(picture, matrix, size, None, cv2.INTER_CUBIC, cv2.BORDER_REFLECT)


def moving(rng: Rng, still: Callable[[], Array], count: int) -> list[Array]:
    scene, kind = still(), rng.choice(5, p=[0.44, 0.24, 0.2, 0.07, 0.05])
    speed, times = rng.standard_normal(2) * spread(rng, 0.1, 10), range(1 - count, 1)
    if kind == 0 or count == 1:
        return [scene] * count
    if kind == 1:
        return [shifted(scene, speed * time) for time in times]
    if kind == 2:
        front, mask = (
            still(),
            np.float32(field(rng, scene.shape[:2], 100)[..., :1] > 0) * np.ones(3, "f4"),
        )
        moved = [(shifted(front, speed * time), shifted(mask, speed * time)) for time in times]
        return [scene + cover * (part - scene) for part, cover in moved]
    if kind == 3:
        return [still()] * (count - 1) + [scene]
    return [scene * rng.uniform(0.7, 1.2) for _ in times]


# How likely each kind of scene is.
KINDS = {"photo": 0.68, "shapes": 0.16, "leaves": 0.07, "graphics": 0.025, "beads": 0.065}


def kind(rng: Rng) -> str:
    return str(rng.choice(list(KINDS), p=list(KINDS.values())))


def draw(rng: Rng, kind: str, size: Size, count: int, photos: list[list[Array]]) -> list[Array]:
    """`count` frames of RGB."""

    def still() -> Array:
        if kind in ("photo", "leaves", "texture"):
            return {"photo": photo, "leaves": leaves, "texture": texture}[kind](rng, size, photos)
        return (shapes if kind == "shapes" else graphics)(rng, size)

    frames = beads(rng, size, count) if kind == "beads" else moving(rng, still, count)
    return [np.ascontiguousarray(frame, np.float32).clip(0, 1) for frame in frames]
