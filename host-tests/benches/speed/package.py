"""package.py PRESET THREADS IMAGE: the best time of `halfwin.denoise`, in milliseconds."""

import sys

import halfwin
import numpy as np
from peers import best_time, read

image, threads = np.asarray(read(sys.argv[3]), np.uint8), int(sys.argv[2])
if sys.argv[1] == "fast":
    print(best_time(lambda: halfwin.denoise(image, 10, "fast", threads=threads), 1))
else:
    print(best_time(lambda: halfwin.denoise(image, 10, "best", threads=threads), 1))
