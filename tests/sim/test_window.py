"""The Verilog of windowed cores against the model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftapprox_hw import CoreSpec
from tests.plan.windows import windowed_specs
from tests.reference import paper_matrix
from tests.sim.cores import written
from tests.sim.replay import replay_values, worst_cases
from tests.sim.soundness import assert_sound


@settings(max_examples=4)
@given(st.data())
def test_small_windowed_cores(tmp_path_factory, data):
    assert_sound(written(data.draw(windowed_specs(largest=4)), tmp_path_factory.mktemp("core")))


@pytest.mark.sweep
@settings(max_examples=24)
@given(st.data())
def test_many_windowed_cores(tmp_path_factory, data):
    assert_sound(written(data.draw(windowed_specs(largest=6)), tmp_path_factory.mktemp("core")))


@pytest.mark.parametrize("rounding", ["unbiased", "truncate"])
def test_a_taper_that_silences_whole_halves(tmp_path, rounding):
    window = np.zeros(16)
    window[[1, 3, 6, 7, 9]] = 0.3, -1, 0.7, 0.5, 0.9
    assert_sound(
        written(CoreSpec(16, 16, width=8, out_width=6, rounding=rounding, window=window), tmp_path)
    )


def test_a_taper_that_leaves_nothing_to_add(tmp_path):
    assert_sound(written(CoreSpec(4, window=[1, 0, 0, 0]), tmp_path))


@pytest.mark.parametrize(
    ("lanes", "first_half", "second_half"), [(1, 1, 0), (1, 0, 1), (1, -1, 1), (2, 1, -1)]
)
def test_halves_of_unlike_ranges_do_not_overflow(tmp_path, lanes, first_half, second_half):
    """a − b then fills its word to the most negative code, or b − a does, but not both."""
    window = np.repeat([first_half, second_half], 8)
    spec = CoreSpec(16, 2, lanes=lanes, width=5, lossless=True, order="bitrev", window=window)
    matrix = paper_matrix(16, 2) * window
    frames = worst_cases(spec, matrix)
    assert np.array_equal(replay_values(written(spec, tmp_path), frames), frames @ matrix.T)


@pytest.mark.sweep
@pytest.mark.parametrize("window", ["hann", "chebyshev:80"])
def test_a_large_window_stores_half_of_itself(tmp_path, window):
    spec = CoreSpec(2048, lanes=1, width=6, order="bitrev", window=window, window_bits=12)
    dut = written(spec, tmp_path)
    assert "of which half are stored" in dut.verilog.read_text()
    frames = np.random.default_rng(0).integers(-32, 32, (2, 2048, 2)) @ np.array([1, 1j])
    assert dut.simulate([frames]).fault is None
