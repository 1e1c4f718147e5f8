"""The race's statistics against SciPy's, ties included."""

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st
from scipy import stats

from aad.analysis.ranks import holm, row_ranks
from aad.tuners.racing.statistics import TESTS, friedman, losers, paired_t, wilcoxon


@st.composite
def costs(draw, columns=(3, 8)):
    rng, shape = (
        np.random.default_rng(draw(st.integers(0, 10**6))),
        (draw(st.integers(3, 60)), draw(st.integers(*columns))),
    )
    values = rng.normal(size=shape) + rng.random(shape[1])
    return values.round() if draw(st.booleans()) else values


@given(costs())
def test_friedman(matrix):
    assume(np.ptp(matrix, axis=1).any())
    assert np.array_equal(row_ranks(matrix), stats.rankdata(matrix, axis=1))
    assert friedman(matrix) == pytest.approx(tuple(stats.friedmanchisquare(*matrix.T)))


@given(costs())
def test_the_post_hoc_test_is_fishers_least_difference_on_ranks(matrix):
    ranks, (rows, columns) = stats.rankdata(matrix, axis=1), matrix.shape
    assume(np.ptp(matrix, axis=1).any())
    freedom, means = (rows - 1) * (columns - 1), ranks.mean(axis=0)
    least = stats.t.ppf(0.975, freedom) * np.sqrt(2 * ((ranks - means) ** 2).sum() / freedom / rows)
    expected = (means - means.min() > least) & (stats.friedmanchisquare(*matrix.T).pvalue < 0.05)
    assert losers(matrix, "F-test", 0.05).tolist() == expected.tolist()


@given(costs(columns=(2, 2)))
def test_wilcoxon(matrix):
    differences = matrix[:, 0] - matrix[:, 1]
    assume(differences.any())
    plain = len(differences) < 50 and differences.all() and len(set(abs(differences))) == len(differences)
    expected = stats.wilcoxon(differences, correction=True, method="exact" if plain else "asymptotic").pvalue
    assert wilcoxon(differences) == pytest.approx(expected)


@given(costs())
def test_paired_t(matrix):
    best = matrix[:, matrix.mean(axis=0).argmin()]
    for column, p in zip(matrix.T, paired_t(matrix)):
        if column.mean() == best.mean():
            assert p == 1
        elif (column >= best).all() or not np.ptp(column) or not np.ptp(best):
            assert p == 0
        else:
            assert p == pytest.approx(stats.ttest_rel(column, best).pvalue)


def test_holm():
    assert holm(np.array([0.04, 0.01, 1.0, 0.03])) == pytest.approx([0.09, 0.04, 1.0, 0.09])


@pytest.mark.parametrize("test", TESTS)
def test_ties_everywhere_drop_nobody_and_a_clear_loser_goes(test):
    assert not losers(np.ones((6, 4)), test, 0.05).any()
    assert losers(np.random.default_rng(0).random((12, 3)) + np.array([0, 0, 5]), test, 0.05)[2]


def test_of_two_the_one_that_is_never_better_goes():
    assert losers(np.array([[2.0, 1], [1, 1]]), "F-test", 0.05).tolist() == [True, False]
    assert losers(np.ones((5, 2)), "F-test", 0.05).tolist() == [False, True]
