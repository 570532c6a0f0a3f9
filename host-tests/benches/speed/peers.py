"""OpenCV's and ffmpeg's denoisers, for the benchmark. A setting is numbers joined by commas.

peers.py search FILTER SIGMA CLEAN NOISY ...   the best mean PSNR that is found, and its setting
peers.py time FILTER SETTING IMAGE             the best time on one thread, in milliseconds
"""

import functools
import itertools
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from cv2.typing import MatLike

Setting = tuple[float, ...]


@dataclass
class Axis:
    """One parameter: its values in order, and the one to start from."""

    values: list[float]
    start: float

    @classmethod
    def strength(cls, start: float, most: float = 1e6) -> "Axis":
        values = {float(f"{min(start * 1.15**step, most):.3g}") for step in range(-30, 31)}
        return cls(sorted(values), start)


@dataclass
class Peer:
    """Its parameters for noise of some sigma, and either OpenCV's function or ffmpeg's filter."""

    axes: Callable[[float], list[Axis]]
    apply: Callable[..., MatLike] | str


def non_local_means(
    image: MatLike, h: float, patch: float, window: float, colour: float = 0
) -> MatLike:
    if image.ndim == 3:
        return cv2.fastNlMeansDenoisingColored(image, None, h, colour, int(patch), int(window))
    return cv2.fastNlMeansDenoising(image, None, h, int(patch), int(window))


def patches() -> list[Axis]:
    return [Axis([3, 5, 7, 9], 5), Axis([5, 7, 11, 15, 21], 11)]


def bilateral(size: int) -> Peer:
    return Peer(
        lambda sigma: [Axis.strength(3 * sigma), Axis.strength(1.5, 8)],
        lambda image, colour, space: cv2.bilateralFilter(image, size, colour, space),
    )


PEERS = {
    "OpenCV median": Peer(
        lambda _: [Axis([3, 5, 7], 3)], lambda image, size: cv2.medianBlur(image, int(size))
    ),
    "OpenCV Gaussian": Peer(
        lambda _: [Axis.strength(0.9), Axis([3, 5, 7, 9], 5)],
        lambda image, sigma, size: cv2.GaussianBlur(image, (int(size), int(size)), sigma),
    ),
    "OpenCV bilateral 5x5": bilateral(5),
    "OpenCV bilateral 9x9": bilateral(9),
    "OpenCV non-local means": Peer(
        lambda sigma: [Axis.strength(sigma), *patches()], non_local_means
    ),
    # Each picture stands alone, so the filter in time is all but off. Zero would mean its default.
    "ffmpeg hqdn3d": Peer(lambda sigma: [Axis.strength(sigma, 255)], "hqdn3d={0}:{1}:0.001:0.001"),
    "ffmpeg nlmeans": Peer(
        lambda sigma: [Axis.strength(0.6 * sigma, 30), *patches()], "nlmeans=s={0}:p={1}:r={2}"
    ),
}
# In colour, these take one more parameter: the strength for chroma.
HAVE_CHROMA = ["OpenCV non-local means", "ffmpeg hqdn3d"]


def ffmpeg(graph: str, image: MatLike, data: bytes) -> bytes:
    """Filters frames like `image`. ffmpeg's filters want YUV, which at full range loses least."""
    layout, size = "bgr24" if image.ndim == 3 else "gray", f"{image.shape[1]}x{image.shape[0]}"
    convert = "scale=flags=accurate_rnd+full_chroma_int"
    if image.ndim == 3 or "hqdn3d" in graph:
        graph = f"{convert},format=yuvj444p,{graph},{convert}"
    return run(
        f"-pix_fmt {layout} -s {size} -i - -vf {graph} -pix_fmt {layout} -f rawvideo -", data
    )


def run(flags: str, data: bytes) -> bytes:
    words = f"ffmpeg -v error -threads 1 -filter_threads 1 -f rawvideo {flags}"
    return subprocess.run(words.split(), input=data, stdout=subprocess.PIPE, check=True).stdout


def filtered(peer: Peer, setting: Setting, images: list[MatLike]) -> list[MatLike]:
    if not isinstance(peer.apply, str):
        return [peer.apply(image, *setting) for image in images]
    results: list[MatLike] = []
    for shape, group in itertools.groupby(images, lambda image: image.shape):
        alike = list(group)
        data = ffmpeg(peer.apply.format(*setting, 0), alike[0], np.stack(alike).tobytes())
        results += list(np.frombuffer(data, np.uint8).reshape(-1, *shape))
    return results


def search(
    name: str, sigma: float, clean: list[MatLike], noisy: list[MatLike]
) -> tuple[float, Setting]:
    """Walks along one axis at a time while that helps, until none does."""
    axes = PEERS[name].axes(sigma)
    if name in HAVE_CHROMA and clean[0].ndim == 3:
        axes.append(Axis.strength(sigma, 255))

    def setting(places: tuple[int, ...]) -> Setting:
        return tuple(axis.values[place] for axis, place in zip(axes, places, strict=True))

    @functools.cache
    def psnr(places: tuple[int, ...]) -> float:
        if not all(0 <= place < len(axis.values) for axis, place in zip(axes, places, strict=True)):
            return 0
        results = filtered(PEERS[name], setting(places), noisy)
        return float(np.mean([cv2.PSNR(*pair) for pair in zip(clean, results, strict=True)]))

    best = tuple(int(np.abs(np.subtract(axis.values, axis.start)).argmin()) for axis in axes)
    before = None
    while best != before:
        before = best
        for index, step in itertools.product(range(len(axes)), (1, -1)):
            while (
                psnr(moved := (*best[:index], best[index] + step, *best[index + 1 :]))
                > psnr(best) + 0.002
            ):
                best = moved
    return psnr(best), setting(best)


def best_time(job: Callable[[], object], least: int) -> float:
    times: list[float] = []
    while len(times) < least or sum(times) < 0.1:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times) * 1e3


def frame_time(peer: Peer, setting: Setting, image: MatLike) -> float:
    if not isinstance(peer.apply, str):
        cv2.setNumThreads(1)
        return best_time(lambda: filtered(peer, setting, [image]), 1)
    # hqdn3d takes no grey, so it gets three such planes. ffmpeg's own time is taken off.
    layout, planes, frames = ("yuv444p", 3, 12) if "hqdn3d" in peer.apply else ("gray", 1, 2)
    source = f"-pix_fmt {layout} -s {image.shape[1]}x{image.shape[0]} -i -"

    def job(graph: str) -> Callable[[], bytes]:
        flags = f"{source} -vf loop={frames - 1}:1,{graph} -f null -"
        return lambda: run(flags, image.tobytes() * planes)

    total = best_time(job(peer.apply.format(*setting, setting[0])), 2)
    return (total - best_time(job("null"), 2)) / (frames * planes)


def read(path: str) -> MatLike:
    image = cv2.imread(path, cv2.IMREAD_UNCHANGED)
    if image is None:
        sys.exit(f"cannot read {path}")
    return image


def main() -> None:
    match sys.argv[1:]:
        case ["search", name, sigma, *paths]:
            images = [read(path) for path in paths]
            psnr, setting = search(name, float(sigma), images[::2], images[1::2])
            print(psnr, ",".join(f"{value:g}" for value in setting))
        case ["time", name, text, path]:
            print(frame_time(PEERS[name], tuple(map(float, text.split(","))), read(path)))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
