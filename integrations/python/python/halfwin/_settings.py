"""The types of the library's settings. Their ranges, defaults and help come from the library."""

import os
import textwrap
import warnings
from collections.abc import Callable
from typing import Literal, TypedDict, TypeVar

from . import _native

Preset = Literal["fast", "best"]
Temporal = Literal["off", "still", "moving"]
Stripes = Literal["off", "columns", "rows", "both"]
Auto = Literal["auto"] | None
Function = TypeVar("Function", bound=Callable[..., object])


class Denoising(TypedDict, total=False):
    """The settings of `denoise` that go by keyword only."""

    shot_noise: float | Auto
    black_level: int
    chroma: float | Auto
    specks: bool
    stripes: Stripes


class Smoothing(TypedDict, total=False):
    """The settings of `filter` that go by keyword only."""

    bank: str | os.PathLike[str] | None
    sweep: Literal["simultaneous", "four-color"] | Auto
    border: Literal["replicate", "keep"]
    step: float
    fraction_bits: int
    luma_only: bool


def smoothing(kernel: str, iterations: int | None, settings: Smoothing) -> _native.Filter:
    found = _native.Filter.kernel({"kernel": kernel, "iterations": iterations, **settings})
    if not found.is_stable():
        warnings.warn(
            f"{kernel} with the simultaneous sweep does not damp checkerboard patterns; "
            'use sweep="four-color"',
            stacklevel=3,
        )
    return found


def documented(function: Function) -> Function:
    """Puts the library's help in place of SETTINGS in the docstring."""
    lines = []
    for name, default, text, choices in _native.describe(function.__name__):
        text += f". One of {', '.join(choices)}" if choices else ""
        text += f". By default, {default}" if default else ""
        lines += textwrap.wrap(f"{name}: {text}.", 96, subsequent_indent="    ")
    before, _, after = (function.__doc__ or "").partition("SETTINGS")
    function.__doc__ = before + before[before.rfind("\n") :].join(lines) + after
    return function
