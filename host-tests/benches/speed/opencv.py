"""OpenCV's edge-preserving filters, for the benchmark.

opencv.py time FILTER THREADS IMAGE        the best time, in milliseconds
opencv.py quality FILTER CLEAN NOISY ...   the best mean PSNR of a small search
"""

import itertools
import sys
import time
from collections.abc import Callable

import cv2
import numpy as np
from cv2.typing import MatLike

Filter = Callable[[MatLike, float, float], MatLike]
Settings = list[tuple[float, float]]


def grid(first: list[float], second: list[float]) -> Settings:
    return list(itertools.product(first, second))


def bilateral(size: int) -> tuple[Filter, Settings]:
    return (
        lambda image, colour, space: cv2.bilateralFilter(image, size, colour, space),
        grid([50, 65, 80, 100, 150, 300], [1, 1.5, 2, 3]),
    )


# The first setting of each is the one that is timed.
FILTERS: dict[str, tuple[Filter, Settings]] = {
    "median 3x3": (lambda image, _, __: cv2.medianBlur(image, 3), [(0, 0)]),
    "median 5x5": (lambda image, _, __: cv2.medianBlur(image, 5), [(0, 0)]),
    "Gaussian 5x5": (
        lambda image, sigma, _: cv2.GaussianBlur(image, (5, 5), sigma),
        grid([0, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.5], [0]),
    ),
    "bilateral 5x5": bilateral(5),
    "bilateral 7x7": bilateral(7),
    "guided": (
        lambda image, radius, eps: cv2.ximgproc.guidedFilter(image, image, int(radius), eps),
        grid([2, 1, 3], [1000, 2000, 4000, 8000, 60000]),
    ),
    "domain transform": (
        lambda image, space, colour: cv2.ximgproc.dtFilter(image, image, space, colour),
        grid([3, 1.5, 2, 5, 10], [100, 200, 400, 1600]),
    ),
}


def read(path: str) -> MatLike:
    image = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
    if image is None:
        sys.exit(f"cannot read {path}")
    return image


def best_time(name: str, threads: int, image: MatLike) -> float:
    apply, settings = FILTERS[name]
    cv2.setNumThreads(threads)
    times: list[float] = []
    while len(times) < 2 or sum(times) < 0.1:
        start = time.perf_counter()
        apply(image, *settings[0])
        times.append(time.perf_counter() - start)
    return min(times) * 1e3


def best_quality(name: str, images: list[MatLike]) -> float:
    apply, settings = FILTERS[name]
    pairs = list(zip(images[::2], images[1::2], strict=True))
    return max(
        float(np.mean([cv2.PSNR(clean, apply(noisy, *setting)) for clean, noisy in pairs]))
        for setting in settings
    )


def main() -> None:
    match sys.argv[1:]:
        case ["time", name, threads, path]:
            print(best_time(name, int(threads), read(path)))
        case ["quality", name, *paths]:
            print(best_quality(name, [read(path) for path in paths]))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
