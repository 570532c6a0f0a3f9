"""Simulates the LiteX module between LiteX's own DMA reader and writer, frame after frame."""

import halfwin
import numpy as np
from halfwin_litex import Halfwin
from litex.soc.cores.dma import WishboneDMAReader, WishboneDMAWriter
from litex.soc.interconnect import wishbone
from litex_bench import simulate
from migen import Array, Display, If, Module, Signal

WIDTH, HEIGHT, LANES = 16, 8, 4
WORDS = WIDTH * HEIGHT // LANES


def copy(words):
    """The reader sends `words` over and over. Returns what is written, as (address, word)."""
    top, buses = Module(), [wishbone.Interface() for _ in range(2)]
    core = Halfwin(None, ".", last="frame", denoise="fast", pixels_per_clock=LANES, max_width=WIDTH)
    reader, writer = WishboneDMAReader(buses[0], "big"), WishboneDMAWriter(buses[1], "big")
    reader.add_ctrl(default_length=4 * len(words), default_enable=1, default_loop=1)
    # Its buffer is longer than a frame, so only `last` can send it back to the start.
    writer.add_ctrl(default_length=16 * WORDS, default_enable=1, default_loop=1)
    top.submodules += core, reader, writer
    clocks = Signal(8)
    top.comb += [
        reader.source.connect(core.sink),
        core.source.connect(writer.sink),
        core.frame_width.eq(WIDTH),
        core.frame_height.eq(HEIGHT),
        core.noise.eq(160),
    ]
    top.sync += [
        clocks.eq(clocks + 1),
        buses[0].ack.eq(buses[0].stb & ~buses[0].ack & ~clocks[5]),
        buses[0].dat_r.eq(Array(words)[buses[0].adr]),
        buses[1].ack.eq(buses[1].stb & ~buses[1].ack & (clocks[:3] != 5)),
        If(buses[1].ack, Display("%d %d", buses[1].adr, buses[1].dat_w)),
    ]
    return simulate(top, 4000)


frame = np.random.default_rng(1).integers(100, 140, WIDTH * HEIGHT, np.uint8).view("<u4")
for sent in (WORDS, WORDS - 7):
    filled = np.pad(frame[:sent], (0, WORDS - sent), "edge")
    clean = halfwin.denoise(filled.view(np.uint8).reshape(HEIGHT, WIDTH), 10, "fast")
    written = copy(frame[:sent].tolist())
    assert written[: 3 * WORDS] == 3 * list(enumerate(clean.view("<u4").ravel().tolist())), written
print("PASS: whole and short frames")
