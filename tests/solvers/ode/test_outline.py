from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from solvers.ode.outline import Outline


@pytest.mark.parametrize("seed", range(5))
def test_means_are_those_of_the_line_through_its_points(seed):
    random = np.random.default_rng(seed)
    times = np.sort(np.append(drawn := random.uniform(2, 9, 12), drawn[seed]))  # with a jump
    values, shares = random.normal(size=13), [0.0, *np.sort(random.random(3)), 1.0]
    spans = pairwise(times[0] + np.array(shares) * np.ptp(times))
    expected = [quad(np.interp, a, b, (times, values), points=times)[0] / (b - a) for a, b in spans]
    assert Outline(times, values).means(*shares) == pytest.approx(expected)
