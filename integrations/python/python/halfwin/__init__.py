"""A camera denoiser and edge-preserving filters, with the same bits as the halfwin command.

An image is a NumPy array of uint8 or uint16, with any strides. Its shape is (H, W), or (H, W, C)
for grey, grey and alpha, RGB, or RGB and alpha. BGR gives the same result as RGB, and alpha passes
through. The functions release the GIL, and those that filter share these keywords:

bayer: The grey values are a mosaic, in any 2x2 pattern. Each colour is filtered apart.
bits: How many low bits are in use, such as 10 in uint16. A larger value is then an error.
yuyv: The two channels are luma, and U and V in turn, as OpenCV holds YUYV.
threads: How many to use; by default, one a core. The result is the same with any number.
out: An array to write the result into. It may be the image itself. An error leaves it untouched.
"""

from ._images import Estimate, curvature, denoise, estimate, estimate_noise, filter, flow
from ._native import VERSION
from ._stream import Stream
from ._video import Video

__all__ = [
    "Estimate",
    "Stream",
    "Video",
    "curvature",
    "denoise",
    "estimate",
    "estimate_noise",
    "filter",
    "flow",
]
__version__ = VERSION
