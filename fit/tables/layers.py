"""Fits tables for `best`, by gradient descent on PSNR through its layers in floating point.

It prints them. The released tables stay as they are, since given settings keep their bits.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from . import kinds
from .lessons import TO_PLANES
from .library import Array, Clip
from .pictures import Rng, mixed, spread

SIDE, BATCH = 48, 8
# Spacing, and whether the window is diagonal.
FITS = [(1, False), (1, True), (2, False)]
# The quarter layers' spacings.
LUMA, CHROMA = (4, 1), (1, 2, 4, 8)

ORDERS = [(0, 1), (1, 0), (1, 1), (0, 2), (2, 0), (1, 2), (2, 1), (2, 2)]
BASIS = [[1, 2, 1], [-1, 0, 1], [1, -2, 1]]
TERMS = np.array([np.kron(BASIS[down], BASIS[across]) for down, across in ORDERS], np.float32)
BACK = TERMS * np.array([[2 ** order.count(1) / 256] for order in ORDERS], np.float32)
# For each term: its row among the table's five, and its context's order. Three are mirror images.
SAME, MIRRORED = list(range(8)), [1, 0, 2, 4, 3, 6, 5, 7]
ROWS = np.array([0, 0, 1, 2, 2, 3, 3, 4])
COLUMNS = np.array([SAME, MIRRORED, SAME, SAME, MIRRORED, SAME, MIRRORED, SAME])
# What a context weight may be, in eighths, and what share of an amount may be taken.
ALLOWED = {"context": np.array([-4, -2, -1, 0, 1, 2, 4, 8, 16]) / 8, "share": np.array([0.5, 1])}

Tables = dict[str, Any]


def layer(planes: Any, taps: list[tuple[int, int]], shares: Callable[[Any], Any]) -> Any:
    """`shares` goes from the taps' samples, along the first axis, to what each of them loses."""
    span = max(max(tap) for tap in taps)
    wide, side = jnp.pad(planes, [(0, 0), (span, span), (span, span)], "edge"), planes.shape[1]
    given = shares(jnp.stack([wide[:, y : y + side + span, x : x + side + span] for y, x in taps]))
    for share, (y, x) in zip(given, taps, strict=True):
        planes -= share[:, span - y :, span - x :][:, :side, :side]
    return planes


def quarter(planes: Any, spacing: int, threshold: Any) -> Any:
    signs = np.array([[-1, 1, -1, 1], [-1, -1, 1, 1], [1, -1, -1, 1]], np.float32)

    def shares(taps: Any) -> Any:
        terms = jnp.tensordot(signs, taps, 1)
        size = jnp.maximum(abs(terms[0]) + abs(terms[1]), abs(terms[2]))
        limit = jax.nn.relu(threshold - size) / 4
        return jnp.tensordot(signs.T / 16, jnp.clip(terms, -limit, limit), 1)

    return layer(planes, [(y, x) for y in (0, spacing) for x in (0, spacing)], shares)


def fit(planes: Any, index: int, tables: Tables) -> Any:
    spacing, is_diagonal = FITS[index]
    context = tables["context"][index][ROWS[:, None], COLUMNS]
    threshold = jnp.exp(tables["threshold"][index])[ROWS].reshape(8, 1, 1, 1)

    def shares(taps: Any) -> Any:
        terms = jnp.tensordot(TERMS, taps, 1)
        limit = jax.nn.relu(threshold - jax.nn.relu(jnp.tensordot(context, abs(terms), 1)))
        return jnp.tensordot(
            BACK.T * tables["share"][index][ROWS], jnp.clip(terms, -limit, limit), 1
        )

    grid = [(i + j, 2 + j - i) if is_diagonal else (i, j) for i in range(3) for j in range(3)]
    return layer(planes, [(y * spacing, x * spacing) for y, x in grid], shares)


def denoised(tables: Tables, luma: Any, chroma: Any) -> tuple[Any, Any]:
    """Of square planes, in sigmas."""
    for index in range(len(FITS)):
        luma = fit(luma, index, tables)
    for spacing, threshold in zip(LUMA, tables["luma"], strict=True):
        luma = quarter(luma, spacing, jnp.exp(threshold))
    for spacing, threshold in zip(CHROMA, tables["chroma"], strict=True):
        chroma = quarter(chroma, spacing, jnp.exp(threshold))
    return luma, chroma


def examples(rng: Rng, photos: list[list[Array]], side: int) -> Array:
    """Noisy luma, true luma, noisy chroma and true chroma. Half of the chroma is a camera's."""

    def crop(folders: list[list[Array]]) -> Array:
        folder = folders[rng.integers(len(folders))]
        photo = folder[rng.integers(len(folder))]
        top, left = (rng.integers(length - side + 1) for length in photo.shape[:2])
        return np.ascontiguousarray(photo[top : top + side, left : left + side])

    coloured = [
        folder for folder in photos if np.ptp(folder[0][::16, ::16], axis=-1).any()
    ] or photos
    found = []
    for index in range(BATCH):
        sigma, luma = spread(rng, 8, 40), crop(photos)[..., 1]
        # Demosaiced noise calls for about 1.6 times the sensor's sigma.
        kind, sensor = (kinds.white, sigma) if index % 2 else (kinds.demosaiced, sigma / 1.6)
        chroma = (
            mixed(picture, TO_PLANES)[..., 1] for picture in kind(crop(coloured), sensor, rng)
        )
        found.append(np.array([*kinds.white(luma, sigma, rng), *chroma], np.float32) / sigma)
    return np.swapaxes(found, 0, 1)


def decibels(found: Any, truth: Any) -> Any:
    return jnp.mean(10 * jnp.log10(jnp.mean((found - truth) ** 2, (1, 2))))


def nearest(name: str, values: Array) -> Array:
    return np.asarray(ALLOWED[name][abs(values[..., None] - ALLOWED[name]).argmin(-1)])


def run(photos: list[list[Array]], steps: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    norms = np.linalg.norm(TERMS[[0, 2, 3, 5, 7]], axis=1)
    tables: Tables = {
        "threshold": jnp.log(np.outer([2, 1.2, 0.8], norms)),
        "context": jnp.full((len(FITS), 5, 8), 0.1),
        "share": jnp.full((len(FITS), 5), 0.8),
        "luma": jnp.log(jnp.array([2.0, 2.0])),
        "chroma": jnp.log(jnp.array([16.0, 8.0, 4.0, 2.0])),
    }

    def loss(tables: Tables, batch: Any) -> Any:
        luma, chroma = denoised(tables, batch[0], batch[2])
        # Each weight that is not zero costs an addition.
        return (
            decibels(luma, batch[1])
            + decibels(chroma, batch[3])
            + 0.002 * abs(tables["context"]).sum()
        )

    adam = optax.adam(optax.cosine_decay_schedule(0.03, steps, 0.05))

    def step(tables: Tables, state: Any, batch: Any, fixed: Tables) -> Any:
        change, state = adam.update(jax.grad(loss)(tables, batch), state)
        tables = optax.apply_updates(tables, change)
        for name, values in fixed.items():
            free = jnp.clip(tables[name], ALLOWED[name][0], ALLOWED[name][-1])
            tables[name] = jnp.where(jnp.isnan(values), free, values)
        return tables, state

    state, compiled = adam.init(tables), jax.jit(step)
    fixed = {name: np.full(tables[name].shape, np.nan) for name in ALLOWED}
    for index in range(steps):
        # From 40% to 90% of the way, weights are fixed in turn: first those that move least.
        for name, values in fixed.items():
            while np.mean(~np.isnan(values)) < min(1, 2 * (index + 1) / steps - 0.8):
                now = np.array(tables[name])
                place = np.where(np.isnan(values), abs(now - nearest(name, now)), np.inf).argmin()
                values.flat[place] = nearest(name, now).flat[place]
        tables, state = compiled(tables, state, examples(rng, photos, SIDE), fixed)
    show(tables)
    compare(tables, photos)


def show(tables: Tables) -> None:
    def eighths(logs: Any) -> list[int]:
        return [round(8 * float(value)) for value in np.exp(logs)]

    for index, (spacing, is_diagonal) in enumerate(FITS):
        print(f"fit({spacing}, {str(is_diagonal).lower()}, [")
        for row, threshold in enumerate(eighths(tables["threshold"][index])):
            context = [round(8 * float(weight)) for weight in tables["context"][index][row]]
            is_halved = str(float(tables["share"][index][row]) < 1).lower()
            print(f"    ({threshold:3}, {is_halved}, {context}),")
        print("]),")
    for name, spacings in (("luma", LUMA), ("chroma", CHROMA)):
        print(
            f"{name}:",
            ", ".join(
                f"quarter{pair}" for pair in zip(spacings, eighths(tables[name]), strict=True)
            ),
        )


def compare(tables: Tables, photos: list[list[Array]]) -> None:
    """On fresh crops of the same photos, against the library."""
    rng, sigma = np.random.default_rng([0, 4]), 25
    chosen = [folder[index] for folder in photos for index in rng.permutation(len(folder))[:12]]
    side = min(160, *(min(photo.shape[:2]) for photo in chosen))
    truth = np.array([photo[:side, :side, 1] for photo in chosen])
    noisy, _ = kinds.white(truth, sigma, rng)
    ours = sigma * denoised(tables, noisy / sigma, noisy / sigma)[0]
    released = np.array([Clip.still(picture).denoised(sigma) for picture in noisy], np.float32)
    scores = [20 * np.log10(255) - decibels(found, truth) for found in (ours, released)]
    print(
        "Luma at sigma {}: {:.2f} dB with these tables, and {:.2f} with the released ones".format(
            sigma, *scores
        )
    )
