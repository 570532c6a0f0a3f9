"""Streams, against the functions of whole images, and the examples in the docs."""

import doctest
import re
from pathlib import Path

import halfwin
import numpy as np
import pytest
from numpy.testing import assert_array_equal


def through(stream, lines):
    return [out for line in lines if (out := stream.push(line)) is not None] + stream.flush()


@pytest.mark.parametrize(
    ("name", "settings", "channels"),
    [
        ("denoise", {"noise": 6}, (3,)),
        ("denoise", {"noise": 9, "shot_noise": 1, "bits": np.uint8(10), "bayer": True}, ()),
        ("filter", {"kernel": "tv", "iterations": 2}, ()),
    ],
)
def test_frames_of_any_size_follow_each_other(noisy, name, settings, channels):
    stream = getattr(halfwin.Stream, name)(**settings)
    for size in (40, 17), (1, 1), (3, 30):
        image = noisy((*size, *channels), int(settings.get("bits", 8)))
        expected = getattr(halfwin, name)(image, **settings)
        assert_array_equal(through(stream, image), expected)
        assert_array_equal(through(stream, image.tolist()), expected)
    assert stream.flush() == []


def test_a_refused_line_changes_nothing(noisy):
    stream, image = halfwin.Stream.denoise(6, "fast"), noisy((2, 3))
    stream.push(b"abandoned")
    stream.reset()
    stream.push(image[0])
    for line, error, message in [
        ([1, 2], ValueError, r"shape \(3,\)"),
        ([1, 2, 256], ValueError, "fit 8 bits"),
        ([1, 2, 3.5], TypeError, "integers"),
        (np.zeros(3), TypeError, "uint8 or uint16"),
        ([], ValueError, "line of shape"),
    ]:
        with pytest.raises(error, match=message):
            stream.push(line)
    assert_array_equal(through(stream, image[1:]), halfwin.denoise(image, 6, "fast"))


def test_a_stream_needs_its_noise():
    with pytest.raises(ValueError, match="must be told the noise"):
        halfwin.Stream.denoise(None).push([1])


def test_the_examples_run():
    assert doctest.testmod(halfwin._stream) == (0, 4)
    assert doctest.testmod(halfwin._video) == (0, 3)
    manual = (Path(__file__).parents[3] / "docs/python.md").read_text()
    names = {}
    exec(re.findall(r"```python\n(.*?)```", manual, re.S)[0], names)
    assert names["clean"].std() < names["image"].std() / 2
