"""How well the library's estimator does, on pictures that it was not fitted to."""

import functools
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from . import kinds, scenes, workers
from .library import Array, Clip
from .pictures import BAYER, Rng, blurred, h264, mosaic, planes, stored

# What a patient user would try for `--noise`.
SIGMAS = (0, 1, 1.5, 2.2, 3.3, 5, 7.5, 11, 17, 25, 38, 57)
LAYOUTS = ("RGB", "grey", "4:2:0")


@functools.cache
def judged(folder: Path) -> list[Array]:
    """Every ninth picture from the fourth, cut to 320x320."""
    photos = workers.photos((folder,))[0][3::9]
    if not photos or min(min(photo.shape[:2]) for photo in photos) < 320:
        raise SystemExit(f"{folder} needs at least 4 pictures, each at least 320x320")
    return [np.ascontiguousarray(photo[:320, :320]) for photo in photos]


def table(title: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    print(f"\n{title}\n")
    for row in [columns := list(columns), ["---"] * len(columns), *rows]:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)


def psnr(found: list[Array], truth: list[Array]) -> float:
    error = np.concatenate(found, axis=None).astype(float) - np.concatenate(truth, axis=None)
    return float(10 * np.log10(255**2 / np.mean(error**2)))


def after(noisy: list[Array], truth: list[Array], sigma: float | None = None) -> float:
    """The PSNR of RGB, of grey, or of luma and chroma. Without a sigma, the noise is measured."""
    main, strength = Clip.still(noisy[0]), 1
    chroma = [
        Clip(plane[None], is_chroma=True) for both in noisy[1:] for plane in np.split(both, 2)
    ]
    if sigma is None:
        pair = Clip(np.array(np.split(noisy[1], 2)), is_chroma=True) if chroma else None
        sigma, strength = main.estimated(pair)[0, :2]
    return psnr([clip.denoised(sigma, strength) for clip in [main, *chroma]], truth)


def trial(folder: Path, job: tuple[int, int, int]) -> list[tuple[float, float]]:
    """For each layout: the shortfall, and the loss against the input."""
    kind, strength, index = job
    pair = list(kinds.KINDS.values())[kind](
        judged(folder)[index], strength, np.random.default_rng(job)
    )
    noisy, truth = ([[picture], [planes(picture)[0]], list(planes(picture))] for picture in pair)
    results = []
    for layout in zip(noisy, truth, strict=True):
        told, blind = [after(*layout, sigma) for sigma in SIGMAS], after(*layout)
        results.append((max(told) - blind, told[0] - blind))
    return results


def ten_kinds(folder: Path) -> None:
    count = len(judged(folder))
    jobs = [
        (k, s, i) for k in range(len(kinds.KINDS)) for s in kinds.STRENGTHS for i in range(count)
    ]
    found = np.array(workers.each(functools.partial(trial, folder), jobs))
    shortfalls, losses = found[..., 0], found[..., 1]
    by_kind = shortfalls.reshape(len(kinds.KINDS), -1, len(LAYOUTS)).mean(1)
    rows = [
        *([name, *row] for name, row in zip(kinds.KINDS, by_kind, strict=True)),
        ["**mean**", *shortfalls.mean(0)],
        ["mean, counting a lead as 0", *shortfalls.clip(0).mean(0)],
        ["harmed", *(f"{share:.1%}" for share in (losses > 0.3).mean(0))],
        ["the worst harm", *losses.max(0)],
    ]
    table(f"dB under the best `--noise`, on {count} photos", ["noise", *LAYOUTS], rows)


def white(folder: Path, grey: Path | None) -> None:
    sets = {"RGB": judged(folder)}
    if grey:
        sets["grey"] = [photo[..., 0] for photo in workers.photos((grey,))[0]]
    sigmas, rng, rows = (5, 15, 25, 50), np.random.default_rng(1), []
    for name, photos in sets.items():
        losses = np.zeros(len(sigmas))
        for column, sigma in enumerate(sigmas):
            for noisy, truth in (kinds.white(photo, sigma, rng) for photo in photos):
                losses[column] += after([noisy], [truth], sigma) - after([noisy], [truth])
        rows.append([f"{len(photos)} in {name}", *losses / len(photos)])
    table("White noise: dB under being told its sigma", ["photos", *map(str, sigmas)], rows)


def real(folder: Path) -> None:
    found = [
        [after([noisy], [truth], s) for s in (0, None)] for _, noisy, truth in workers.pairs(folder)
    ]
    table("Real photos, which were fitted to: dB", ["input", "no flags"], [np.mean(found, 0)])


def filmed(folder: Path, job: tuple[int, int, int]) -> tuple[float, float]:
    """How far the strength ranges after eight frames, and the last frame's shortfall."""
    crf, sigma, index = job
    photo, rng = judged(folder)[index], np.random.default_rng(job)
    pairs = [kinds.demosaiced(photo, sigma, rng) for _ in range(50)]
    frames, truth = h264([planes(noisy) for noisy, _ in pairs], crf, "medium"), planes(pairs[0][1])
    luma = np.array([luma for luma, _ in frames])
    strengths = Clip(luma).estimated()[8:, 0]
    scores = [after([luma[-1]], [truth[0]], sigma) for sigma in (strengths[-1], *SIGMAS)]
    return strengths.max() / max(strengths.min(), 1 / 16) - 1, max(scores) - scores[0]


def video(folder: Path) -> None:
    count, rows = len(judged(folder)), []
    for crf in (18, 28):
        jobs = [(crf, sigma, index) for sigma in (7, 11, 16) for index in range(count)]
        ranges, shortfalls = np.array(workers.each(functools.partial(filmed, folder), jobs)).T
        steady = f"{np.sum(ranges <= 0.1)} of {len(jobs)}"
        rows.append([crf, steady, f"{ranges.max():.0%}", shortfalls.mean()])
    title = "Still scenes of 50 frames, demosaiced at sigmas 7, 11 and 16, through x264"
    table(
        title,
        ["crf", "within 10% after 8 frames", "the widest range", "mean shortfall of luma"],
        rows,
    )

    rows = []
    for crf in (18, 28):
        changes = []
        for seed in range(10):
            clean = [
                planes(stored(255 * frame))
                for frame in scenes.beads(np.random.default_rng([seed, 2]), (288, 352), 20)
            ]
            luma = np.array([luma for luma, _ in h264(clean, crf, "medium")])
            sigma = Clip(luma).estimated()[-1, 0]
            changes.append(
                [sigma, after([luma[-1]], [clean[-1][0]], sigma) - psnr([luma[-1]], [clean[-1][0]])]
            )
        rows.append([crf, np.max(changes, 0)[0], np.min(changes, 0)[1]])
    table(
        "Ten clean clips of moving beads, through x264",
        ["crf", "the greatest sigma", "the least gain in dB"],
        rows,
    )


def mosaics(folder: Path) -> None:
    rng, row = np.random.default_rng(1), []
    for gain in (0.5, 4, 16):
        shortfalls = []
        for photo in judged(folder):
            light = 900 * mosaic((photo / 255) ** 2.2, BAYER)
            clip = sensed(light, gain, rng)
            sigmas = [clip.estimated()[0, 0], *(4 * sigma for sigma in SIGMAS)]
            scores = [psnr([clip.denoised(sigma)], [64 + light]) for sigma in sigmas]
            shortfalls.append(max(scores[1:]) - scores[0])
        row.append(np.mean(shortfalls))
    title = "10-bit mosaics with shot noise, and no flag but `--bayer`: dB under the best `--noise`"
    table(title, ["gain 0.5", "4", "16"], [row])


def sensed(light: Array, gain: float, rng: Rng) -> Clip:
    """Over a black level of 64, with a read noise of 2."""
    raw = stored(rng.normal(64 + gain * rng.poisson(light / gain), 2), 1023)
    return Clip(raw[None], "bayer", 1023)


def shot(folder: Path) -> None:
    """A photo has grain of its own, which counts as noise. A lens's blur takes most of that out."""
    rng, rows = np.random.default_rng(1), []
    for gain in (0.5, 1, 2, 4, 8, 16):
        row: list[object] = [str(gain)]
        for radius in (0.01, 0.7):
            errors = []
            for photo in judged(folder):
                light = 900 * mosaic(blurred((photo / 255) ** 2.2, radius), BAYER)
                found = sensed(light, gain, rng).estimated(fits_shot=True)[0, 2]
                errors += [found / gain - 1] if found else []
            near = f"{np.sum(np.abs(errors) <= 0.15)} of {len(errors)}"
            row += [near, f"{np.median(errors):+.0%}", f"{max(errors, key=abs):+.0%}"]
        rows.append(row)
    columns = ["within 15%", "median error", "the worst"]
    table(
        "`--shot-noise auto` on 10-bit mosaics, sharp and blurred by 0.7, where it gave a gain",
        ["gain", *(f"sharp: {name}" for name in columns), *(f"soft: {name}" for name in columns)],
        rows,
    )
