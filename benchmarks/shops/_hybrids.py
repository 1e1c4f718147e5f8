"""Hybrid flow shops against PyJobShop. The tests' checker, which shares no code with a decoder, sees every plan."""

import itertools
import sys
import warnings

import numpy as np
from common import ROOT, on_all_cores, row, say, table
from shops._rivals import hybrid_shop

import aad

sys.path.append(str(ROOT / "tests"))
from shop_rules import check_solution, shop_from


def checked_makespan(document, seconds, seed, evaluations=None):
    with warnings.catch_warnings(action="ignore"):
        result = aad.solve(
            "hfsp_vs", shop_from(document), seconds=seconds, evaluations=evaluations, seed=seed, quiet=True
        )
    for solution in result.to_dict()["solutions"]:
        check_solution(document, solution)
    return result.front[0, 0]


def mean_makespans(documents, seconds, seeds):
    for document in documents:
        checked_makespan(document, None, 0, 1)
    found = on_all_cores(checked_makespan, list(itertools.product(documents, [seconds], seeds)))
    return np.reshape(found, (len(documents), -1)).mean(axis=1).tolist()


def _rivals_makespan(document, seconds):
    say(f"PyJobShop on {document['name']}")
    if (schedule := hybrid_shop(document, seconds)) is None:
        return None
    makespan = max(each["sublots"][0]["end"] for each in schedule)
    check_solution(document, {"objectives": {"makespan": makespan, "sublots": len(schedule)}, "schedule": schedule})
    return makespan


def against_pyjobshop(set_name, options):
    """It takes the set's first shops with one unit a lot, as PyJobShop has no sublots."""
    problem = aad.load_problem("hfsp_vs")
    drawn = (problem.generate(np.random.default_rng([2027, index]), set_name, index) for index in itertools.count())
    shops = itertools.islice((each for each in drawn if each.max_sublots == 1), options.shops)
    documents = [problem.result_record(each)["instance"] for each in shops]
    rivals = [_rivals_makespan(each, options.long) for each in documents]
    table("shop", "unlike machines and changeovers", "PyJobShop", "ours", "over it")
    for shop, rival, own in zip(documents, rivals, mean_makespans(documents, options.seconds, range(options.seeds))):
        differ = "yes" if "changeovers" in shop else "no"
        row(shop["name"], differ, rival or "no plan", f"{own:.1f}", own / rival if rival else "")
