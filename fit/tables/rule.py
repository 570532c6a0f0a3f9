"""Fits the estimator's network. `answer` is `src/estimate/rule.rs` in floating point."""

import functools
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from .lessons import STEPS, Lesson
from .library import Array

INPUTS, BLOCKS, FOUND = 32, 128, 22
# Each layer's inputs and units.
SHAPES = {
    "BLOCK": (INPUTS, 32),
    "FINDINGS": (32, FOUND + 2),
    "FRAME": (INPUTS + 2 * FOUND, 28),
    "ANSWER": (28, 2),
}
BATCH = 128
# No picture counts as cleaner than this squared error, in the lessons' unit.
FLOOR = 0.1
# How many times more a dB of harm counts than a dB that is missed.
CAUTION = 3

Weights = dict[str, tuple[Any, Any]]


@dataclass
class Course:
    """Lessons, as arrays."""

    columns: dict[str, Array]
    stages: list[frozenset[str]]

    @classmethod
    def of(cls, lessons: list[Lesson]) -> "Course":
        inputs = np.zeros((len(lessons), BLOCKS * INPUTS), np.int16)
        for row, lesson in zip(inputs, lessons, strict=True):
            row[: len(lesson.inputs)] = lesson.inputs
        columns: dict[str, Array] = {
            name: np.array([getattr(lesson, name) for lesson in lessons], np.float32)
            for name in ("least", "strongest", "white", "errors")
        }
        columns["strongest"] = np.maximum(columns["strongest"], columns["least"][:, None])
        columns["inputs"] = inputs.reshape(-1, BLOCKS, INPUTS)
        columns["count"] = np.array([len(lesson.inputs) // INPUTS for lesson in lessons])
        return cls(columns, [lesson.stages for lesson in lessons])

    def batch(self, rows: Array) -> dict[str, Array]:
        return {name: column[rows] for name, column in self.columns.items()}


def answer(weights: Weights, inputs: Any, count: Any) -> Any:
    """The logarithms of both sigmas, over the one that the inputs refer to."""

    def layer(name: str, values: Any, least: float = 0) -> Any:
        return jnp.clip(values @ weights[name][0] + weights[name][1], least, 16)

    inputs = inputs.astype(jnp.float32) / 256
    found = layer("FINDINGS", layer("BLOCK", inputs.reshape(-1, INPUTS))).reshape(
        -1, BLOCKS, FOUND + 2
    )
    votes = (
        jnp.exp2(jnp.minimum(found[..., FOUND:], 11))
        * (jnp.arange(BLOCKS) < count[:, None])[..., None]
    )
    votes /= votes.sum(1, keepdims=True)
    means = jnp.einsum("nbv,nbf->nvf", votes, found)[..., :FOUND].reshape(len(inputs), -1)
    means = jnp.concatenate([jnp.einsum("nb,nbf->nf", votes[..., 0], inputs), means], -1)
    return layer("ANSWER", layer("FRAME", means), -16)


def outcome(logs: Any, batch: dict[str, Any]) -> tuple[Any, Any]:
    """In dB: how far each lesson ends under its best, and under its input."""
    errors, steps = batch["errors"], jnp.arange(STEPS)
    at = jax.vmap(jax.vmap(lambda place, curve: jnp.interp(place, steps, curve)))
    places, tops = (2 * (log - batch["least"][:, None]) + 1 for log in (logs, batch["strongest"]))
    # A flat picture is cleanest after any sigma at all, so none over the noise's own may pay.
    top = at(tops, errors)
    found = jnp.maximum(at(places, errors), jnp.where(places > tops, top, 0))
    capped = jnp.maximum(errors, jnp.where(steps > tops[..., None], top[..., None], 0))
    now, best, before = (
        10 * jnp.log10(e.sum(-1) + FLOOR) for e in (found, capped.min(-1), errors[..., 0])
    )
    return now - best, now - before


def loss(weights: Weights, batch: dict[str, Any], caution: float = CAUTION) -> Any:
    logs = answer(weights, batch["inputs"], batch["count"])
    shortfall, harm = outcome(logs, batch)
    errors, least = batch["errors"], batch["least"][:, None]
    is_used = errors.max(-1) > 0
    # The curves are flat far from their best, where they give no direction.
    near_best = errors <= errors.min(-1, keepdims=True) * 1.01 + FLOOR / 50
    lowest = least + (near_best.argmax(-1) - 1) / 2
    highest = least + (STEPS - 2 - near_best[..., ::-1].argmax(-1)) / 2
    under = jax.nn.relu(jnp.minimum(lowest, batch["strongest"]) - logs) * ~near_best[..., 0]
    astray = (is_used * optax.huber_loss(under + jax.nn.relu(logs - highest))).sum(-1)
    over = (
        is_used * optax.huber_loss(jax.nn.relu(logs - batch["strongest"] - 0.05), delta=0.2)
    ).sum(-1)
    # On white noise, the answer must be the true sigma. Weak noise is mixed with the photo's own.
    white = jnp.nan_to_num(batch["white"])
    trust = ~jnp.isnan(batch["white"]) * jnp.clip((white - least[:, 0] - 1) / 2, 0, 1)
    untrue = trust * optax.huber_loss(logs[:, 0] - white, delta=0.05) / 0.05
    # A picture that cannot be judged must not outweigh the rest.
    missed = 8 * jnp.log1p(jax.nn.relu(shortfall) / 8) + caution * 4 * jnp.log1p(
        jax.nn.relu(harm) / 4
    )
    return jnp.mean(missed + 0.15 * astray + 4 * over + 6 * untrue)


def rounded(weights: Weights) -> Weights:
    """To what the table can hold."""
    return {
        name: (jnp.round(jnp.clip(matrix * 64, -127, 127)) / 64, jnp.round(biases * 256) / 256)
        for name, (matrix, biases) in weights.items()
    }


def first(rng: np.random.Generator) -> Weights:
    weights: Weights = {
        name: (jnp.array(rng.normal(0, shape[0] ** -0.5, shape)), jnp.full(shape[1], 0.1))
        for name, shape in SHAPES.items()
    }
    weights["FINDINGS"] = (weights["FINDINGS"][0], weights["FINDINGS"][1].at[FOUND:].set(5))
    return weights


def fit(
    course: Course, rows: Array, steps: int, seed: int, start: Weights | None = None
) -> Weights:
    """On the lessons in `rows`. The last third of the steps see the weights rounded.

    From a `start`, all the steps are like those, and are shorter.
    """
    rng = np.random.default_rng(seed)
    weights, rate, skipped = (start, 0.002, 1) if start else (first(rng), 0.015, 0)
    schedule = optax.warmup_cosine_decay_schedule(0, rate, steps // 50 + 1, steps, 2e-5)
    descent = optax.chain(
        optax.clip_by_global_norm(1), optax.contrib.muon(schedule, weight_decay=0.02)
    )

    def step(weights: Weights, state: Any, batch: dict[str, Any], done: float) -> Any:
        seen = jax.tree.map(functools.partial(jnp.where, done > 2 / 3), rounded(weights), weights)
        # With all its caution from the start, it would learn only to do nothing.
        slopes = jax.grad(loss)(seen, batch, CAUTION * jnp.minimum(1, 1.5 * done))
        change, state = descent.update(slopes, state, weights)
        moved = optax.apply_updates(weights, change)
        return {
            name: (jnp.clip(matrix, -2, 2), biases) for name, (matrix, biases) in moved.items()
        }, state

    state, compiled = descent.init(weights), jax.jit(step)
    for index in range(steps):
        weights, state = compiled(
            weights, state, course.batch(rng.choice(rows, BATCH)), skipped + index / steps
        )
    return rounded(weights)


def sigmas(weights: Weights, inputs: Array, reference: int) -> tuple[float, float]:
    """For luma and for chroma, from what `Clip.observed` returns."""
    if not len(inputs):
        return 0, 0
    padded = np.pad(inputs, (0, BLOCKS * INPUTS - len(inputs))).reshape(1, BLOCKS, INPUTS)
    logs = np.array(jax.jit(answer)(weights, padded, np.array([len(inputs) // INPUTS])))
    luma, chroma = np.exp2(logs[0] + reference / 256)
    return luma, chroma


def source(weights: Weights) -> str:
    """The text of `src/estimate/table.rs`."""
    text = "//! The rule's weights. `cargo xtask fit estimator` writes this file.\n\n"
    text += "/// `M` units, each of which reads `N` values.\n"
    text += "pub(super) struct Layer<const N: usize, const M: usize> {\n"
    text += "    pub(super) weights: [[i8; N]; M],\n    pub(super) biases: [i16; M],\n}\n"
    for name, (inputs, units) in SHAPES.items():
        matrix, biases = (np.array(part) for part in weights[name])
        rows = [",".join(f"{weight:4.0f}" for weight in row + 0) for row in 64 * matrix.T]
        text += (
            f"\n#[rustfmt::skip]\npub(super) static {name}: Layer<{inputs}, {units}> = Layer {{\n"
        )
        text += "    weights: [\n" + "".join(f"        [{row}],\n" for row in rows) + "    ],\n"
        text += f"    biases: {[round(256 * float(bias)) for bias in biases]},\n}};\n"
    return text
