"""`--real --half`, in simulated Verilog."""

import random

import numpy as np
import pytest

from fftapprox_hw import CoreSpec, generate
from fftapprox_hw.block.manifest import Manifest
from fftapprox_hw.errors import InputError
from fftapprox_hw.flow.simulate import simulate
from tests.plan.test_packing import arbitrary_packed_spec
from tests.reference import paper_exact
from tests.sim.cores import core
from tests.sim.disturbed import disturbed_bins, disturbed_powers
from tests.sim.replay import noise
from tests.sim.soundness import assert_sound


def reversed_bits(size):
    return [int(f"{k:0{size.bit_length() - 1}b}"[::-1], 2) for k in range(size)]


def paper_bins(spec, frames):
    """The lower half of F̃·x as codes, by frame, output position and part."""
    shift = (spec.n.bit_length() - 1) * (spec.alpha.bit_length() - 1) + spec.scale_log2
    exact = [paper_exact(frame.real, frame.imag, spec.alpha) for frame in frames]
    exact = np.array(exact, dtype=object).transpose(0, 2, 1)[:, : spec.n // 2]
    assert not (exact % (1 << shift)).any()
    return (exact >> shift)[
        :, reversed_bits(spec.n // 2) if spec.order == "bitrev" else slice(None)
    ]


@pytest.mark.parametrize(
    "options",
    [
        "-n 4 --lanes 2",
        "-n 16 --lanes 1",
        "-n 16 --lanes 8 --order bitrev",
        "-n 16 --order bitrev",
        "-n 32 --lanes 2 --alpha 4",
        "-n 64 --lanes 4 --order bitrev",
        "-n 64 --lanes 16",
    ],
)
def test_lossless_is_the_papers_matrix_under_gaps_stalls_and_reset(options):
    dut = core(f"{options} --real --half --lossless --width 8")
    spec, wave = dut.spec, np.arange(dut.spec.n) % 2
    frames = np.vstack([noise(spec, 4), 0 * wave - 128, 0 * wave + 127, 255 * wave - 128])
    assert spec.out_lanes == max(spec.lanes // 2, 1)
    assert disturbed_bins(dut, frames).tolist() == paper_bins(spec, frames).tolist()


def test_powers_are_summed_over_half_the_bins():
    dut = core("-n 64 --lanes 2 --real --half --lossless --width 6 --integrate 2")
    frames = noise(dut.spec, 4)
    powers = (paper_bins(dut.spec, frames) ** 2).sum(axis=-1).reshape(2, 2, 32).sum(axis=1)
    assert disturbed_powers(dut, frames).tolist() == powers.tolist()


@pytest.mark.parametrize(
    "options",
    [
        "-n 16 --lanes 4 --index --resync",
        "-n 8 --channels 2 --order bitrev --index",
        "-n 8 --channels 2 --integrate 2",
        "-n 8 --lanes 1 --input-order bitrev --index",
        "-n 16 --interval 100 --order bitrev --index",
        "-n 16 --interval 100 --no-backpressure --integrate 2",
    ],
)
def test_the_bins_numbers_and_timing(options):
    assert_sound(core(f"{options} --real --half --width 8"))


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(6))
def test_any_packed_plan_is_built_as_modelled(seed, tmp_path):
    generate(arbitrary_packed_spec(seed), name="dut", folder=tmp_path)
    manifest = Manifest.load(tmp_path / "dut.json")
    assert simulate(manifest, tmp_path / "dut.v", effort=8).fault is None


def drawn(seed, largest):
    """A core with a random set of the other options."""
    draw = random.Random(seed)
    while True:
        size = draw.randint(2, largest)
        options = {
            "n": 2**size,
            "alpha": draw.choice((1, 2, 2, 4, 16, 256)),
            "width": draw.choice((2, 3, 8, 12, 16, 32)),
            "order": draw.choice(("natural", "bitrev")),
            "transform": draw.choice(("forward", "forward", "inverse")),
            "algorithm": draw.choice(("radix2",) * 4 + ("radix22", "split-radix")),
            "tune": draw.choice(("portable", "portable", "ecp5", "ice40", "gowin")),
            "rounding": draw.choice(("unbiased", "unbiased", "truncate")),
            "saturate": draw.choice((0, 0, 1, 3)),
            "window": draw.choice((None, None, "hann", "blackman-harris")),
            "input_order": draw.choice(("natural", "natural", "bitrev")),
            "index": draw.random() < 0.5,
            "backpressure": draw.random() < 0.7,
            "resync": draw.random() < 0.2,
            "runtime": draw.choice(("", "", "frames")) or (),
        }
        lanes = [{"lanes": 2 ** draw.randint(0, min(size, 4))}] * 6
        options |= draw.choice([*lanes, {"channels": 4}, {"interval": draw.choice((2, 40, 200))}])
        options |= draw.choice(({}, {"lossless": True}, {"out_width": draw.randint(2, 20)}))
        options |= draw.choice(({}, {}, {}, {"power": True}, {"integrate": 3}))
        try:
            return CoreSpec(**options, real=True, half=True)
        except InputError:
            continue


@pytest.mark.parametrize("seed", range(4))
def test_it_goes_with_the_other_options(seed):
    assert_sound(core(drawn(seed, largest=5).command()))


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(100, 130))
def test_it_goes_with_many_sets_of_options(seed):
    assert_sound(core(drawn(seed, largest=7).command()))
