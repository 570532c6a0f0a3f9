"""Simulates the LiteX module with its history held by LiteX's own DMA writer and reader."""

import halfwin
import numpy as np
from halfwin_litex import Halfwin
from litex.soc.cores.dma import WishboneDMAReader, WishboneDMAWriter
from litex.soc.interconnect import wishbone
from litex_bench import simulate
from migen import Array, Display, If, Module, Signal

WIDTH, HEIGHT, FRAMES = 16, 24, 4
# Two pixels a clock make a history of 32 bits a beat.
BEATS = WIDTH * HEIGHT // 2

rng = np.random.default_rng(1)
frames = rng.integers(100, 130, (FRAMES, HEIGHT, WIDTH), np.uint8)
frames[:, 5, 7] = 255

top, buses = Module(), [wishbone.Interface() for _ in range(2)]
flags = {"denoise": "fast", "specks": True, "temporal": "still", "pixels_per_clock": 2}
core = Halfwin(None, ".", last="frame", max_width=WIDTH, **flags)
reader, writer = WishboneDMAReader(buses[0], "big"), WishboneDMAWriter(buses[1], "big")
reader.add_ctrl(default_length=4 * BEATS, default_loop=1)
writer.add_ctrl(default_length=4 * BEATS, default_enable=1, default_loop=1)
top.submodules += core, reader, writer

memory = Array(Signal(32, name=f"word{index}") for index in range(BEATS))
sent, clocks = Signal(16, name="sent"), Signal(8, name="clocks")
top.comb += [
    core.sink.valid.eq(sent < FRAMES * BEATS),
    core.sink.data.eq(Array(frames.view("<u2").ravel().tolist())[sent]),
    core.source.ready.eq(clocks[:2] != 1),
    core.history_source.connect(writer.sink),
    reader.source.connect(core.history_sink),
    core.frame_width.eq(WIDTH),
    core.frame_height.eq(HEIGHT),
    core.noise.eq(160),
    core.no_history.eq(sent == 0),
]
top.sync += [
    clocks.eq(clocks + 1),
    If(core.sink.valid & core.sink.ready, sent.eq(sent + 1)),
    If(core.source.valid & core.source.ready, Display("%d", core.source.data)),
    If(core.status_bad_history, Display("-1")),
    # The reader starts once there is a history to read.
    If(writer.sink.valid & writer.sink.ready & writer.sink.last, reader.enable.eq(1)),
    buses[0].ack.eq(buses[0].stb & ~buses[0].ack & ~clocks[5]),
    buses[0].dat_r.eq(memory[buses[0].adr]),
    buses[1].ack.eq(buses[1].stb & ~buses[1].ack & (clocks[:3] != 5)),
    If(buses[1].ack, memory[buses[1].adr].eq(buses[1].dat_w)),
]

video = halfwin.Video("still", 10, "fast", specks=True)
clean = np.stack([video.denoise(frame) for frame in frames])
assert simulate(top, 8000) == [(word,) for word in clean.view("<u2").ravel().tolist()]
print("PASS: four frames through the history's DMA")
