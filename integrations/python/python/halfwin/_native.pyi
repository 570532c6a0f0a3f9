from typing import final

import numpy as np
from numpy.typing import NDArray

from ._arrays import Shape

__all__ = ["VERSION", "Filter", "Stream", "Video", "apply", "curvature", "describe", "estimate"]

VERSION: str

@final
class Filter:
    @staticmethod
    def denoise(keywords: dict[str, object]) -> Filter: ...
    @staticmethod
    def kernel(keywords: dict[str, object]) -> Filter: ...
    @staticmethod
    def flow(keywords: dict[str, object]) -> Filter: ...
    def is_stable(self) -> bool: ...

@final
class Stream:
    def __new__(cls, filter: Filter, shape: Shape) -> Stream: ...
    def push(self, line: NDArray[np.uint8]) -> NDArray[np.uint8] | None: ...
    def flush(self) -> NDArray[np.uint8] | None: ...

@final
class Video:
    def __new__(cls, filter: Filter, threads: int | None) -> Video: ...
    def apply(
        self, shape: Shape, input: NDArray[np.uint8] | None, output: NDArray[np.uint8]
    ) -> str | None: ...
    def reset(self) -> None: ...
    def noise(self) -> float: ...

def apply(
    filter: Filter,
    threads: int | None,
    shape: Shape,
    input: NDArray[np.uint8] | None,
    output: NDArray[np.uint8],
) -> str | None: ...
def estimate(
    filter: Filter, shape: Shape, input: NDArray[np.uint8]
) -> tuple[tuple[float, float, float, int], str | None]: ...
def curvature(
    measure: str, white: float, shape: Shape, input: NDArray[np.uint8]
) -> NDArray[np.float32]: ...
def describe(name: str) -> list[tuple[str, str, str, list[str]]]: ...
