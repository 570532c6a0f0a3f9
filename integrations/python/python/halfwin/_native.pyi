from typing import final

import numpy as np
from numpy.typing import NDArray

from ._arrays import Shape

__all__ = ["VERSION", "Filter", "Stream", "apply", "curvature", "estimate"]

VERSION: str

@final
class Filter:
    @staticmethod
    def denoise(
        preset: str,
        noise: float | None,
        chroma: float | None,
        shot_noise: float | str | None,
        black_level: int,
    ) -> Filter: ...
    @staticmethod
    def kernel(
        kernel: str,
        bank: str | None,
        iterations: int | None,
        sweep: str | None,
        border: str,
        step: float,
        fraction_bits: int,
    ) -> Filter: ...
    @staticmethod
    def flow(scale: float, time_step: float, iterations: int) -> Filter: ...
    def is_stable(self) -> bool: ...

@final
class Stream:
    def __new__(cls, filter: Filter, shape: Shape) -> Stream: ...
    def push(self, line: NDArray[np.uint8]) -> NDArray[np.uint8] | None: ...
    def flush(self) -> NDArray[np.uint8] | None: ...

def apply(
    filter: Filter,
    shape: Shape,
    input: NDArray[np.uint8] | None,
    output: NDArray[np.uint8],
    threads: int | None,
) -> str | None: ...
def estimate(
    filter: Filter, shape: Shape, input: NDArray[np.uint8]
) -> tuple[tuple[float, float, float, int], str | None]: ...
def curvature(
    measure: str, white: float, shape: Shape, input: NDArray[np.uint8]
) -> NDArray[np.float32]: ...
