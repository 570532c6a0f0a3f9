"""package.py PRESET THREADS IMAGE: the best time of `halfwin.denoise`, in milliseconds."""

import sys
from typing import Literal, cast

import halfwin
import numpy as np
from peers import best_time, read

image, threads = np.asarray(read(sys.argv[3]), np.uint8), int(sys.argv[2])
preset = cast(Literal["fast", "best"], sys.argv[1])
print(best_time(lambda: halfwin.denoise(image, 10, preset, threads=threads), 1))
