"""Generated cores for the tests, each made once, and broken copies of them."""

import re
import shutil
import subprocess
import tempfile
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from io import StringIO
from pathlib import Path

from fftapprox_hw.block.manifest import Manifest
from fftapprox_hw.block.ports import axi_ports
from fftapprox_hw.cli.main import main
from fftapprox_hw.flow.export import write_core
from fftapprox_hw.flow.simulate import simulate

_STORE = tempfile.TemporaryDirectory(prefix="fftapprox-cores-")


@dataclass(frozen=True)
class Core:
    manifest: Manifest
    verilog: Path

    @property
    def spec(self):
        return self.manifest.spec

    @property
    def json(self):
        return self.verilog.with_suffix(".json")

    def simulate(self, samples=None, **settings):
        return simulate(self.manifest, self.verilog, samples, **settings)

    def copy(self, folder):
        shutil.copytree(self.verilog.parent, folder, dirs_exist_ok=True)
        return Core(self.manifest, folder / self.verilog.name)

    def broken(self, folder, logic="", **expressions):
        """A copy inside a wrapper that replaces some ports by `expressions`.

        Those, and `logic`, may use the wrapper's ports, and the true outputs as `true_PORT`.
        """
        name, ports = self.manifest.name, axi_ports(self.spec)
        assert expressions.keys() <= {port.name for port in ports}
        head, wires, links, drivers = [], [], [], []
        for port, direction, bits, _ in ports:
            if direction == "input":
                head.append(f"input [{bits - 1}:0] {port}")
                links.append(f".{port}({expressions.get(port, port)})")
            else:
                head.append(f"output [{bits - 1}:0] {port}")
                wires.append(f"wire [{bits - 1}:0] true_{port};")
                links.append(f".{port}(true_{port})")
                drivers.append(f"assign {port} = {expressions.get(port, f'true_{port}')};")
        inner, count = re.subn(rf"(?m)^module {name}\b", "module intact", self.verilog.read_text())
        assert count == 1
        lines = [inner, f"module {name}({', '.join(head)});", *wires, logic]
        lines += [f"intact intact({', '.join(links)});", *drivers, "endmodule\n"]
        copy = self.copy(folder)
        copy.verilog.write_text("\n".join(lines))
        return copy


@cache
def core(options, name="dut"):
    """What `fftapprox generate OPTIONS` writes. It is shared, so change only a copy."""
    folder = Path(tempfile.mkdtemp(dir=_STORE.name))
    with redirect_stdout(StringIO()):  # the calling test may be reading another command's output
        assert main(["generate", *options.split(), "--name", name, "-o", str(folder)]) == 0
    return Core(Manifest.load(folder / f"{name}.json"), folder / f"{name}.v")


def written(spec, folder, name="dut"):
    """For a core that fits in no command line, such as one with its own plan or coefficients."""
    return Core(write_core(spec, name, folder), folder / f"{name}.v")


def run(*command, cwd, status=0, **settings):
    """A tool's output, once its exit status is as expected."""
    result = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **settings,
    )
    assert result.returncode == status, result.stdout[-4000:]
    return result.stdout
