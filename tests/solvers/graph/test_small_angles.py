import numpy as np

from solvers.graph.small_angles import SMALL_ANGLE, small_cosine, small_sine


def test_they_agree_with_the_library_to_the_last_digit_or_two():
    angles = np.linspace(-SMALL_ANGLE, SMALL_ANGLE, 10_000)
    np.testing.assert_allclose(small_sine(angles), np.sin(angles), rtol=1e-15)
    np.testing.assert_allclose(small_cosine(angles), np.cos(angles), rtol=1e-15)
