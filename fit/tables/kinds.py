"""Ten kinds of noise that the estimator is judged on. The random cameras share none of this code.

Each takes an 8-bit RGB photo, and returns it noisy and true. The truth has been through the same
steps without the noise or the compression.
"""

from collections.abc import Callable

import cv2
import numpy as np

from .library import Array
from .pictures import BAYER, Rng, blurred, jpeg, mosaic, resized, stored

STRENGTHS = (2, 6, 12, 24)

Pair = tuple[Array, Array]
Kind = Callable[[Array, float, Rng], Pair]


def white(photo: Array, sigma: float, rng: Rng) -> Pair:
    return stored(rng.normal(photo, sigma)), photo


def demosaiced(photo: Array, sigma: float, rng: Rng, code: int = cv2.COLOR_BayerBG2RGB) -> Pair:
    noisy, truth = white(mosaic(photo, BAYER), sigma, rng)
    return cv2.cvtColor(noisy, code), cv2.cvtColor(truth, code)


def edge_aware(photo: Array, sigma: float, rng: Rng) -> Pair:
    return demosaiced(photo, sigma, rng, cv2.COLOR_BayerBG2RGB_VNG)


def sharpened(photo: Array, sigma: float, rng: Rng) -> Pair:
    noisy, truth = (soft.astype(np.float32) for soft in demosaiced(photo, sigma, rng))
    return stored(2 * noisy - blurred(noisy, 1.2)), stored(2 * truth - blurred(truth, 1.2))


def enlarged(photo: Array, sigma: float, rng: Rng) -> Pair:
    noisy, truth = white(resized(photo, 0.5), sigma, rng)
    return resized(noisy, 2, cv2.INTER_CUBIC), resized(truth, 2, cv2.INTER_CUBIC)


def compressed(photo: Array, sigma: float, rng: Rng) -> Pair:
    noisy, truth = demosaiced(photo, sigma, rng)
    return jpeg(noisy, 85), truth


def photons(photo: Array, sigma: float, rng: Rng) -> Pair:
    """In linear light, where mid grey is level 56."""
    levels, each = 255 * (photo / 255) ** 2.2, sigma**2 / 56
    return stored(each * rng.poisson(levels / each)), stored(levels)


def gamma(photo: Array, sigma: float, rng: Rng) -> Pair:
    """Shot noise and read noise, then a demosaic and a gamma curve."""
    light, each = (mosaic(photo, BAYER) / 255) ** 2.2, (sigma / 255) ** 2
    sensed = rng.normal(each * rng.poisson(light / each), 2 * each)
    linear = [
        cv2.cvtColor(stored(65535 * raw, 65535), cv2.COLOR_BayerBG2RGB) for raw in (sensed, light)
    ]
    noisy, truth = (stored(255 * (picture / 65535) ** (1 / 2.2)) for picture in linear)
    return noisy, truth


def colour_only(photo: Array, sigma: float, rng: Rng) -> Pair:
    orange, green = rng.normal(0, sigma, (2, *photo.shape[:2], 1))
    return stored(photo + orange * [1, 0, -1] + green * [-0.7, 0.7, -0.7]), photo


def letterboxed(photo: Array, sigma: float, rng: Rng) -> Pair:
    """Bars an eighth of the height, with a noise of 1."""
    rows = np.arange(len(photo))[:, None, None]
    is_bar = np.minimum(rows, rows[::-1]) < len(photo) // 8
    truth = np.where(is_bar, np.uint8(16), photo)
    return stored(rng.normal(truth, np.where(is_bar, 1, sigma))), truth


KINDS: dict[str, Kind] = {
    "white": white,
    "bilinear demosaic": demosaiced,
    "edge-aware demosaic": edge_aware,
    "demosaiced and sharpened": sharpened,
    "enlarged": enlarged,
    "demosaiced, then JPEG": compressed,
    "photons": photons,
    "photons, demosaic and gamma": gamma,
    "colour only": colour_only,
    "letterboxed": letterboxed,
}
