"""Our tuners and outside ones, on the same targets and budgets."""

import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import numpy as np
from common import on_all_cores, require_programs, row, table

import aad
from aad.space import from_proposal
from aad.space.domains import Discrete
from aad.space.formats.parameter_file import read_parameters

HERE = Path(__file__).parent
INSTANCES = list(range(1, 61))


class Target:
    """`cost` is what a tuner sees of a configuration on an instance with a seed, and `score` judges its winner."""

    def __init__(self, name: str, cost: Callable, score: Callable) -> None:
        self.file, self.cost, self.score = HERE / f"spaces/{name}.txt", cost, score

    @cached_property
    def space(self):
        return read_parameters(self.file).space


def r_irace(target, budget, seed):
    """R irace asks for each cost through a pipe."""
    words = ["Rscript", HERE / "irace.R", target.file, *map(str, (len(INSTANCES), budget, seed))]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for kind, instance, its_seed, *pairs in (line.split() for line in process.stdout if line.startswith("@")):
            texts = dict(pair.split("=", 1) for pair in pairs)
            configuration = target.space.build(lambda name, domain, texts=texts: domain.parse(texts[name]))
            if kind == "@best":
                return configuration
            print(target.cost(configuration, int(instance), int(its_seed)), file=process.stdin, flush=True)
    raise RuntimeError("R irace ended without a winner")


def stock_smac(target, budget, seed):
    from smac import AlgorithmConfigurationFacade, Scenario

    def cost(config, instance, seed):
        return target.cost(from_proposal(target.space, dict(config)), int(instance), seed)

    features = {str(instance): [float(instance)] for instance in INSTANCES}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        shared = {"n_trials": budget, "instances": list(features), "instance_features": features, "seed": seed}
        scenario = Scenario(target.space.to_configspace(seed), output_directory=folder, **shared)
        best = AlgorithmConfigurationFacade(scenario, cost, logging_level=40).optimize()
    return from_proposal(target.space, dict(best))


def tpe(target, budget, seed, runs_per_trial=5):
    """TPE has no notion of instances, so each of its trials is a mean over the same five, each with a seed."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rng = np.random.default_rng(seed)
    pairs = [(int(each), int(rng.integers(1, 2**31))) for each in rng.permutation(INSTANCES)[:runs_per_trial]]

    def objective(trial):
        def suggest(name, domain):
            if isinstance(domain, aad.Ordinal):
                return domain.values[trial.suggest_int(name, 0, len(domain.values) - 1)]
            if isinstance(domain, Discrete):
                return trial.suggest_categorical(name, domain.values)
            method = trial.suggest_int if isinstance(domain, aad.Integer) else trial.suggest_float
            return method(name, domain.low, domain.high, log=domain.log)

        trial.set_user_attr("configuration", configuration := target.space.build(suggest))
        return np.mean([target.cost(configuration, *pair) for pair in pairs])

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=budget // runs_per_trial)
    return study.best_trial.user_attrs["configuration"]


OUTSIDE = {"r_irace": ("R irace", r_irace), "stock_smac": ("SMAC's own loop", stock_smac), "tpe": ("Optuna's TPE", tpe)}
_targets = {}


def _score(name, tuner, budget, seed):
    target = _targets[name]
    if tuner in OUTSIDE:
        return target.score(OUTSIDE[tuner][1](target, budget, seed))
    shared = {"budget": budget, "tuner": tuner, "seed": seed, "workers": 0, "quiet": True}
    return target.score(aad.tune(target.cost, target.space, INSTANCES, **shared).best)


def hold(targets, contests, first_seed):
    """Print a table of mean scores with their standard errors. `contests` lists tuner:budget:seeds."""
    if "r_irace" in contests:
        require_programs(Rscript="r-cran-irace")
    _targets.update(targets)
    table("tuner", "runs", "seeds", *targets)
    for tuner, budget, count in (contest.split(":") for contest in contests.split(",")):
        jobs = [(name, tuner, int(budget), first_seed + seed) for name in targets for seed in range(int(count))]
        scores = np.reshape(on_all_cores(_score, jobs), (len(targets), -1))
        means = (f"{own.mean():.3f} ± {own.std() / max(len(own) - 1, 1) ** 0.5:.3f}" for own in scores)
        row(OUTSIDE[tuner][0] if tuner in OUTSIDE else f"`{tuner}`", budget, count, *means)
