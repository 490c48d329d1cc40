"""Knuth's lagged Fibonacci generator with its 1997 seeding, which defines the GKLS classes."""

from collections.abc import Iterator

import numpy as np

from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import kernel

BLOCK_LENGTH = 1009
_LONG_LAG = 100
_SHORT_LAG = 37
_MODULUS = 2**52
_EXTRA_SQUARINGS = 69


def blocks(seed: int) -> Iterator[Floats]:
    """The stream of `seed`, uniform on [0, 1), in consecutive blocks of 1009 numbers."""
    stream = np.empty(BLOCK_LENGTH + _LONG_LAG, np.int64)
    stream[:_LONG_LAG] = _first_terms(seed)
    while True:
        _continue_stream(stream)
        yield stream[:BLOCK_LENGTH] / _MODULUS
        stream[:_LONG_LAG] = stream[BLOCK_LENGTH:]


def _first_terms(seed: int) -> Integers:
    """Raise a starting polynomial to a power set by the seed, by square and multiply."""
    terms = np.zeros(2 * _LONG_LAG - 1, np.int64)
    terms[:_LONG_LAG] = [(2 * (seed + 2) << j) % (_MODULUS - 2) for j in range(_LONG_LAG)]
    terms[1] += 1
    for digit in range(seed.bit_length() + _EXTRA_SQUARINGS):
        _square(terms)
        if seed >> digit & 1:
            terms[1 : _LONG_LAG + 1] = terms[:_LONG_LAG]
            terms[0] = terms[_LONG_LAG]
            if terms[0] % 2:
                terms[_SHORT_LAG] = (terms[_SHORT_LAG] + terms[0]) % _MODULUS
    return np.roll(terms[:_LONG_LAG], -_SHORT_LAG)


@kernel
def _square(terms: Integers) -> None:
    last = 2 * _LONG_LAG - 2
    gap = _LONG_LAG - _SHORT_LAG
    for j in range(_LONG_LAG - 1, 0, -1):
        terms[2 * j] = terms[j]
    for j in range(last, gap, -2):
        terms[last + 1 - j] = terms[j] & ~1
    for j in range(last, _LONG_LAG - 1, -1):
        if terms[j] & 1:
            terms[j - gap] = (terms[j - gap] + terms[j]) % _MODULUS
            terms[j - _LONG_LAG] = (terms[j - _LONG_LAG] + terms[j]) % _MODULUS


@kernel
def _continue_stream(stream: Integers) -> None:
    for n in range(_LONG_LAG, len(stream)):
        stream[n] = (stream[n - _LONG_LAG] + stream[n - _SHORT_LAG]) % _MODULUS
