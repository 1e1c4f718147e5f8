"""Decoders against plain references, and shortcuts against full decoding."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from shop_rules import check_solution, decode_as_the_paper_does, objective_of, shop_from, shops
from shop_runs import CATALOGS, explained, sizes_of, started

import aad
from aad.problems.hfsp_vs.instances.generator import random_shop

PAPER_DECODERS = ["SP_FA", "SP_FC", "LP_FA", "LP_FC"]
OBJECTIVES = st.sampled_from(["makespan", "flow_time", "tardiness"])
SEEDS = st.integers(0, 1000)


@pytest.mark.parametrize("decoder", [*PAPER_DECODERS, "arrival"])
@given(shops(), OBJECTIVES, st.sampled_from(["RI_RI", "UI_RI", "MI_RI"]), SEEDS)
def test_the_forward_decoders_match_a_plain_reference(decoder, document, objective, initializer, seed):
    shop = shop_from(document)
    run, solution = started(shop, objective, seed, decoder=decoder, initializer=initializer)
    sizes = sizes_of(run.data, solution)
    ends = decode_as_the_paper_does(document, solution[: shop.lots].tolist(), sizes, decoder)
    assert run.decode(solution)[0] == objective_of(document, ends, objective)
    check_solution(document, explained(run, shop, objective, solution))


@pytest.mark.parametrize("decoder", ["mirrored", "from_bottleneck"])
@given(shops(), st.sampled_from(["RI_RI", "UI_RI", "unsplit_RI"]), SEEDS)
def test_the_other_decoders_give_feasible_schedules(decoder, document, initializer, seed):
    shop = shop_from(document)
    run, solution = started(shop, "makespan", seed, decoder=decoder, initializer=initializer)
    check_solution(document, explained(run, shop, "makespan", solution))


@given(shops(), OBJECTIVES, SEEDS)
def test_the_default_keeps_every_rule_and_respects_the_lower_bound(document, objective, seed):
    shop, problem = shop_from(document), CATALOGS[objective].problem
    result = aad.solve(problem, shop, evaluations=20_000, seed=seed)
    assert result.front[0, 0] >= problem.bounds(shop).ideal[0]
    for point, solution in zip(result.front.tolist(), result.to_dict()["solutions"]):
        assert list(solution["objectives"].values()) == point
        check_solution(document, solution)


def test_stopping_early_only_drops_candidates_that_could_not_win():
    shop, stopped = random_shop(np.random.default_rng(0), 12, 4, 1), 0
    run, solution = started(shop, "makespan", 0, initializer="unsplit_RI", **{"move.cut": 4})
    search, scores, rng = run.search, np.zeros(3), np.random.default_rng(1)
    search.prices[:2] = 1, 30
    run.guarded(aad.evaluate, solution, scores)
    for turn in range(1500):
        trial, weights = solution.copy(), rng.dirichlet([1, 1])
        run.guarded(aad.apply_move, aad.random_move(search, rng), trial)
        full, current = np.append(run.decode(trial), 0), np.append(run.decode(solution), 0)
        measure = (lambda s, w=weights: aad.aggregate(search, s, w)) if turn % 2 else (lambda s: aad.energy(search, s))
        bar, covered = measure(current), aad.is_covered(search, full)
        aad.require_aggregate(search, weights, bar) if turn % 2 else aad.require_energy(search, bar)
        run.guarded(aad.evaluate, trial, scores)
        if scores[0] == np.inf:
            stopped += 1
            assert covered and measure(full) > bar
        else:
            assert scores[:2].tolist() == full[:2].tolist()
            solution = trial if turn % 2 == 0 and measure(full) <= bar else solution
    assert stopped > 100
