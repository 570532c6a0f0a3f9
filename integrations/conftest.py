"""What the tests of the Python package and of the GStreamer plugin share."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

COMMAND = Path(__file__).parents[1] / "target/debug/halfwin"


@pytest.fixture
def command(tmp_path):
    """Runs halfwin in the test's folder, and returns its output and its messages."""

    def run(words, data):
        done = subprocess.run(
            [COMMAND, *words.split()], input=data, capture_output=True, cwd=tmp_path
        )
        assert done.returncode == 0, done.stderr
        return done.stdout, done.stderr.decode()

    return run


@pytest.fixture
def noisy():
    """Makes two flat areas with an edge between them, and noise that is new on every call."""
    rng = np.random.default_rng(16)

    def make(shape, bits=8, sigma=6):
        clean = np.full(shape, 90.0)
        clean[shape[0] // 2 :] = 160
        levels = (clean + rng.normal(0, sigma, shape)).clip(0, 255) * 2 ** (bits - 8)
        return levels.astype(np.uint8 if bits == 8 else np.uint16)

    return make


@pytest.fixture
def bank(tmp_path):
    """The path of a small bank, as a Windows editor would save it."""
    kernels = [
        "0 1 0 1 -2 0 0 0 0",
        "0 1 0 0 -2 1 0 0 0",
        "0 0 0 1 -2 0 0 1 0",
        "0 0 0 0 -2 1 0 1 0",
    ]
    text = "\r\n".join(["halfwin-bank 1", "divisor 4", "layer", *kernels, "end", ""])
    (tmp_path / "my.bank").write_bytes(text.encode("utf-8-sig"))
    return tmp_path / "my.bank"
