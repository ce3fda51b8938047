"""What every generated core must pass: the bench's checks, and Verilator's strictest lint."""

from fftapprox_hw.flow.simulate.checks import NEED_X
from tests.sim.cores import run

# From here on, Verilator compiles and runs a core in less time than Icarus takes to run it.
LARGE_N = 256


def assert_sound(dut):
    if dut.spec.n < LARGE_N:
        results = [dut.simulate(effort=8)]
    else:
        results = [
            dut.simulate(effort=8, simulator="verilator"),
            dut.simulate(effort=8, checks=NEED_X),
        ]
    for result in results:
        assert result.fault is None, (dut.spec.command(), result.fault)
    warnings = run("verilator", "--lint-only", "-Wall", dut.verilog, cwd=dut.verilog.parent)
    assert warnings == "", warnings
