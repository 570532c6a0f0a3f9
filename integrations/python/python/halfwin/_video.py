"""Denoising frame after frame."""

import sys
from typing import TYPE_CHECKING

from numpy.typing import NDArray

from . import _native
from ._arrays import Pixel, Shape, plain, write
from ._settings import Denoising, Preset, Temporal

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


class Video:
    """Denoises one frame after another, using those that came before. It holds no frame back.

    temporal: "still" for a camera that stands still, or "moving" to follow motion too. With "off",
        the frames only help to measure the noise and the stripes of columns.

    The other keywords are those of `halfwin.denoise`. A frame of another shape starts afresh.

    >>> import numpy as np
    >>> video = Video("still", noise=5)
    >>> [int(video.denoise(np.full((4, 4), level, np.uint8))[0, 0]) for level in (100, 102, 200)]
    [100, 101, 200]
    """

    def __init__(
        self,
        temporal: Temporal = "still",
        noise: float | None = None,
        preset: Preset = "best",
        *,
        bayer: bool = False,
        bits: int | None = None,
        yuyv: bool = False,
        limited_range: bool = False,
        threads: int | None = None,
        **settings: "Unpack[Denoising]",
    ) -> None:
        keywords = {"temporal": temporal, "noise": noise, "preset": preset, **settings}
        self._video = _native.Video(_native.Filter.denoise(keywords), threads)
        self._format = bits, bayer, yuyv, limited_range

    def denoise(
        self, frame: NDArray[Pixel], *, out: NDArray[Pixel] | None = None
    ) -> NDArray[Pixel]:
        """Takes the next frame, and returns its result."""
        source = plain(frame)
        return write(self._video.apply, source, Shape.of(source, *self._format), frame.dtype, out)

    def reset(self) -> None:
        """Has the next frame owe nothing to those before it, as after a seek."""
        self._video.reset()

    @property
    def noise(self) -> float:
        """The sigma that the last frame was denoised with."""
        return self._video.noise()

    @property
    def specks_mended(self) -> int:
        """How many of the last frame's values were mended as specks."""
        return self._video.specks_mended()
