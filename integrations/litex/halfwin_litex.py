"""halfwin as a LiteX module, between two stream endpoints."""

import re
import subprocess
from pathlib import Path
from typing import Any

from litex.soc.interconnect import stream
from migen import ClockSignal, Instance, Module, ResetSignal, Signal

PORT = re.compile(r"^ +(input|output) +\w+ +(?:\[(\d+):0\] +)?(\w+)", re.MULTILINE)


class Halfwin(Module):  # type: ignore[misc]
    """A core from `halfwin verilog`, in the `sys` clock domain.

    Keywords are that command's flags, such as `denoise="fast"` or `max_width=1920`. The Verilog is
    written into `folder`, and added to `platform` unless that is None.

    On `sink` and `source`, `first` marks a frame's first beat and `last` each line's last. Every
    other port, such as `frame_width`, `noise` or `status_bad_size`, is a signal of the same name.
    """

    def __init__(
        self, platform: Any, folder: str | Path, name: str = "halfwin", **flags: object
    ) -> None:
        self.verilog = Path(folder) / f"{name}.v"
        self.verilog.parent.mkdir(parents=True, exist_ok=True)
        command = ["halfwin", "verilog", "-o", str(self.verilog), f"--name={name}"]
        for key, value in flags.items():
            flag = "--" + key.replace("_", "-")
            if value is not False:
                command.append(flag if value is True else f"{flag}={value}")
        subprocess.run(command, check=True)
        if platform is not None:
            platform.add_source(str(self.verilog))

        top = self.verilog.read_text().split(f"\nmodule {name}(")[1].split("\n);")[0]
        ports = {port: (way[0], int(high or 0) + 1) for way, high, port in PORT.findall(top)}
        layout = [("data", ports["s_axis_tdata"][1])]
        self.sink = stream.Endpoint(layout, name="sink")
        self.source = stream.Endpoint(layout, name="source")

        wires = {"aclk": ClockSignal(), "aresetn": ~ResetSignal()}
        for side, end in (("s", self.sink), ("m", self.source)):
            fields = {
                "data": end.data,
                "valid": end.valid,
                "ready": end.ready,
                "user": end.first,
                "last": end.last,
            }
            wires |= {f"{side}_axis_t{field}": signal for field, signal in fields.items()}
        for port, (_, bits) in ports.items():
            if port not in wires:
                wires[port] = Signal(bits, name=port, reset=16 if port == "chroma" else 0)
                setattr(self, port, wires[port])
        self.specials += Instance(
            name, **{f"{way}_{port}": wires[port] for port, (way, _) in ports.items()}
        )
