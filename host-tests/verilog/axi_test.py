"""The core between cocotbext-axi's source and sink. halfwin's stream is the golden model.

Run it in a folder with a core.v from `halfwin verilog --denoise fast --max-width 16`.
"""

import itertools
import random
from pathlib import Path

import cocotb
import halfwin
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def frames_come_out_filtered(dut):
    Clock(dut.aclk, 10, unit="ns").start()
    ends = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False}
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), **ends)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), **ends)
    rng = random.Random(1)
    for end in source, sink:
        end.set_pause_generator(rng.random() < 0.3 for _ in itertools.count())
    dut.aresetn.value = 0
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1

    for width, height, noise in (16, 6, 9.5), (1, 1, 3), (5, 9, 20):
        lines = [[rng.randrange(100, 140) for _ in range(width)] for _ in range(height)]
        model = halfwin.Stream.denoise(noise, "fast")
        expected = [out for line in lines if (out := model.push(line)) is not None] + model.flush()

        dut.frame_width.value, dut.frame_height.value = width, height
        dut.noise.value = round(16 * noise)
        marks = [[int(x == y == 0) for x in range(len(line))] for y, line in enumerate(lines)]
        for line, user in zip(lines, marks, strict=True):
            await source.send(AxiStreamFrame(bytes(line), tuser=user))
        for line, user in zip(expected, marks, strict=True):
            received = await sink.recv(compact=False)
            assert (list(received.tdata), received.tuser) == (line.tolist(), user)


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=["core.v"], hdl_toplevel="halfwin", timescale=("1ns", "1ps"))
    results = runner.test("axi_test", "halfwin", test_dir=Path.cwd())
    assert get_results(results) == (1, 0)
