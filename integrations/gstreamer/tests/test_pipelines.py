"""Real gst-launch-1.0 pipelines, against the command."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

BUILT = Path(__file__).parents[3] / "target/integrations/debug"
HEIGHT, FRAMES = 51, 3


@pytest.fixture(scope="session")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")
    (folder / "libgsthalfwin.so").symlink_to(BUILT / "libgsthalfwin.so")
    names = {
        "GST_PLUGIN_PATH": folder,
        "GST_REGISTRY": folder / "registry",
        "G_DEBUG": "fatal-criticals",
    }
    return os.environ | names


@pytest.fixture
def launch(environment, tmp_path):
    """Sends bytes from a file through a pipeline. Returns what comes out, or else the error."""

    def run(pipeline, data):
        (tmp_path / "in.raw").write_bytes(data)
        words = f"gst-launch-1.0 -q filesrc location=in.raw {pipeline} ! filesink location=out.raw"
        options = {"cwd": tmp_path, "env": environment, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(["timeout", "120", *words.split()], **options) as child:
            # gst-launch 1.22 can hang after any element's early error, so it is not waited for.
            if error := next((line for line in child.stderr if line.startswith("ERROR")), None):
                child.terminate()
                return error
        assert child.returncode == 0
        return (tmp_path / "out.raw").read_bytes()

    return run


def parse(name, width, more=""):
    return f"! rawvideoparse format={name} width={width} height={HEIGHT} {more} !"


def video(noisy, planes, bits=8, order="<"):
    """Frames whose noise rises, given each plane's stride in bytes and its height."""
    size = 1 if bits == 8 else 2
    arrays = [
        noisy((rows, stride // size), bits, 5 + frame)
        for frame in range(FRAMES)
        for stride, rows in planes
    ]
    return b"".join(array.astype(f"{order}u{size}").tobytes() for array in arrays)


# GStreamer pads each line to 4 bytes, and a 4:2:0 frame to an even height.
FORMATS = [
    ("gray8", "gray", 67, [68], 8),
    ("gray16-le", "gray16le", 67, [136], 16),
    ("gray16-be", "gray16be", 67, [136], 16),
    ("rgb", "rgb24", 67, [204], 8),
    ("bgr", "bgr24", 67, [204], 8),
    ("bgrx", "bgr0", 67, [268], 8),
    ("rgba", "rgba", 67, [268], 8),
    ("yuy2", "yuyv422", 66, [132], 8),
    ("uyvy", "uyvy422", 66, [132], 8),
    ("vyuy", "uyvy422", 66, [132], 8),
    ("y42b", "yuv422p", 67, [68, 36, 36], 8),
    ("y444", "yuv444p", 67, [68, 68, 68], 8),
    ("nv16", "nv16", 67, [68, 68], 8),
    ("y444-10le", "yuv444p10le", 67, [136, 136, 136], 10),
]
ELEMENTS = [("halfwindenoise", "denoise"), ("halfwinfilter iterations=2", "filter -n 2")]


@pytest.mark.parametrize(("name", "raw", "width", "strides", "bits"), FORMATS)
@pytest.mark.parametrize(("element", "words"), ELEMENTS)
def test_default_layouts(launch, command, noisy, name, raw, width, strides, bits, element, words):
    data = video(
        noisy, [(stride, HEIGHT) for stride in strides], bits, ">" if "-be" in name else "<"
    )
    flags = f"--raw {raw} --size {width}x{HEIGHT} --stride {','.join(map(str, strides))}"
    assert (
        launch(parse(name, width) + element, data)
        == command(f"{words} - - {flags}", data)[0]
        != data
    )


@pytest.mark.parametrize(
    ("name", "raw", "strides"), [("i420", "yuv420p", [96, 40, 48]), ("nv12", "nv12", [70, 128])]
)
@pytest.mark.parametrize(
    ("element", "words"),
    [
        *ELEMENTS,
        (
            "halfwindenoise preset=fast noise=7.3 chroma=2",
            "denoise --preset fast --noise 7.3 --chroma 2",
        ),
        (
            "halfwindenoise shot-noise=0.2 black-level=16 threads=3",
            "denoise --shot-noise 0.2 --black-level 16",
        ),
        ("halfwindenoise chroma=1", "denoise --chroma 1"),
        (
            "halfwindenoise noise=1 specks=true stripes=both",
            "denoise --noise 1 --specks --stripes both --limited-range",
        ),
        ("halfwindenoise chroma=-1", "denoise"),
        ("halfwinfilter luma-only=true", "filter --luma-only"),
        ("halfwinfilter kernel=learned", "filter -k learned"),
        ("halfwinfilter bank=my.bank", "filter --bank my.bank"),
        (
            "halfwinfilter kernel=mc sweep=simultaneous border=keep step=0.5 fraction-bits=4",
            "filter -k mc --sweep simultaneous --border keep --step 0.5 --fraction-bits 4",
        ),
    ],
)
def test_padded_planes_and_each_property(
    launch, command, noisy, bank, name, raw, strides, element, words
):
    planes = list(zip(strides, [HEIGHT, 26, 26], strict=False))
    data, listed = video(noisy, planes), ",".join(map(str, strides))
    *offsets, size = np.cumsum([0] + [stride * rows for stride, rows in planes])
    layout = (
        f"plane-strides=<{listed}> plane-offsets=<{','.join(map(str, offsets))}> frame-size={size}"
    )
    expected = command(f"{words} - - --raw {raw} --size 67x{HEIGHT} --stride {listed}", data)[0]
    assert launch(parse(name, 67, layout) + element, data) == expected != data


@pytest.mark.parametrize("name", ["argb", "xbgr"])
def test_alpha_first(launch, command, noisy, name):
    pixels = noisy((HEIGHT, 67, 4))
    expected = command(
        f"denoise - - --raw rgba --size 67x{HEIGHT}", np.roll(pixels, -1, 2).tobytes()
    )[0]
    found = np.frombuffer(launch(parse(name, 67) + "halfwindenoise", pixels.tobytes()), np.uint8)
    assert np.roll(found.reshape(pixels.shape), -1, 2).tobytes() == expected


@pytest.mark.parametrize(("name", "raw", "luma"), [("yuy2", "yuyv422", 0), ("uyvy", "uyvy422", 1)])
def test_packed_422_at_an_odd_width(launch, command, noisy, name, raw, luma):
    pixels = noisy((HEIGHT, 68, 2))
    found = launch(parse(name, 67) + "halfwindenoise", pixels.tobytes())
    pixels[:, 67, luma] = pixels[:, 66, luma]
    assert found == command(f"denoise - - --raw {raw} --size 68x{HEIGHT}", pixels.tobytes())[0]


def mosaic(name, stride, more=0):
    caps = f"video/x-bayer,format={name},width=67,height={HEIGHT},framerate=30/1"
    return f"blocksize={stride * HEIGHT + more} ! {caps} !"


@pytest.mark.parametrize(
    ("source", "raw", "stride", "bits"),
    [
        (mosaic("rggb", 67) + "halfwindenoise", "bayer_rggb8", 67, 8),
        (mosaic("grbg", 68) + "halfwindenoise", "bayer_grbg8", 68, 8),
        (mosaic("bggr10le", 136) + "halfwindenoise", "bayer_bggr16le --bits 10", 136, 10),
        # As a Raspberry Pi pads them.
        (mosaic("bggr12le", 160) + "halfwindenoise", "bayer_bggr16le --bits 12", 160, 12),
        (parse("gray16-le", 67) + "halfwindenoise bayer=true bits=12", "gray12le --bayer", 136, 12),
    ],
)
def test_mosaics(launch, command, noisy, source, raw, stride, bits):
    data = video(noisy, [(stride, HEIGHT)], bits)
    assert (
        launch(source, data)
        == command(f"denoise - - --raw {raw} --size 67x{HEIGHT} --stride {stride}", data)[0]
        != data
    )


def test_the_stride_can_be_given(launch, command, noisy):
    pixels, rest = noisy((HEIGHT, 96)).tobytes(), bytes(range(200))
    expected = command(f"denoise - - --raw bayer_rggb8 --size 67x{HEIGHT} --stride 96", pixels)[0]
    source = mosaic("rggb", 96, len(rest)) + "halfwindenoise stride=96"
    assert launch(source, pixels + rest) == expected + rest


@pytest.mark.parametrize(("element", "words"), ELEMENTS)
def test_p010(launch, command, noisy, element, words):
    data = (noisy((FRAMES * 72, 64), 10) << 6).tobytes()
    caps = "video/x-raw,format=P010_10LE,width=64,height=48,framerate=30/1"
    found = launch(f"blocksize={72 * 128} ! {caps} ! {element}", data)
    assert found == command(f"{words} - - --raw p010le --size 64x48", data)[0] != data


def test_the_range_comes_from_the_caps(launch, command, noisy):
    dark = (noisy((192, 128))[:96].astype(int) - 74).clip(16)
    data, results = dark.astype("u1").tobytes(), set()
    for colorimetry, flag in ("2:4:0:0", "--limited-range"), ("1:4:0:0", ""):
        caps = f"video/x-raw,format=GRAY8,width=128,height=96,colorimetry={colorimetry}"
        found = launch(f"blocksize={len(data)} ! {caps},framerate=1/1 ! halfwindenoise", data)
        assert found == command(f"denoise - - --raw gray --size 128x96 {flag}", data)[0]
        results.add(found)
    assert len(results) == 2


def test_shot_noise_is_fitted(launch, command):
    ramp = np.linspace(4, 200, 256) * np.ones((FRAMES * HEIGHT, 1))
    data = (4 * np.random.default_rng(1).poisson(ramp / 4)).clip(0, 255).astype("u1").tobytes()
    expected, said = command(f"denoise - - --raw gray --size 256x{HEIGHT} --shot-noise auto", data)
    assert "--shot-noise" in said
    assert launch(parse("gray8", 256) + "halfwindenoise shot-noise=-1", data) == expected


def test_interlaced_video_is_filtered_by_fields(launch, command, noisy):
    frame = noisy((3 * HEIGHT, 68)).tobytes()
    found = launch(parse("y444", 68, "interlaced=true") + "halfwindenoise", frame)
    for tag, is_same in ("t", True), ("p", False):
        y4m = f"YUV4MPEG2 W68 H{HEIGHT} I{tag} C444\nFRAME\n".encode() + frame
        assert command("denoise - -", y4m)[0].endswith(found) == is_same


@pytest.mark.parametrize(
    ("pipeline", "message"),
    [
        (parse("gray8", 68) + "halfwindenoise noise=300", "more than the input's largest level"),
        (parse("gray8", 68) + "halfwindenoise bits=6", "above maxval 63"),
        (parse("rgb", 4) + "halfwindenoise bayer=true", "one grey channel"),
        (parse("rgb", 4) + "halfwinfilter luma-only=true", "needs a YUV or grey format"),
        (parse("gray8", 68) + "halfwinfilter bank=none", "cannot read none as a bank"),
        (mosaic("rggb", 68, 99) + "halfwinfilter", "no video meta to give its stride"),
        (mosaic("rggb", 68) + "halfwinfilter stride=66", "stride 66 is less than"),
        (mosaic("rggb", 68) + "halfwinfilter stride=80", "and the buffer has 3468"),
        (parse("y444", 8) + "halfwinfilter stride=8", "stride is for formats of one plane"),
        (parse("gray8", 68) + "halfwindenoise black-level=16", "black-level needs shot-noise"),
        (
            "blocksize=99 ! video/x-raw,format=GRAY8,width=8,height=20,framerate=1/1 "
            "! halfwinfilter",
            "has 99",
        ),
    ],
)
def test_faults_are_named(launch, noisy, pipeline, message):
    assert message in launch(pipeline, noisy((HEIGHT, 72)).tobytes())
