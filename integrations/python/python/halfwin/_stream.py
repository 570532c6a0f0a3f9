"""Filtering a line at a time."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Shape, as_bytes, plain
from ._settings import Denoising, Preset, Smoothing, smoothing

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack

Line = NDArray[np.uint8 | np.uint16]


class Stream:
    """Takes a frame a line at a time, as the hardware does, and can be a test bench's golden model.

    Make one with `Stream.denoise` or `Stream.filter`. `push` a frame's lines, and then `flush`.
    A frame's first line sets its width and channels, and its height is whatever was pushed.

    >>> model = Stream.filter("wmc", iterations=1)
    >>> model.push([10, 10, 10, 200, 200])
    >>> model.push([10, 90, 10, 200, 200]).tolist()
    [10, 10, 23, 200, 200]
    >>> len(model.flush())
    1
    """

    def __init__(self, settings: _native.Filter, bits: int | None, bayer: bool, yuyv: bool) -> None:
        self._settings, self._format = settings, (bits, bayer, yuyv)
        # The frame in progress, and its first line.
        self._frame: tuple[_native.Stream, Line] | None = None
        # The same of the last frame, which may have measured stripes for this one.
        self._last: tuple[_native.Stream, Line] | None = None

    @classmethod
    def denoise(
        cls,
        noise: float,
        preset: Preset = "best",
        *,
        bayer: bool = False,
        bits: int | None = None,
        yuyv: bool = False,
        **settings: "Unpack[Denoising]",
    ) -> "Stream":
        """With the settings of `halfwin.denoise`. For other noise, make another stream.

        The stripes of columns are measured on each frame, and taken off the next.
        """
        denoiser = _native.Filter.denoise({"noise": noise, "preset": preset, **settings})
        return cls(denoiser, bits, bayer, yuyv)

    @classmethod
    def filter(
        cls,
        kernel: str = "wmc",
        iterations: int | None = None,
        *,
        bayer: bool = False,
        bits: int | None = None,
        yuyv: bool = False,
        **settings: "Unpack[Smoothing]",
    ) -> "Stream":
        """With the settings of `halfwin.filter`."""
        return cls(smoothing(kernel, iterations, settings), bits, bayer, yuyv)

    def push(self, line: Line | Sequence[int] | Sequence[Sequence[int]]) -> Line | None:
        """Takes the next line, and returns a finished one once the filter's latency has passed.

        A line has the shape (W,) or (W, C). It is an array, or plain integers that fit `bits`,
        which is then 8 by default. A refused line changes nothing.
        """
        array = line if isinstance(line, np.ndarray) else self._from_integers(line)
        if array.ndim not in (1, 2) or array.size == 0 or array[0].size > 4:
            raise ValueError(
                f"pass a line of shape (W,) or (W, C), with C from 1 to 4, not {array.shape}"
            )
        image = plain(array[np.newaxis])
        kind = (array.shape, image.dtype)
        alike = self._last and (self._last[1].shape, self._last[1].dtype) == kind
        stream, first = (
            self._frame
            or (alike and self._last)
            or (
                _native.Stream(self._settings, Shape.of(image, *self._format)),
                image[0],
            )
        )
        if (array.shape, image.dtype) != (first.shape, first.dtype):
            raise ValueError(
                f"this frame's lines are {first.dtype} of shape {first.shape}, "
                f"not {image.dtype} of shape {array.shape}; flush ends a frame"
            )
        finished = stream.push(as_bytes(image))
        self._frame = stream, first
        return None if finished is None else finished.view(first.dtype).reshape(first.shape)

    def flush(self) -> list[Line]:
        """Ends the frame, and returns its remaining lines. The next line starts a new frame."""
        lines = []
        if self._frame:
            stream, first = self._frame
            while (line := stream.flush()) is not None:
                lines.append(line.view(first.dtype).reshape(first.shape))
        self._frame, self._last = None, self._frame or self._last
        return lines

    def reset(self) -> None:
        """Abandons the current frame. The next owes nothing to those before it."""
        self._frame = self._last = None

    def _from_integers(self, line: Sequence[Any]) -> Line:
        values, bits = np.asarray(list(line)), int(self._format[0] or 8)
        if values.size and values.dtype.kind not in "iu":
            raise TypeError(f"pass a line of integers, not of {values.dtype}")
        if np.any((values < 0) | (values >= 2**bits)):
            raise ValueError(f"a line's values must fit {bits} bits; set bits for deeper ones")
        return values.astype(np.uint8 if bits <= 8 else np.uint16)
