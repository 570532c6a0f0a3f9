"""From the caller's arrays to the contiguous bytes that the native half takes."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Pixel = TypeVar("Pixel", bound=np.uint8 | np.uint16)


class Shape(NamedTuple):
    """What a line's bytes hold."""

    width: int
    channels: int
    item_bytes: int
    bits: int | None
    bayer: bool
    yuyv: bool
    limited_range: bool

    @classmethod
    def of(
        cls,
        image: NDArray[Any],
        bits: int | None,
        bayer: bool,
        yuyv: bool,
        limited_range: bool = False,
    ) -> "Shape":
        channels = image.shape[2] if image.ndim == 3 else 1
        return cls(
            image.shape[1],
            channels,
            image.itemsize,
            bits,
            bool(bayer),
            bool(yuyv),
            bool(limited_range),
        )


def checked(image: object) -> NDArray[Any]:
    if not isinstance(image, np.ndarray):
        raise TypeError(
            f"pass a NumPy array of uint8 or uint16, not {type(image).__name__}; "
            "numpy.asarray makes one"
        )
    refuse_mask(image)
    if image.dtype.kind != "u" or image.itemsize > 2:
        advice = "check that the values fit, and use .astype(numpy.uint16)"
        if image.dtype.kind == "f":
            advice = "for values from 0 to 1, use (image * 65535).round().astype(numpy.uint16)"
        raise TypeError(f"pass an array of uint8 or uint16, not {image.dtype}; {advice}")
    return image


def parts(array: object, is_stack: bool, are_channels_apart: bool) -> list[list[tuple[Any, ...]]]:
    """For each channel that is to be filtered by itself, or for all, the index of each picture."""
    shape = checked(array).shape
    if len(shape) - is_stack not in (2, 3) or 0 in shape:
        wanted = "(T, H, W) or (T, H, W, C)" if is_stack else "(H, W) or (H, W, C)"
        raise ValueError(f"pass an array of shape {wanted}, with at least one pixel, not {shape}")
    pictures: list[tuple[Any, ...]] = [(t,) for t in range(shape[0])] if is_stack else [()]
    if not are_channels_apart or len(shape) - is_stack == 2:
        return [pictures]
    return [[(*picture, ..., channel) for picture in pictures] for channel in range(shape[-1])]


def plain(array: object) -> NDArray[Any]:
    """The image, contiguous and in this machine's byte order. It is copied only if it must be."""
    image = checked(array)
    if image.ndim not in (2, 3) or image.size == 0 or (image.ndim == 3 and image.shape[2] > 4):
        raise ValueError(
            "pass an array of shape (H, W) or (H, W, C), with at least one pixel "
            f"and C from 1 to 4, not {image.shape}; denoise has channels_apart and stack for others"
        )
    return np.ascontiguousarray(image, image.dtype.newbyteorder("="))


def refuse_mask(array: NDArray[Any]) -> None:
    if isinstance(array, np.ma.MaskedArray):
        raise TypeError("a masked array's mask would be ignored; pass array.filled(value)")


def as_bytes(array: NDArray[Any]) -> NDArray[np.uint8]:
    """A view of a contiguous array."""
    return np.asarray(array).reshape(-1).view(np.uint8)


def check_out(out: object, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    wanted = f"out must be a NumPy array of {dtype} with shape {shape}"
    if not isinstance(out, np.ndarray):
        raise TypeError(f"{wanted}, not {type(out).__name__}")
    refuse_mask(out)
    if out.dtype.newbyteorder("=") != dtype:
        raise TypeError(f"{wanted}, not of {out.dtype}")
    if out.shape != shape:
        raise ValueError(f"{wanted}, not {out.shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")


def write(
    run: Callable[[Shape, NDArray[np.uint8] | None, NDArray[np.uint8]], str | None],
    source: NDArray[Any],
    shape: Shape,
    dtype: np.dtype[Pixel],
    out: NDArray[Pixel] | None,
    stacklevel: int = 3,
) -> NDArray[Pixel]:
    """Has `run` filter a plain image into `out`, or a new array, and passes its warning on."""
    if out is None:
        out = np.empty(source.shape, dtype)
    else:
        check_out(out, source.shape, source.dtype)

    is_plain = out.flags.c_contiguous and out.dtype.isnative
    if is_plain and not np.may_share_memory(source, out):
        warning = run(shape, as_bytes(source), as_bytes(out))
    elif is_plain and source.ctypes.data == out.ctypes.data:
        warning = run(shape, None, as_bytes(out))
    else:
        result = np.empty_like(source)
        warning = run(shape, as_bytes(source), as_bytes(result))
        out[...] = result
    if warning:
        warnings.warn(warning, stacklevel=stacklevel)
    return out
