"""halfwin as a LiteX module, between two stream endpoints."""

import re
import subprocess
from pathlib import Path
from typing import Any, Literal

from litex.soc.interconnect import stream
from migen import ClockSignal, If, Instance, Module, Mux, ResetSignal, Signal

PORT = re.compile(r"^ +(input|output) +\w+ +(?:\[(\d+):0\] +)?(\w+)", re.MULTILINE)


class Halfwin(Module):  # type: ignore[misc]
    """A core from `halfwin verilog`, in the `sys` clock domain.

    Keywords are that command's flags, such as `denoise="fast"` or `max_width=1920`. The Verilog is
    written into `folder`, and added to `platform` unless that is None.

    With `last="frame"`, `sink` and `source` are framed as LiteX's video and DMA cores have it:
    `last` marks a frame's last beat, and lines are counted. With `last="line"` they are framed as
    AXI4-Stream video: `first` marks a frame's first beat, and `last` each line's last. Every other
    port, such as `frame_width`, `noise` or `status_bad_size`, is a signal of the same name.

    With `temporal="still"`, the history leaves on `history_source` and returns on `history_sink`,
    framed in the same way.
    """

    sink: Any
    source: Any
    history_sink: Any
    history_source: Any
    frame_width: Any
    frame_height: Any

    def __init__(
        self,
        platform: Any,
        folder: str | Path,
        name: str = "halfwin",
        last: Literal["line", "frame"] = "line",
        **flags: object,
    ) -> None:
        if last not in ("line", "frame"):
            raise ValueError(f'last must be "line" or "frame", not {last!r}')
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
        wires = {"aclk": ClockSignal(), "aresetn": ~ResetSignal()}
        pairs = []
        for prefix in ("", "history_"):
            if f"s_axis_{prefix}tdata" not in ports:
                continue
            layout = [("data", ports[f"s_axis_{prefix}tdata"][1])]
            for side, end_name in (("s", f"{prefix}sink"), ("m", f"{prefix}source")):
                end = outer = stream.Endpoint(layout, name=end_name)
                setattr(self, end_name, outer)
                if last == "frame":
                    end = stream.Endpoint(layout, name=f"core_{end_name}")
                    pairs.append((outer, end))
                fields = {
                    "data": end.data,
                    "valid": end.valid,
                    "ready": end.ready,
                    "user": end.first,
                    "last": end.last,
                }
                wires |= {f"{side}_axis_{prefix}t{field}": net for field, net in fields.items()}
        for port, (_, bits) in ports.items():
            if port not in wires:
                wires[port] = Signal(bits, name=port, reset=16 if port == "chroma" else 0)
                setattr(self, port, wires[port])
        self.specials += Instance(
            name, **{f"{way}_{port}": wires[port] for port, (way, _) in ports.items()}
        )
        lanes = int(str(flags.get("pixels_per_clock", 1)))
        heights = [self._count_lines(sink, into, lanes) for sink, into in pairs[0::2]]
        for source, out_of in pairs[1::2]:
            self._mark_frames(out_of, source, heights[0])

    def _count_lines(self, sink: Any, into: Any, lanes: int) -> Any:
        """A frame that ends early, by `last` or by the next `first`, is filled up with its last
        beat. So a DMA writer always gets whole frames. Returns the latest frame's height."""
        shift = lanes.bit_length() - 1
        # Beats so far in the line, lines so far in the frame, and the size that it started with.
        x, y, width, height = (Signal(16) for _ in range(4))
        is_start, ends_line, ends_frame, is_short, is_filling = (Signal() for _ in range(5))
        kept = Signal.like(sink.data)
        self.comb += [
            is_start.eq((x == 0) & (y == 0)),
            ends_line.eq(x + 1 >= Mux(is_start, self.frame_width, width) >> shift),
            ends_frame.eq(ends_line & (y + 1 >= Mux(is_start, self.frame_height, height))),
            is_filling.eq(~is_start & (is_short | sink.valid & sink.first)),
            into.valid.eq(sink.valid | is_filling),
            into.data.eq(Mux(is_filling, kept, sink.data)),
            into.first.eq(is_start),
            into.last.eq(ends_line),
            sink.ready.eq(into.ready & ~is_filling),
        ]
        self.sync += If(
            into.valid & into.ready,
            If(is_start, width.eq(self.frame_width), height.eq(self.frame_height)),
            x.eq(Mux(ends_line, 0, x + 1)),
            If(ends_line, y.eq(Mux(ends_frame, 0, y + 1))),
            is_short.eq(is_filling | sink.last),
            kept.eq(into.data),
        )
        return height

    def _mark_frames(self, out_of: Any, source: Any, height: Any) -> None:
        # The lines that are left of the frame that is coming out, this one included.
        left, left_before = Signal(16), Signal(16)
        self.comb += [
            left.eq(Mux(out_of.first, height, left_before)),
            out_of.connect(source, omit={"last"}),
            source.last.eq(out_of.last & (left == 1)),
        ]
        self.sync += If(out_of.valid & out_of.ready, left_before.eq(left - out_of.last))
