"""The settings of the papers' filters, for images and streams alike."""

import os
import warnings
from typing import Literal

from . import _native

Sweep = Literal["simultaneous", "four-color"]
Border = Literal["replicate", "keep"]
BankFile = str | os.PathLike[str]

BANK_BYTES = 1 << 20


def settings(
    kernel: str,
    bank: BankFile | None,
    iterations: int | None,
    sweep: Sweep | None,
    border: Border,
    step: float,
    fraction_bits: int,
) -> _native.Filter:
    if bank is not None and kernel != "wmc":
        raise ValueError("pass a kernel or a bank, not both")
    text = None if bank is None else read_bank(bank)
    found = _native.Filter.kernel(kernel, text, iterations, sweep, border, step, fraction_bits)
    if not found.is_stable():
        warnings.warn(
            f"{kernel} with the simultaneous sweep does not damp checkerboard patterns; "
            'use sweep="four-color"',
            stacklevel=3,
        )
    return found


def read_bank(path: BankFile) -> str:
    with open(os.fspath(path), "rb") as file:
        data = file.read(BANK_BYTES + 1)
    if len(data) > BANK_BYTES:
        raise ValueError(f"{path} is over 1 MiB, which no bank is")
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        raise ValueError(f"{path} is UTF-16; save it as UTF-8")
    # Only a comment can hold other than ASCII, so its encoding does not matter.
    return data.decode(errors="replace")
