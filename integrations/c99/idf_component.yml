version: "0.1.0"
description: Takes noise and hot pixels out of camera frames, a line at a time or in place.
license: MIT OR Apache-2.0
tags: [camera, denoise]
