"""The FuseSoC generator: runs `halfwin verilog`, and describes its files as a core."""

import subprocess
import sys
from pathlib import Path

import yaml


def main() -> None:
    request = yaml.safe_load(Path(sys.argv[1]).read_text())
    parameters = dict(request.get("parameters") or {})
    name = parameters.get("name", "halfwin")
    files = [{f"{name}.v": {"file_type": "verilogSource"}}]
    if parameters.pop("testbench", False):
        parameters["testbench"] = f"{name}_testbench.v"
        files.append({parameters["testbench"]: {"file_type": "systemVerilogSource"}})
    if "bank" in parameters:
        parameters["bank"] = Path(request["files_root"]) / parameters["bank"]

    command = ["halfwin", "verilog", "-o", f"{name}.v"]
    for key, value in parameters.items():
        flag = "--" + key.replace("_", "-")
        if value is not False:
            command.append(flag if value is True else f"{flag}={value}")
    try:
        status = subprocess.run(command, check=False).returncode
    except FileNotFoundError:
        sys.exit("halfwin is not on the PATH; install it with `cargo install --locked --path cli`")
    if status != 0:
        sys.exit(status)

    core = {
        "name": request["vlnv"],
        "filesets": {"rtl": {"files": files}},
        "targets": {"default": {"filesets": ["rtl"]}},
    }
    Path(f"{name}.core").write_text("CAPI=2:\n" + yaml.safe_dump(core))


if __name__ == "__main__":
    main()
