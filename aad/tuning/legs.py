"""A run in legs. Each leg is one call of the tuner, which starts from the elites and the trials of those before it.

Only the latest leg is replayed on resuming. A new one begins when the budget has grown, or when a replay is impossible.
"""

from typing import NamedTuple

from aad.tuning.store import Store, TrialKey

_CONCLUSIONS = (
    *("finished", "stopped", "elites", "challenger", "confirmation"),
    *("tested", "description", "design", "ablation"),
)


class Leg(NamedTuple):
    """What came before a leg: the number of trials, the number of notes, and the elites."""

    spent: int = 0
    notes: int = 0
    elites: tuple[int, ...] = ()


def latest_leg(store: Store) -> Leg:
    return Leg(**store.fact("leg", {}))


def numbered_trials(store: Store) -> dict[int, TrialKey]:
    return {trial.number: TrialKey(*trial[:4]) for trial in store.trials("tune") if trial.number is not None}


def _elites_so_far(store: Store) -> tuple[int, ...]:
    if concluded := store.fact("elites"):
        # The default may head the elites of a design from nothing, but is no start for it.
        own = [id for id in concluded if not (store.fact("is_design") and id == store.fact("baselines")["default"])]
        return tuple(dict.fromkeys([store.fact("challenger", concluded[0]), *own]))
    best, elites = (store.notes(kind)[-1:] for kind in ("best", "elites"))
    ids = [*(note["configurations"][0] for _, note in best), *(id for _, note in elites for id in note["elites"])]
    return tuple(dict.fromkeys(id for id in ids if isinstance(id, int)))


def begin_leg(store: Store, most_runs: int | None) -> Leg:
    """Count the trials so far as spent, with those of a batch that was interrupted, as far as the budget goes."""
    is_concluded, numbered = store.fact("elites") is not None, list(numbered_trials(store).values())
    loose = [] if is_concluded else [TrialKey(*each[:4]) for each in store.trials("tune") if each.number is None]
    keys = numbered + loose[: None if most_runs is None else max(0, most_runs - len(numbered))]
    store.count_trials(keys, 1)
    store.set_facts(leg=(leg := Leg(len(keys), store.note_count(), _elites_so_far(store)))._asdict())
    return leg


def take_up_again(store: Store) -> None:
    """Withdraw what a run has concluded, as it goes on."""
    store.forget_facts(*_CONCLUSIONS)
