"""How the rule does on what it has never seen: fitted again without a stage, or a camera."""

import functools
from pathlib import Path

import numpy as np

from . import camera as cameras
from . import lessons, report, rule, workers
from .library import Array, Clip
from .pictures import spread, stored

# Pictures for each stage.
COUNT = 160


def staged(folder: Path, job: tuple[str, int]) -> tuple[Array, Array]:
    """A judged photo through a random camera that has the stage: noisy, and true."""
    rng = np.random.default_rng([job[1], 3])
    camera = cameras.draw(rng, False, job[0])
    camera.sigma = spread(rng, 2, 24)
    noisy, truth = stored(
        lessons.shoot(rng, camera, "photo", (256, 256), 1, [report.judged(folder)])
    )
    return noisy, truth


def blind(weights: rule.Weights, noisy: Array, truth: Array) -> float:
    clip = Clip.still(noisy)
    luma, chroma = rule.sigmas(weights, *clip.observed())
    luma = max(luma, chroma / 15, 1 / 16)
    return report.psnr([clip.denoised(luma, chroma / luma)], [truth])


def run(course: rule.Course, steps: int, judge: Path, real: Path | None) -> None:
    def without(name: str) -> rule.Weights:
        return rule.fit(
            course, np.flatnonzero([name not in stages for stages in course.stages]), steps, 0
        )

    rows = []
    for stage in cameras.STAGES:
        weights, shortfalls = without(stage), []
        for noisy, truth in workers.each(
            functools.partial(staged, judge), ((stage, seed) for seed in range(COUNT))
        ):
            best = max(report.after([noisy], [truth], sigma) for sigma in report.SIGMAS)
            shortfalls.append(best - blind(weights, noisy, truth))
        rows.append([stage, np.mean(shortfalls)])
    report.table(
        "With a stage left out of the fit: dB under the best `--noise`",
        ["stage", "shortfall"],
        rows,
    )
    if real:
        fits = {name: without(name) for name in {pair[0] for pair in workers.pairs(real)}}
        scores = [blind(fits[name], noisy, truth) for name, noisy, truth in workers.pairs(real)]
        report.table(
            "Real photos, each with its camera left out of the fit", ["dB"], [[np.mean(scores)]]
        )
