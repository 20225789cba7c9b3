"""The exact law, from tick to tick, of a linear drive whose sampled blocks share one period."""

from collections.abc import Sequence

import numpy as np

from solvers.memory import Floats


def from_tick_to_tick(matrix: Floats, sampled: Sequence[int], delays: Sequence[int], period: float) -> Floats:
    """The changes of the states in a period, over that period; with one column for an input and one row for an output.

    `matrix` has that column and that row after those of its states, and then one of each for every hold: the held
    value, and what is to be held after so many `delays`. The `sampled` states follow the trapezoidal rule, and the
    others are continuous.
    """
    from scipy.linalg import expm

    port = len(matrix) - len(delays) - 1
    smooth, holds = [at for at in range(port) if at not in sampled], range(port + 1, len(matrix))
    size = port + sum(delays)
    given = np.eye(size + 1)  # the states, with the delayed values after them; then the input
    queues = np.split(np.arange(port, size), np.cumsum(delays)[:-1])

    # At a tick, each of the matrix's variables follows from those.
    left, right = np.eye(len(matrix)), np.vstack([given[:port], given[size], np.zeros((len(delays), size + 1))])
    left[sampled] -= period / 2 * matrix[sampled]
    for hold, queue in zip(holds, queues, strict=True):
        if len(queue):
            right[hold] = given[queue[-1]]
        else:
            left[hold] -= matrix[hold]
    variables = np.linalg.solve(left, right)

    rates = np.zeros_like(matrix)
    rates[smooth] = matrix[smooth]
    later = np.zeros((size, size + 1))
    later[smooth] = expm(period * rates)[smooth] @ variables
    later[sampled] = 2 * variables[sampled] - given[sampled]
    for hold, queue in zip(holds, queues, strict=True):
        later[queue] = np.vstack([matrix[hold] @ variables, given[queue]])[:-1]
    return np.vstack([(later - given[:size]) / period, matrix[port] @ variables])
