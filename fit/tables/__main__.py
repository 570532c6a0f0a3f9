"""The steps of `cargo xtask fit`, which describes the arguments."""

import argparse
import functools
from pathlib import Path

import numpy as np

from . import extras, held_out, layers, lessons, report, rule, workers


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("step", choices=["estimator", "report", "layers"])
    for name in ("photos", "without"):
        parser.add_argument(f"--{name}", action="append", default=[])
    for name in ("real", "judge", "grey", "table"):
        parser.add_argument(f"--{name}", type=Path)
    for name in ("seed", "scenes", "steps", "held-out-steps"):
        parser.add_argument(f"--{name}", type=int, default=0)
    options = parser.parse_args()
    sources = (tuple(map(Path, options.photos)), tuple(options.without))

    # A folder that will not do stops the task now, and not at its end.
    photos = workers.photos(*sources)
    if options.judge:
        report.judged(options.judge)
    if options.real:
        workers.pairs(options.real)
    if options.grey:
        workers.photos((options.grey,))

    if options.step == "layers":
        layers.run(photos, options.steps, options.seed)
    elif options.step == "estimator":
        seeds = range(options.seed * options.scenes, (options.seed + 1) * options.scenes)
        groups = [workers.each(functools.partial(lessons.of_seed, *sources, options.real), seeds)]
        for kind in extras.FAMILIES:
            groups.append(workers.each(functools.partial(kind, *sources), seeds[::6]))
        groups.append(workers.each(extras.shipped, seeds[::32]))
        course = rule.Course.of([lesson for group in groups for found in group for lesson in found])
        sizes = [sum(map(len, group)) for group in groups]
        weights = rule.fit(course, np.arange(sum(sizes[:-1])), options.steps, options.seed)
        again = np.repeat(np.arange(sum(sizes)), np.repeat(extras.REPEATS, sizes))
        weights = rule.fit(course, again, options.steps // 6 + 2, options.seed, weights)
        options.table.write_text(rule.source(weights))
        print(f"Fitted {options.table} to {len(course.stages)} lessons", flush=True)
        if options.held_out_steps:
            held_out.run(course, options.held_out_steps, options.judge, options.real)
    else:
        report.ten_kinds(options.judge)
        report.white(options.judge, options.grey)
        if options.real:
            report.real(options.real)
        report.video(options.judge)
        report.mosaics(options.judge)
        report.shot(options.judge)


if __name__ == "__main__":
    main()
