"""Runs on a shop that a test drives step by step."""

import numpy as np

import aad
from aad.problems.hfsp_vs import read_splits
from aad.registry.plugins import catalog_of
from aad.search.run import Run

CATALOGS = {
    objective: catalog_of(aad.load_problem("hfsp_vs", options={"objective": objective}))
    for objective in ("makespan", "flow_time", "tardiness")
}


def started(shop, objective, seed, **choices):
    """Return a run and a first solution."""
    catalog = CATALOGS[objective]
    configuration = catalog.space.complete(choices)
    run = Run(catalog.problem, shop, catalog.chosen(configuration), configuration, np.random.default_rng(seed))
    solution = np.zeros(run.search.solution_size, np.int32)
    run.guarded(aad.initialize, solution)
    return run, solution


def explained(run, shop, objective, solution):
    problem = CATALOGS[objective].problem
    objectives = dict(zip(problem.objectives, problem.shown(shop, run.decode(solution))))
    return {"objectives": objectives, **problem.explain(shop, run.data, solution)}


def sizes_of(data, solution):
    """Return the sublots' sizes, indexed [lot][stage]."""
    drafts = (read_splits(data, solution, lot).tolist() for lot in range(data.lots))
    rows = ([np.diff(row[1 : row[0] + 1], prepend=0).tolist() for row in draft] for draft in drafts)
    return [own * (data.stages // len(own)) for own in rows]
