"""Mean regret of each tuner on targets with a known optimum, at 1000 runs, with Optuna's TPE as an outside rival."""

import time

import numpy as np
from common import arguments, read_json, row
from tuning._targets import RUGGED, scenario_target

import aad
from aad.space.domains import Discrete, Parameter

BUDGET = 1000

options = arguments(__doc__, targets="mixed,conditional", tuners="ifrace,guided,smac,tpe", seeds=30, first_seed=100)


def tpe(function, space, instances, seed, runs_per_trial=5):
    """TPE has no notion of instances, so each of its trials is a mean over the same five (instance, seed) pairs."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rng = np.random.default_rng(seed)
    pairs = [
        (instances[index], int(rng.integers(1, 2**31))) for index in rng.permutation(len(instances))[:runs_per_trial]
    ]

    def objective(trial):
        def suggest(name, domain):
            if isinstance(domain, aad.Ordinal):
                return domain.values[trial.suggest_int(name, 0, len(domain.values) - 1)]
            if isinstance(domain, Discrete):
                return trial.suggest_categorical(name, domain.values)
            method = trial.suggest_int if isinstance(domain, aad.Integer) else trial.suggest_float
            return method(name, domain.low, domain.high, log=domain.log)

        trial.set_user_attr("configuration", configuration := space.build(suggest))
        return np.mean([function(configuration, *pair) for pair in pairs])

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=BUDGET // runs_per_trial)
    return study.best_trial.user_attrs["configuration"]


row("target", "tuner", "seeds", "mean regret", "standard error", "own ms a trial")
for name in options.targets.split(","):
    if name in RUGGED:
        function, domains = RUGGED[name]
        space, instances = aad.Space(Parameter(*item) for item in domains.items()), list(range(20))
    else:
        function, space, instances = scenario_target(options.data / "tuning" / name)
        theirs = read_json(options.data / "tuning" / name / "r_irace.json")["regrets"]
        row(name, "R irace 3.5 (recorded)", len(theirs), float(np.mean(theirs)), np.std(theirs, ddof=1) / 30**0.5, "")
    for tuner in options.tuners.split(","):
        regrets, inside = [], 0.0

        def timed(*job, function=function):
            global inside
            began = time.perf_counter()
            cost = function(*job)
            inside += time.perf_counter() - began
            return cost

        started = time.perf_counter()
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            if tuner == "tpe":
                best = tpe(timed, space, instances, seed)
            else:
                best = aad.tune(
                    timed, space, instances, budget=BUDGET, tuner=tuner, seed=seed, workers=0, quiet=True
                ).best
            regrets.append(function(best, instances[0], None))
        own = 1000 * (time.perf_counter() - started - inside) / BUDGET / options.seeds
        row(
            name,
            tuner,
            options.seeds,
            float(np.mean(regrets)),
            np.std(regrets, ddof=1) / len(regrets) ** 0.5,
            round(own, 1),
        )
