"""The functions of whole images."""

import functools
import sys
import warnings
from typing import TYPE_CHECKING, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Pixel, Shape, as_bytes, check_out, parts, plain, write
from ._settings import Denoising, Preset, Smoothing, Temporal, documented, smoothing

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


class Estimate(TypedDict):
    """The keywords that tell `denoise` or `Stream.denoise` the noise."""

    noise: float
    chroma: float
    shot_noise: float
    black_level: int


@documented
def denoise(
    image: NDArray[Pixel],
    noise: float | None = None,
    preset: Preset = "best",
    *,
    bayer: bool = False,
    bits: int | None = None,
    yuyv: bool = False,
    limited_range: bool = False,
    channels_apart: bool = False,
    stack: bool = False,
    temporal: Temporal = "off",
    threads: int | None = None,
    out: NDArray[Pixel] | None = None,
    **settings: "Unpack[Denoising]",
) -> NDArray[Pixel]:
    """Removes sensor noise, and keeps what stands clear of it.

    SETTINGS
    limited_range: Grey or luma runs from 16 to 235, which matters to the measuring, and to stripes.
    channels_apart: Measure and filter each channel by itself, as for stains or spectral bands.
        There may then be any number of channels, and none is taken for alpha.
    stack: The first axis counts pictures, as in (T, H, W). Each is measured and filtered by itself,
        unless `temporal` says that they are the frames of a video.

    `help(halfwin)` describes images and the other keywords.
    """
    keywords = {"noise": noise, "preset": preset, "temporal": temporal, **settings}
    denoiser, is_video = _native.Filter.denoise(keywords), temporal not in ("off", None)
    if is_video and not stack:
        raise ValueError("temporal needs frames: pass them all with stack=True, or use Video")
    if channels_apart and (settings.get("chroma") not in (None, "auto") or bayer or yuyv):
        raise ValueError("channels_apart cannot be used with chroma, bayer or yuyv")
    if not (channels_apart or stack):
        return apply(denoiser, image, bits, bayer, yuyv, threads, out, limited_range)

    series = parts(image, stack, channels_apart)
    result = np.empty(image.shape, image.dtype)
    if out is not None:
        check_out(out, image.shape, image.dtype.newbyteorder("="))
    for places in series:
        alone = functools.partial(_native.apply, denoiser, threads)
        run = _native.Video(denoiser, threads).apply if is_video else alone
        for place in places:
            source = plain(image[place])
            shape = Shape.of(source, bits, bayer, yuyv, limited_range)
            write(run, source, shape, image.dtype, result[place])
    if out is None:
        return result
    out[...] = result
    return out


def estimate(
    image: NDArray[Pixel],
    *,
    shot_noise: float | Literal["auto"] | None = None,
    black_level: int = 0,
    bayer: bool = False,
    bits: int | None = None,
    yuyv: bool = False,
    limited_range: bool = False,
) -> Estimate:
    """Returns all that `denoise` would measure, as the keywords that give the same result.

    For the correlated noise of a processed photo, `noise` is the larger sigma that removes it. With
    `shot_noise`, it is the part which that leaves unexplained. "auto" gives a gain of 0 where the
    noise does not clearly grow with the level.
    """
    settings = _native.Filter.denoise({"shot_noise": shot_noise, "black_level": black_level})
    source = plain(image)
    shape = Shape.of(source, bits, bayer, yuyv, limited_range)
    (noise, chroma, gain, black), warning = _native.estimate(settings, shape, as_bytes(source))
    if warning:
        warnings.warn(warning, stacklevel=2)
    return Estimate(noise=noise, chroma=chroma, shot_noise=gain, black_level=black)


def estimate_noise(
    image: NDArray[Pixel],
    *,
    shot_noise: float | None = None,
    black_level: int = 0,
    bayer: bool = False,
    bits: int | None = None,
    yuyv: bool = False,
) -> float:
    """Returns only the `noise` of `estimate`, in the image's own levels."""
    return estimate(
        image, shot_noise=shot_noise, black_level=black_level, bayer=bayer, bits=bits, yuyv=yuyv
    )["noise"]


@documented
def filter(
    image: NDArray[Pixel],
    kernel: str = "wmc",
    iterations: int | None = None,
    *,
    bayer: bool = False,
    bits: int | None = None,
    yuyv: bool = False,
    threads: int | None = None,
    out: NDArray[Pixel] | None = None,
    **settings: "Unpack[Smoothing]",
) -> NDArray[Pixel]:
    """Smooths an image with one of the papers' filters, keeping edges.

    SETTINGS

    `help(halfwin)` describes images and the other keywords.
    """
    return apply(smoothing(kernel, iterations, settings), image, bits, bayer, yuyv, threads, out)


@documented
def flow(
    image: NDArray[Pixel],
    scale: float = 0.05,
    time_step: float = 0.1,
    iterations: int = 20,
    *,
    bayer: bool = False,
    bits: int | None = None,
    yuyv: bool = False,
    threads: int | None = None,
    out: NDArray[Pixel] | None = None,
) -> NDArray[Pixel]:
    """Diffuses along edges, by projected mean curvature flow. Red, green and blue move together.

    SETTINGS

    `help(halfwin)` describes images and the other keywords.
    """
    settings = _native.Filter.flow(
        {"scale": scale, "time_step": time_step, "iterations": iterations}
    )
    return apply(settings, image, bits, bayer, yuyv, threads, out)


def curvature(
    image: NDArray[Pixel],
    measure: str = "wmc",
    *,
    white: Literal[1, 255] = 255,
    bits: int | None = None,
    out: NDArray[np.float32] | None = None,
) -> NDArray[np.float32]:
    """Measures the surface whose height is the image, in each channel but alpha.

    measure: One of those that `halfwin curvature --help` lists, such as "mean" or "gaussian".
    white: The height of the largest level, in pixel widths.

    The sum of the result's magnitudes is the energy that the command prints.
    """
    source = plain(image)
    channels = np.atleast_3d(source)
    colours = 1 if channels.shape[2] < 3 else 3
    shape = source.shape if source.ndim == 2 else (*source.shape[:2], colours)
    if out is not None:
        check_out(out, shape, np.dtype(np.float32))
    planes = [np.ascontiguousarray(channels[..., index]) for index in range(colours)]
    grey = Shape.of(planes[0], bits, bayer=False, yuyv=False)
    maps = [_native.curvature(measure, white, grey, as_bytes(plane)) for plane in planes]
    values = np.stack(maps, axis=-1).reshape(shape)
    if out is None:
        return values
    out[...] = values
    return out


def apply(
    settings: _native.Filter,
    image: NDArray[Pixel],
    bits: int | None,
    bayer: bool,
    yuyv: bool,
    threads: int | None,
    out: NDArray[Pixel] | None,
    limited_range: bool = False,
) -> NDArray[Pixel]:
    source = plain(image)
    shape = Shape.of(source, bits, bayer, yuyv, limited_range)
    run = functools.partial(_native.apply, settings, threads)
    return write(run, source, shape, image.dtype, out, stacklevel=4)
