"""Writes `wrapped.v`: the LiteX module, under the port names that the test bench drives."""

from halfwin_litex import Halfwin
from migen import ClockDomain, Module, Signal
from migen.fhdl.verilog import convert

top = Module()
core = Halfwin(None, ".", denoise="fast", layout="yuv422", chroma_port=True, max_width=16)
top.submodules += core
top.clock_domains.cd_sys = ClockDomain("sys")
aresetn = Signal()
top.comb += top.cd_sys.rst.eq(~aresetn)

faults = ["eol_early", "eol_late", "sof_early", "sof_late", "bad_size"]
names = ["frame_width", "frame_height", "noise", "chroma"] + [f"status_{fault}" for fault in faults]
ports = {"aclk": top.cd_sys.clk, "aresetn": aresetn} | {name: getattr(core, name) for name in names}
for side, end in (("s", core.sink), ("m", core.source)):
    for field in ["data", "valid", "ready", "last"]:
        ports[f"{side}_axis_t{field}"] = getattr(end, field)
    ports[f"{side}_axis_tuser"] = end.first
for name, signal in ports.items():
    signal.name_override = name
convert(top, set(ports.values()), name="wrapped").write("wrapped.v")
