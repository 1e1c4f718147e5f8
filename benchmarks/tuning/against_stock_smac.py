"""The regret of the tuner smac beside that of SMAC's own loop, on scenarios with a known optimum."""

import multiprocessing
import tempfile
import warnings

import numpy as np
from common import arguments, row
from scipy.stats import ttest_ind
from smac import AlgorithmConfigurationFacade, Scenario
from tuning._targets import scenario_target

import aad
from aad.space import from_proposal


def stock(function, space, instances, budget, seed):
    """SMAC with all its defaults. It cannot know every forbidden rule, so what breaks one costs inf."""

    def cost(config, instance, seed):
        configuration = from_proposal(space, dict(config))
        return np.inf if configuration is None else function(configuration, instances[int(instance)], seed)

    features = {str(index): [float(index)] for index in range(len(instances))}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shared = {"n_trials": budget, "instances": list(features), "instance_features": features, "seed": seed}
        scenario = Scenario(space.to_configspace(seed), output_directory=folder, **shared)
        return from_proposal(space, dict(AlgorithmConfigurationFacade(scenario, cost, logging_level=40).optimize()))


def regret(folder, tuner, budget, seed):
    function, space, instances = scenario_target(folder)
    if tuner == "stock":
        best = stock(function, space, instances, budget, seed)
    else:
        best = aad.tune(function, space, instances, budget=budget, tuner=tuner, seed=seed, workers=0, quiet=True).best
    return function(best, instances[0], None)


if __name__ == "__main__":
    options = arguments(__doc__, targets="mixed,conditional", budget=250, seeds=10, workers=2)
    row("target", "`smac`", "SMAC's own loop", "`random`", "Welch p of the first two")
    with multiprocessing.Pool(options.workers) as pool:
        for name in options.targets.split(","):
            tuners, folder = ("smac", "stock", "random"), options.data / "tuning" / name
            jobs = [(folder, tuner, options.budget, seed) for tuner in tuners for seed in range(options.seeds)]
            regrets = np.reshape(pool.starmap(regret, jobs, 1), (len(tuners), -1))
            means = [f"{each.mean():.2f} ± {each.std(ddof=1) / len(each) ** 0.5:.2f}" for each in regrets]
            row(name, *means, f"{ttest_ind(*regrets[:2], equal_var=False).pvalue:.2g}")
