"""The library, through the crate in the folder above."""

import ctypes
import functools
import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class _Clip(ctypes.Structure):
    _fields_ = [
        ("format", ctypes.c_char * 16),
        *((name, ctypes.c_size_t) for name in ("width", "height", "frames")),
        ("maxval", ctypes.c_uint16),
        *((name, ctypes.c_bool) for name in ("is_chroma", "is_limited")),
        ("bytes", ctypes.c_void_p),
    ]


@functools.cache
def _native() -> ctypes.CDLL:
    return ctypes.CDLL(os.environ["HALFWIN_FIT_LIBRARY"])


@dataclass(frozen=True)
class Clip:
    """Frames of one plane, with the shape (frames, height, width) or one more axis for channels."""

    frames: Array
    layout: str = "gray"
    maxval: int = 255
    is_chroma: bool = False
    is_limited: bool = False

    @classmethod
    def still(cls, picture: Array) -> "Clip":
        return cls(picture[None], "rgb" if picture.ndim == 3 else "gray")

    def last(self) -> "Clip":
        return replace(self, frames=self.frames[-1:])

    def denoised(self, sigma: float, chroma: float = 1) -> Array:
        """The last frame, after `best`."""
        frame = self._stored(self.frames[-1:]).copy()
        _native().denoise(self._lend(frame), ctypes.c_double(sigma), ctypes.c_double(chroma))
        if self.layout == "rgb565":
            frame = np.stack([frame >> 8 & 248, frame >> 3 & 252, frame << 3 & 248], -1)
        return np.asarray(frame[0])

    def observed(self) -> tuple[Array, int]:
        """The rule's inputs for the last frame, and the logarithm that they refer to."""
        frames = self._stored(self.frames)
        inputs, reference = np.empty(1 << 13, np.int16), ctypes.c_int32()
        count = _native().observe(self._lend(frames), inputs.ctypes, ctypes.byref(reference))
        return inputs[:count].copy(), reference.value

    def estimated(self, chroma: "Clip | None" = None, fits_shot: bool = False) -> Array:
        """Each frame's sigma, chroma strength, gain and black level. `chroma` is U, V, U, V..."""
        frames, readings = self._stored(self.frames), np.empty((len(self.frames), 4))
        planes = chroma._stored(chroma.frames) if chroma else frames
        other = chroma._lend(planes) if chroma else None
        _native().estimate(self._lend(frames), other, ctypes.c_bool(fits_shot), readings.ctypes)
        return readings

    def _stored(self, frames: Array) -> Array:
        if self.layout == "rgb565":
            red, green, blue = np.moveaxis(frames.astype(np.uint16), -1, 0)
            return np.ascontiguousarray(red >> 3 << 11 | green >> 2 << 5 | blue >> 3)
        return np.ascontiguousarray(frames, np.uint8 if self.maxval < 256 else np.uint16)

    def _lend(self, frames: Array) -> Any:
        narrow = {"gray": "gray8", "rgb": "rgb888", "bayer": "bayer8", "rgb565": "rgb565_le"}
        name = narrow.get(self.layout, self.layout) if self.maxval < 256 else f"{self.layout}16_le"
        count, height, width = frames.shape[:3]
        shape = (width, height, count, self.maxval, self.is_chroma, self.is_limited)
        return ctypes.byref(_Clip(name.encode(), *shape, frames.ctypes.data))
