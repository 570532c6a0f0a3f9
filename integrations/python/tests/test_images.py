"""The functions of whole images, against the command."""

import inspect
import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import halfwin
import numpy as np
import pytest
from halfwin._settings import Denoising, Smoothing
from numpy.testing import assert_array_equal

FORMATS = [
    ("gray", (), 8, {}),
    ("ya8", (2,), 8, {}),
    ("rgb24", (3,), 8, {}),
    ("rgba", (4,), 8, {}),
    ("yuyv422", (2,), 8, {"yuyv": True}),
    ("bayer_rggb8", (), 8, {"bayer": True}),
    ("gray16le", (1,), 16, {}),
    ("rgb48le --bits 12", (3,), 12, {"bits": 12}),
    ("bayer_grbg16le --bits 10", (), 10, {"bayer": True, "bits": 10}),
]
CALLS = [
    ("denoise", {}),
    ("denoise", {"noise": 7.3, "preset": "fast", "chroma": 2}),
    ("denoise", {"shot_noise": 0.3, "black_level": 16}),
    ("filter", {}),
    ("filter", {"kernel": "learned"}),
    ("filter", {"kernel": "mc", "iterations": 3, "border": "keep", "fraction_bits": 5}),
    ("filter", {"sweep": "four-color", "step": 0.5, "threads": 3}),
    ("flow", {}),
    ("flow", {"scale": 0.2, "time_step": 0.2, "iterations": 3}),
]


@pytest.mark.parametrize(("raw", "channels", "bits", "keywords"), FORMATS)
@pytest.mark.parametrize(("name", "settings"), CALLS)
def test_the_commands_bits(command, noisy, raw, channels, bits, keywords, name, settings):
    width = 70 if "yuyv" in keywords else 71
    image = noisy((67, width, *channels), bits)
    flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in settings.items())
    expected, _ = command(f"{name} - - --raw {raw} --size {width}x67 {flags}", image.tobytes())
    found = getattr(halfwin, name)(image, **settings, **keywords)
    assert (found.shape, found.dtype) == (image.shape, image.dtype)
    assert found.tobytes() == expected != image.tobytes()


def test_a_bank_file_and_the_estimate_are_the_commands(command, noisy, bank):
    image, raw = noisy((64, 96)), "- - --raw gray --size 96x64"
    assert (
        halfwin.filter(image, bank=bank).tobytes()
        == command(f"filter {raw} --bank my.bank", image.tobytes())[0]
    )
    said = command(f"denoise {raw}", image.tobytes())[1]
    assert halfwin.estimate_noise(image) == float(said.split()[-1]) == pytest.approx(6, abs=1)


def test_a_call_owes_nothing_to_the_one_before(noisy):
    for sigma in 3, 20, 4:
        image = noisy((64, 64), sigma=sigma)
        assert_array_equal(
            halfwin.denoise(image), halfwin.denoise(image.copy(), halfwin.estimate_noise(image))
        )
    mild, strong = noisy((64, 64), sigma=3), noisy((64, 64), sigma=20)
    expected = halfwin.denoise(strong, halfwin.estimate_noise(strong))
    halfwin.denoise(mild)
    assert_array_equal(halfwin.denoise(strong), expected)


@pytest.mark.parametrize(("measure", "white"), [("wmc", 255), ("gaussian", 1), ("tv-l2", 255)])
def test_curvature_is_the_commands(command, noisy, tmp_path, measure, white):
    image = noisy((9, 13, 4))
    command(
        f"curvature - map.tif -m {measure} --white {white}",
        b"P6 13 9 255\n" + image[..., :3].tobytes(),
    )
    found = halfwin.curvature(image, measure, white=white)
    assert (found.shape, found.dtype) == ((9, 13, 3), np.float32)
    assert found.any() and found.tobytes() in (tmp_path / "map.tif").read_bytes()
    out = np.zeros((9, 13), np.float32)
    assert halfwin.curvature(image[..., 1], measure, white=white, out=out) is out
    assert_array_equal(out, found[..., 1])


@pytest.mark.parametrize(
    "view",
    [
        lambda a: a[3:30, 5:31],
        lambda a: a[::-1, ::2, ::-1],
        lambda a: a.transpose(1, 0, 2),
        lambda a: a[..., 1],
        lambda a: a[:1, :1],
        lambda a: a.astype(">u2"),
        lambda a: np.frombuffer(bytearray(b"0" + a.tobytes()), a.dtype, offset=1).reshape(a.shape),
        lambda a: a,
    ],
)
def test_any_strides_in_and_out(noisy, view):
    image = view(noisy((40, 33, 3), 16))
    expected = halfwin.filter(np.array(image, np.uint16, order="C"))
    assert_array_equal(halfwin.filter(image), expected)
    out = view(np.zeros((40, 33, 3), np.uint16))
    assert halfwin.filter(image, out=out) is out
    assert_array_equal(out, expected)
    assert_array_equal(halfwin.filter(image, out=image), expected)


def test_out_may_overlap_the_image(noisy):
    both = noisy((41, 30))
    expected = halfwin.denoise(both[:-1], 6)
    assert_array_equal(halfwin.denoise(both[:-1], 6, out=both[1:]), expected)


GREY = np.full((4, 4), 200, np.uint8)


@pytest.mark.parametrize(
    ("image", "keywords", "error", "message"),
    [
        (GREY / 255, {}, TypeError, "uint8 or uint16, not float64.*round"),
        (GREY.astype(np.int16), {}, TypeError, "uint8 or uint16, not int16"),
        (GREY.astype(np.uint32), {}, TypeError, "not uint32"),
        (np.ma.masked_equal(GREY, 200), {}, TypeError, "mask would be ignored"),
        (GREY.tolist(), {}, TypeError, "NumPy array"),
        (GREY[0], {}, ValueError, r"shape \(H, W\) or"),
        (GREY[:0], {}, ValueError, "at least one pixel"),
        (np.zeros((3, 8, 8), np.uint8), {}, ValueError, "C from 1 to 4"),
        (np.zeros((8, 8, 3), np.uint8), {"bayer": True}, ValueError, "one grey channel"),
        (GREY, {"yuyv": True}, ValueError, "two channels"),
        (GREY, {"noise": -1}, ValueError, "noise must be from 0"),
        (GREY, {"noise": float("nan")}, ValueError, "noise must be from 0"),
        (GREY, {"noise": 256}, ValueError, "largest level, 255"),
        (GREY, {"preset": "slow"}, ValueError, "one of fast, best"),
        (GREY, {"black_level": 0.5}, TypeError, "black_level: .*integer"),
        (GREY, {"sigma": 4}, TypeError, "unexpected keyword argument 'sigma'"),
        (GREY, {"black_level": 4}, ValueError, "needs shot_noise"),
        (GREY, {"bits": 9}, ValueError, "more than this format's 8"),
        (GREY, {"bits": 7}, ValueError, "200 .* above maxval 127"),
        (GREY, {"threads": 0}, ValueError, "at least 1"),
        (GREY, {"out": GREY[1:].copy()}, ValueError, r"shape \(4, 4\)"),
        (GREY, {"out": GREY / 1}, TypeError, "array of uint8"),
        (GREY, {"out": np.broadcast_to(GREY, (4, 4))}, ValueError, "read-only"),
    ],
)
def test_bad_input_says_what_to_pass_and_writes_nothing(image, keywords, error, message):
    out = np.zeros((4, 4), np.uint8)
    if np.shape(image) == out.shape:
        keywords = {"out": out} | keywords
    with pytest.raises(error, match=message):
        halfwin.denoise(image, **keywords)
    assert not out.any()


def test_bad_filters_are_refused_and_unstable_ones_warned_of(bank):
    with pytest.warns(UserWarning, match="checkerboard"):
        halfwin.filter(GREY, "mc", sweep="simultaneous")
    with pytest.raises(ValueError, match="not both"):
        halfwin.filter(GREY, "tv", bank=bank)
    bank.write_text("halfwin-bank 1")
    for keywords, message in [
        ({"kernel": "median"}, "one of wmc, mc"),
        ({"step": 0.3}, "multiple of 1/16"),
        ({"step": float("inf")}, "multiple of 1/16"),
        ({"iterations": -1}, "from 0 to 10000"),
        ({"bank": bank}, "the bank is invalid"),
    ]:
        with pytest.raises(ValueError, match=message):
            halfwin.filter(GREY, **keywords)


def test_python_runs_while_a_filter_does(noisy):
    # With no forced switches, this thread runs again only when the other lets go of the GIL.
    image, interval = noisy((256, 256)), sys.getswitchinterval()
    calls, stop = [], []

    def work():
        while len(calls) < 200 and not stop:
            calls.append(halfwin.filter(image, iterations=2, threads=1))

    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        stop.append(len(calls))
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert stop[0] < 200


def test_threads_and_forked_children_get_the_same(noisy):
    images = [noisy((96, 64)) for _ in range(6)]
    expected = [halfwin.denoise(image) for image in images]
    with ThreadPoolExecutor(3) as pool:
        assert_array_equal(list(pool.map(halfwin.denoise, images)), expected)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert_array_equal(pool.map_async(halfwin.denoise, images).get(120), expected)


def test_the_estimate_is_the_keywords_that_give_the_same_result(command, noisy):
    colour = noisy((96, 128, 3))
    ramp = np.linspace(4, 200, 256) * np.ones((192, 1))
    counts = (4 * np.random.default_rng(1).poisson(ramp / 4)).clip(0, 255).astype(np.uint8)
    assert_array_equal(halfwin.denoise(colour, **halfwin.estimate(colour)), halfwin.denoise(colour))
    found = halfwin.estimate(counts, shot_noise="auto")
    assert found["shot_noise"] == pytest.approx(4, rel=0.15)
    result = halfwin.denoise(counts, shot_noise="auto")
    assert_array_equal(halfwin.denoise(counts, **found), result)
    words = "denoise - - --raw gray --size 256x192 --shot-noise auto"
    assert command(words, counts.tobytes())[0] == result.tobytes()
    with pytest.raises(ValueError, match="or auto, not automatic"):
        halfwin.denoise(counts, shot_noise="automatic")


def test_the_range_reaches_the_estimator_and_a_mosaic_gets_a_warning(command, noisy):
    dark = (noisy((192, 128))[:96].astype(int) - 74).clip(16).astype(np.uint8)
    words = "denoise - - --raw gray --size 128x96 --limited-range"
    assert halfwin.denoise(dark, limited_range=True).tobytes() == command(words, dark.tobytes())[0]
    assert halfwin.estimate(dark, limited_range=True) != halfwin.estimate(dark)
    mosaic = noisy((96, 128), sigma=2) - np.tile(np.uint8([[50, 0], [0, 60]]), (48, 64))
    for function in halfwin.denoise, halfwin.estimate:
        with pytest.warns(UserWarning, match="every 2 pixels.*bayer=True"):
            function(mosaic)


def test_channels_and_stacks_are_filtered_apart(noisy):
    planes = [noisy((48, 64), sigma=sigma) for sigma in (2, 20, 5, 9, 3, 14)]
    stack, expected = np.array(planes), np.array([halfwin.denoise(plane) for plane in planes])
    assert_array_equal(halfwin.denoise(stack, stack=True), expected)
    assert_array_equal(halfwin.denoise(np.dstack(planes), channels_apart=True), np.dstack(expected))

    def movie(planes):
        return np.moveaxis(planes.reshape(2, 3, 48, 64), 1, -1)

    out = movie(stack.copy())
    assert halfwin.denoise(out, stack=True, channels_apart=True, out=out) is out
    assert_array_equal(out, movie(expected))

    spoilt = stack // 2
    spoilt[-1, 0, 0], before = 255, stack.copy()
    with pytest.raises(ValueError, match="above maxval 127"):
        halfwin.denoise(spoilt, stack=True, bits=7, out=stack)
    assert_array_equal(stack, before)
    with pytest.raises(ValueError, match=r"shape \(T, H, W\)"):
        halfwin.denoise(planes[0], stack=True)
    with pytest.raises(ValueError, match="channels_apart and stack"):
        halfwin.denoise(stack)


@pytest.mark.parametrize(
    ("function", "keywords"),
    [(halfwin.denoise, Denoising), (halfwin.filter, Smoothing), (halfwin.flow, dict)],
)
def test_the_signatures_and_the_help_are_the_librarys(function, keywords):
    rows = halfwin._native.describe(function.__name__)
    parameters = inspect.signature(function).parameters
    types = getattr(keywords, "__annotations__", {})
    assert set(types) == {name for name, *_ in rows if name not in parameters}
    for name, default, text, choices in rows:
        assert text in " ".join(function.__doc__.split())
        if name in parameters:
            assert str(parameters[name].default).replace("None", "auto") == default
        if name != "kernel":
            kind = types.get(name) or parameters[name].annotation
            assert all(repr(choice) in str(kind) for choice in choices)


def test_a_missing_bank_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"none\.bank"):
        halfwin.filter(GREY, bank=tmp_path / "none.bank")
