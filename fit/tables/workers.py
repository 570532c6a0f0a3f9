"""Spreads work over the processor's cores."""

import functools
import multiprocessing
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

import cv2

from . import pictures
from .library import Array

Job = TypeVar("Job")
Result = TypeVar("Result")


def each(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    # JAX has threads, and so cannot be forked.
    with multiprocessing.get_context("spawn").Pool(
        initializer=cv2.setNumThreads, initargs=[1]
    ) as pool:
        return pool.map(work, list(jobs), 8)


@functools.cache
def photos(folders: tuple[Path, ...], without: tuple[str, ...] = ()) -> list[list[Array]]:
    """The pictures of each folder, read once in each process."""
    paths = [
        [path for path in pictures.files(folder) if path.stem not in without] for folder in folders
    ]
    return [[pictures.read(path) for path in folder] for folder in paths]


@functools.cache
def pairs(folder: Path) -> list[tuple[str, Array, Array]]:
    """Each CAMERA_NAME_real.png, with its camera and its CAMERA_NAME_mean.png."""
    noisy = [path for path in pictures.files(folder) if path.stem.endswith("_real")]
    if not noisy:
        raise SystemExit(f"{folder} holds no pairs of NAME_real.png and NAME_mean.png")
    return [
        (
            path.name.split("_")[0],
            pictures.read(path),
            pictures.read(path.with_stem(path.stem[:-4] + "mean")),
        )
        for path in noisy
    ]
