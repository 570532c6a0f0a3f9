"""Runs a LiteX design with a core in Icarus."""

import subprocess
from pathlib import Path

from litex.gen.fhdl.verilog import convert
from migen import ClockDomain

BENCH = """module bench;
    reg clock = 0, reset = 1;
    top top (.sys_clk(clock), .sys_rst(reset));
    always #1 clock = !clock;
    initial begin #10 reset = 0; #{time} $finish; end
endmodule"""


class Platform:
    device = "none"


def simulate(top, time):
    """Returns the numbers of each line that the design displays."""
    top.clock_domains.cd_sys = ClockDomain("sys")
    # With a block for each module, as LiteX writes for synthesis, Icarus never settles.
    ports = {top.cd_sys.clk, top.cd_sys.rst}
    convert(top, ports, name="top", platform=Platform, regular_comb=False).write("top.v")
    Path("bench.v").write_text(BENCH.format(time=time))
    # In SystemVerilog, the first values of registers would not wake LiteX's blocks.
    script = "iverilog -g2005 -s bench -o bench halfwin.v top.v bench.v && vvp -n bench"
    log = subprocess.run(script, shell=True, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [tuple(map(int, line.split())) for line in log.splitlines() if "finish" not in line]
