"""Small operations on pictures. Unless they are stored, their values run from 0 to 1."""

from pathlib import Path

import av
import cv2
import numpy as np

from .library import Array

Rng = np.random.Generator

# BT.601, with chroma about zero.
TO_YUV = np.array(
    [[0.299, 0.587, 0.114], [-0.1687, -0.3313, 0.5], [0.5, -0.4187, -0.0813]], np.float32
)
TO_RGB = np.linalg.inv(TO_YUV)
BAYER = [[0, 1], [1, 2]]


def files(folder: Path) -> list[Path]:
    found = sorted(path for path in folder.iterdir() if path.suffix.lower() in (".png", ".bmp"))
    if not found:
        raise SystemExit(f"{folder} holds no PNG or BMP files")
    return found


def read(path: Path) -> Array:
    """As 8-bit RGB."""
    picture = cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)
    if picture is None:
        raise SystemExit(f"cannot read {path} as a picture")
    return picture


def spread(rng: Rng, least: float, most: float) -> float:
    """Evenly in the logarithm."""
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def normal(rng: Rng, shape: tuple[int, ...]) -> Array:
    return rng.standard_normal(shape, np.float32)


def stored(levels: Array, maxval: int = 255) -> Array:
    return np.asarray(np.rint(levels).clip(0, maxval), np.uint8 if maxval < 256 else np.uint16)


def mixed(picture: Array, matrix: Array) -> Array:
    return cv2.transform(picture.astype(np.float32, copy=False), matrix)


def blurred(picture: Array, radius: float) -> Array:
    return cv2.GaussianBlur(picture, (0, 0), radius)


def resized(picture: Array, factor: float, method: int = cv2.INTER_AREA) -> Array:
    size = [max(2, round(side * factor)) for side in picture.shape[1::-1]]
    return cv2.resize(picture, size, interpolation=method)


def mosaic(picture: Array, tile: list[list[int]]) -> Array:
    """Each pixel keeps the channel that `tile`, repeated, names."""
    raw, period = np.empty(picture.shape[:2], picture.dtype), len(tile)
    for y, x in np.ndindex(period, period):
        raw[y::period, x::period] = picture[y::period, x::period, tile[y][x]]
    return raw


def jpeg(picture: Array, quality: int, sampling: int = 420) -> Array:
    """Of 8-bit RGB."""
    factors = {420: 0x221111, 422: 0x211111, 444: 0x111111}[sampling]
    flags = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, factors]
    coded = cv2.imencode(".jpg", picture[..., ::-1], flags)[1]
    return np.asarray(cv2.imdecode(coded, cv2.IMREAD_COLOR_RGB))


def planes(picture: Array) -> tuple[Array, Array]:
    """From 8-bit RGB of even size to luma, and to U above V at half the size."""
    yuv = mixed(picture, TO_YUV)
    chroma = resized(yuv[..., 1:].copy(), 0.5) + 128
    return stored(yuv[..., 0]), stored(np.vstack([chroma[..., 0], chroma[..., 1]]))


def h264(frames: list[tuple[Array, Array]], crf: int, preset: str) -> list[tuple[Array, Array]]:
    """Encodes and decodes frames of `planes`, with x264."""
    height, width = frames[0][0].shape
    encoder = av.CodecContext.create("libx264", "w")
    encoder.width, encoder.height, encoder.pix_fmt, encoder.framerate = width, height, "yuv420p", 25
    encoder.options = {"crf": str(crf), "preset": preset, "threads": "1"}
    decoder, packets = av.CodecContext.create("h264", "r"), []
    for index, frame in enumerate(frames):
        packed = np.concatenate(frame, axis=None).reshape(-1, width)
        source = av.VideoFrame.from_ndarray(packed, "yuv420p")
        source.pts = index
        packets += encoder.encode(source)
    packets += [*encoder.encode(None), None]
    decoded = [frame.to_ndarray() for packet in packets for frame in decoder.decode(packet)]
    return [(frame[:height], frame[height:].reshape(height, -1)) for frame in decoded]


def joined(luma: Array, chroma: Array) -> Array:
    """From `planes` back to RGB."""
    size = luma.shape[::-1]
    u, v = (cv2.resize(plane.astype(np.float32) - 128, size) for plane in np.split(chroma, 2))
    return stored(mixed(np.dstack([luma, u, v]), TO_RGB))
