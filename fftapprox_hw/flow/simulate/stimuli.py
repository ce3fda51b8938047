"""The bench's own inputs, as blocks of frames of codes."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ...block.spec import CoreSpec
from ...transform.tables import butterflies, partial_rows
from ...transform.twiddles import Complex, bit_reversal

BLOCK_SAMPLES = 4096


def _limits(spec: CoreSpec) -> tuple[int, int]:
    return -(1 << (spec.width - 1)), (1 << (spec.width - 1)) - 1


def _codes(spec: CoreSpec, re: np.ndarray, im: np.ndarray) -> Complex:
    return np.atleast_2d(re + 1j * (0 if spec.real else im))


def in_blocks(spec: CoreSpec, items: np.ndarray) -> Iterator[np.ndarray]:
    size = _block_frames(spec)
    return (items[start : start + size] for start in range(0, len(items), size))


def _block_frames(spec: CoreSpec) -> int:
    return max(1, min(64, BLOCK_SAMPLES // spec.n))


def impulses(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Complex]:
    """A full-scale impulse at each sample, in random order."""
    for places in in_blocks(spec, rng.permutation(spec.n)):
        re, im = rng.choice(_limits(spec), (2, len(places), 1))
        spike = np.arange(spec.n) == places[:, None]
        yield _codes(spec, re * spike, im * spike)


def tones(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Complex]:
    """A full-scale tone at each bin, in random order; every other one lies between bins."""
    cycles = rng.permutation(spec.n) + np.arange(spec.n) % 2 * rng.random(spec.n)
    for block in in_blocks(spec, cycles):
        turns = block[:, None] * np.arange(spec.n) / spec.n + rng.random((len(block), 1))
        tone = np.round(_limits(spec)[1] * np.exp(2j * np.pi * turns))
        yield _codes(spec, tone.real, tone.imag)


def noise(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Complex]:
    """Endless uniform noise. Every other frame is quieter, so that not all of it saturates."""
    low, high = _limits(spec)
    size = _block_frames(spec)
    for first in count(0, size):
        quiet = (first + np.arange(size)) % 2 * rng.integers(0, max(1, spec.width - 2), size)
        re, im = rng.integers(low, high + 1, (2, size, spec.n)) >> quiet[:, None]
        yield _codes(spec, re, im)


def short_noise(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Complex]:
    """Endless noise, in frames that are zero from some beat on."""
    layout = spec.input
    blocks = noise(spec, rng)
    while True:
        rows = next(blocks)
        while len(rows) % layout.channels:
            rows = np.concatenate([rows, next(blocks)])
        places = layout.by_beat(np.arange(rows.size).reshape(rows.shape))
        for frame in places.reshape(-1, layout.beats, layout.lanes):
            length = rng.choice(np.array([1, layout.beats, rng.integers(layout.beats) + 1]))
            rows.flat[frame[length:]] = 0
        yield rows


def extremes(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Complex]:
    """Four frames for each bin: the least and the most of its real and imaginary parts.

    The bins of the largest gain alternate with random ones, since a run may stop early.
    """
    tables = spec.tables
    gain = np.ones(spec.n)
    for layer, table in enumerate(tables[:-1]):
        gain = butterflies(gain * abs(table), layer, sign=+1)
    ranked = np.argsort(-gain * abs(tables[-1]), kind="stable")
    mixed = np.column_stack([ranked, rng.permutation(spec.n)]).ravel()
    positions = [p for p in dict.fromkeys(mixed) if bit_reversal(spec.n)[p] < spec.bins]
    low, high = _limits(spec)
    signs = np.where(spec.plan.window.values < 0, -1, 1) if spec.plan.window else 1
    for block in in_blocks(spec, np.array(positions)):
        # The real part of row·x is largest when x lies in the quadrant of conj(row).
        aims = partial_rows(tables, block).conj()[:, None] * np.array([1, -1, 1j, -1j])[:, None]
        aims = aims.reshape(-1, spec.n) * signs
        yield _codes(spec, np.where(aims.real > 0, high, low), np.where(aims.imag > 0, high, low))


STIMULI = {stimulus.__name__: stimulus for stimulus in (impulses, tones, noise, extremes)}
