"""Simulates the LiteX module between LiteX's own DMA reader and writer, frame after frame."""

import subprocess
from pathlib import Path

import halfwin
import numpy as np
from halfwin_litex import Halfwin
from litex.gen.fhdl.verilog import convert
from litex.soc.cores.dma import WishboneDMAReader, WishboneDMAWriter
from litex.soc.interconnect import wishbone
from migen import Array, ClockDomain, Display, If, Module, Signal

WIDTH, HEIGHT, LANES = 16, 8, 4
WORDS = WIDTH * HEIGHT // LANES
BENCH = """module bench;
    reg clock = 0, reset = 1;
    top top (.sys_clk(clock), .sys_rst(reset));
    always #1 clock = !clock;
    initial begin #9 reset = 0; #4000 $finish; end
endmodule"""


def simulate(words):
    """The reader sends `words` over and over. Returns what is written, as (address, word)."""
    top, buses = Module(), [wishbone.Interface() for _ in range(2)]
    top.clock_domains.cd_sys = ClockDomain("sys")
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
    # With a block for each module, as LiteX writes for synthesis, Icarus never settles.
    ports = {top.cd_sys.clk, top.cd_sys.rst}
    convert(top, ports, name="top", platform=Platform, regular_comb=False).write("top.v")
    Path("bench.v").write_text(BENCH)
    # In SystemVerilog, the first values of registers would not wake LiteX's blocks.
    script = "iverilog -g2005 -s bench -o bench halfwin.v top.v bench.v && vvp -n bench"
    log = subprocess.run(script, shell=True, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [tuple(map(int, line.split())) for line in log.splitlines() if "finish" not in line]


class Platform:
    device = "none"


frame = np.random.default_rng(1).integers(100, 140, WIDTH * HEIGHT, np.uint8).view("<u4")
for sent in (WORDS, WORDS - 7):
    filled = np.pad(frame[:sent], (0, WORDS - sent), "edge")
    clean = halfwin.denoise(filled.view(np.uint8).reshape(HEIGHT, WIDTH), 10, "fast")
    written = simulate(frame[:sent].tolist())
    assert written[: 3 * WORDS] == 3 * list(enumerate(clean.view("<u4").ravel().tolist())), written
print("PASS: whole and short frames")
