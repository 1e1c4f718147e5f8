"""SMAC's facade with its default settings, and parts that compute the same things faster and repeatably."""

import logging
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from ConfigSpace import Configuration
from smac import AlgorithmConfigurationFacade, Scenario
from smac.acquisition.function import EI
from smac.acquisition.maximizer import LocalSearch
from smac.intensifier import Intensifier
from smac.main.config_selector import ConfigSelector
from smac.main.exceptions import ConfigurationSpaceExhaustedException
from smac.model.random_forest import RandomForest

from aad import Array, Task

MAX_REFUSED = 2000
MAX_ROWS_AT_ONCE = 200_000


class OutOfTimeError(Exception):
    """Ends SMAC's search for new configurations, which takes many seconds in a large space."""


class _PunctualEI(EI):  # type: ignore[misc]
    def __init__(self, task: Task) -> None:
        super().__init__(xi=0.0)
        self._task = task

    def _compute(self, X: Array) -> Any:
        if self._task.is_out_of_time():
            raise OutOfTimeError
        return super()._compute(X)


class _BatchedForest(RandomForest):  # type: ignore[misc]
    """SMAC starts a joblib task for each tree and instance; one call for each tree gives the same numbers."""

    def _train(self, X: Array, y: Array) -> Any:
        # scikit-learn reserves room for this many leaves in every tree, and SMAC asks for a million.
        self._rf_opts["max_leaf_nodes"] = max(2, len(X))
        return super()._train(X, y)

    def predict_marginalized(self, X: Array) -> tuple[Array, Array]:
        features = np.array(list(self._instance_features.values()), np.float32)
        points, step = self._impute_inactive(X).astype(np.float32), max(1, MAX_ROWS_AT_ONCE // len(features))
        by_tree = np.empty((len(points), len(self._rf.estimators_)))
        for start in range(0, len(points), step):
            some = points[start : start + step]
            rows = np.hstack([np.repeat(some, len(features), axis=0), np.tile(features, (len(some), 1))])
            for index, tree in enumerate(self._rf.estimators_):
                shares = tree.tree_.predict(rows).reshape(len(some), -1) / len(features)
                by_tree[start : start + step, index] = shares.cumsum(axis=1)[:, -1]  # In SMAC's order, to the last bit.
        return by_tree.mean(axis=1)[:, None], np.maximum(by_tree.var(axis=1), self._var_threshold)[:, None]


class _FilteringIntensifier(Intensifier):  # type: ignore[misc]
    """SMAC strikes unwanted pairs off a list of 2000 one by one; this hands it only the wanted ones.

    `planned` is a challenger's present batch. SMAC asks for all of it, whatever the first trials cost.
    """

    _wanted: set[Any] | None = None
    planned: Sequence[Any] = ()

    def get_instance_seed_keys_of_interest(self, *arguments: Any, **named: Any) -> list[Any]:
        keys = super().get_instance_seed_keys_of_interest(*arguments, **named)
        return [key for key in keys if self._wanted is None or key in self._wanted]

    def _get_next_trials(self, config: Any, *, from_keys: Any = None, **named: Any) -> Any:
        self._wanted = None if from_keys is None else {key.get_instance_seed_key() for key in from_keys}
        try:
            trials = super()._get_next_trials(config, **named)
        finally:
            self._wanted = None
        self.planned = trials if named.get("N") else ()
        return trials


class _OrderedLocalSearch(LocalSearch):  # type: ignore[misc]
    """SMAC passes the start points through a set, whose order differs from process to process."""

    def _get_init_points_from_previous_configs(self, *arguments: Any, **named: Any) -> list[Any]:
        points = super()._get_init_points_from_previous_configs(*arguments, **named)
        return sorted(points, key=lambda point: point.get_array().tobytes())


class _BulkSampler:
    """Draws SMAC's 5000 challengers from the same distribution at once; ConfigSpace would take five at a time."""

    def __init__(self, configspace: Any) -> None:
        self._configspace = configspace

    def sample_configuration(self, size: int) -> list[Any]:
        space = self._configspace
        vectors = np.array([each.sample_vector(size, seed=space.random) for each in space.values()], float)
        for row, name in enumerate(space):  # Parents come before their children.
            for condition in space.parent_conditions_of[name]:
                vectors[row, ~condition.satisfied_by_vector_array(vectors)] = np.nan
        for clause in space.forbidden_clauses:
            vectors = vectors[:, ~clause.is_forbidden_vector_array(vectors)]
        return [Configuration(space, vector=vector) for vector in vectors.T] or [space.sample_configuration()]


class _Selector(ConfigSelector):  # type: ignore[misc]
    """Passes over configurations that `allows` refuses, so that they cost no budget."""

    allows: Callable[[Any], bool]

    def __iter__(self) -> Iterator[Any]:
        refused = 0
        for configuration in super().__iter__():
            refused = 0 if self.allows(configuration) else refused + 1
            if refused == MAX_REFUSED:
                raise ConfigurationSpaceExhaustedException
            if refused == 0:
                yield configuration


class _Seen(set[Any]):
    append = set.add


class _BatchedSelector(_Selector):
    def __setattr__(self, name: str, value: Any) -> None:
        # SMAC keeps the configurations that it has proposed in a list, and searches it for each new one.
        super().__setattr__(name, _Seen(value) if name == "_processed_configs" else value)

    def _get_x_best(self, X: Array) -> tuple[Array, float]:
        costs = self._model.predict_marginalized(X)[0][:, 0]
        return X[costs.argmin()], float(costs.min())


def make_facade(
    task: Task, configspace: Any, initial: list[Any], allows: Callable[[Any], bool], folder: Path, stock: bool
) -> Any:
    """With `stock`, the model, the selector and the intensifier are SMAC's own, for comparison."""
    logging.getLogger("smac").setLevel(logging.ERROR)
    seed, kind = task.new_seed(), AlgorithmConfigurationFacade
    # Without features, SMAC's documentation advises the instance's index.
    features = {str(index): list(row) or [float(index)] for index, row in enumerate(task.features)}
    scenario = Scenario(
        configspace,
        output_directory=folder,
        deterministic=task.deterministic,
        n_trials=task.remaining(),
        instances=list(features),
        instance_features=features,
        seed=seed,
    )
    # No PCA: SMAC 2.4 would train on projected features and marginalise over raw ones.
    model, maximizer = kind.get_model(scenario, pca_components=None), kind.get_acquisition_maximizer(scenario)
    selector = (_Selector if stock else _BatchedSelector)(scenario, retrain_after=8, max_new_config_tries=16)
    selector.allows = allows
    model._rf_opts["n_jobs"] = 1  # Threads would add up in no fixed order, and take cores from the trials.
    intensifier = kind.get_intensifier(scenario)
    if not stock:
        model.__class__, intensifier.__class__ = _BatchedForest, _FilteringIntensifier
    maximizer._random_search._configspace = _BulkSampler(configspace)
    maximizer._local_search.__class__ = _OrderedLocalSearch
    return kind(
        scenario,
        lambda config, instance, seed: 0.0,  # Never called: trials run on our workers.
        model=model,
        acquisition_function=_PunctualEI(task),
        acquisition_maximizer=maximizer,
        config_selector=selector,
        intensifier=intensifier,
        initial_design=kind.get_initial_design(scenario, additional_configs=initial),
        overwrite=True,
        logging_level=False,
    )
