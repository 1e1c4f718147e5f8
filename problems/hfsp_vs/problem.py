"""HFSP-VS as the core sees it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from aad import Array, Bounds, Encoding, Generator, InputError, Problem, RuleSlot

from . import presets
from .instances.bounds import lower_bound, makespan_extremes, stage_bounds
from .instances.data import Data, data_of
from .instances.generator import SETS, random_shop
from .instances.rich_generator import shop_like
from .instances.spans import front_span
from .output.lateness import lateness_lines
from .output.notes import notes_on, plan_fields
from .plans.schedule import objectives_of, schedule_of
from .shop import DUE_OBJECTIVES, OBJECTIVES, SETUP_MODES, SUBLOT_MODES, Shop, shown_objective
from .solution.layout import encoding_of
from .solution.validity import is_well_formed

TEMPLATES = Path(__file__).with_name("templates")
AS_IN_FILE = "instance"
MAX_OPERATIONS_IN_RESULT = 400_000
LATE_LOT_STEP = 3.0  # So that the usual temperatures let a search give up a lot now and then.
LEAST_GAIN = 0.0001  # The share of the time that each further sublot of the usual pick must save.
LEAST_RELATIVE_GAIN = 0.05  # And twice the sublots must save this share.


class HybridFlowShop(Problem):
    """The hybrid flow shop with variable sublots: a time objective against the number of sublots."""

    name = "hfsp_vs"
    parts = ("split", "order")
    steers = True
    rule_slots = (
        RuleSlot(
            "priority",
            "orders the lots at each stage after the first",
            ("arrival", "last_arrival", "work", "remaining_work", "setup", "due"),
            ("position", "lot", "stage"),
        ),
        RuleSlot(
            "machine_choice",
            "chooses a lot's machine",
            ("free", "start", "finish", "setup"),
            ("machine", "lot", "stage"),
        ),
    )
    choices: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "objective": OBJECTIVES,
        "sublots": (AS_IN_FILE, *SUBLOT_MODES),
        "setups": (AS_IN_FILE, *SETUP_MODES),
    }
    sets = tuple(SETS)
    suffixes = (".json", ".csv", ".xlsx", ".tsv", ".txt")
    chart_suffixes = (".png", ".svg", ".html")
    export_suffixes = (".csv", ".xlsx")
    baseline_name = "paper"

    def __init__(self, options: Mapping[str, str] | None = None) -> None:
        super().__init__(options)
        self.objectives = (self.options["objective"], "sublots")

    @property
    def _has_our_objectives(self) -> bool:
        """A subclass may have others."""
        return self.objectives == (self.options["objective"], "sublots")

    def with_options(self, instance: Shop, source: object = "the shop") -> Shop:
        if not isinstance(instance, Shop):
            raise InputError(f"an instance of {self.name} is a Shop or a file, not a {type(instance).__name__}")
        if self.objectives[0] in DUE_OBJECTIVES and instance.due is None:
            raise InputError(f"{source}: the objective {self.objectives[0]} needs due dates, and no lot has one")
        modes = {"sublot_mode": self.options["sublots"], "setup_mode": self.options["setups"]}
        changes: dict[str, Any] = {field: mode for field, mode in modes.items() if mode != AS_IN_FILE}
        if instance.holds_back != (self.objectives[0] == "earliness_tardiness"):
            changes["holds_back"] = not instance.holds_back
        shop = replace(instance, **changes) if changes else instance
        if shop.is_coupled and not shop.past:
            from .plans.feasibility import require_feasible

            require_feasible(shop, source)
        return shop

    def read(self, path: Path) -> Shop:
        from .formats.files import read_shop

        return self.with_options(read_shop(Path(path)), path)

    def write(self, instance: Shop, path: Path) -> None:
        from .formats.files import write_shop

        write_shop(instance, path)

    def generate(self, rng: Generator, set_name: str, index: int) -> Shop:
        shapes = SETS[set_name][0]
        lots, stages, layout = shapes[index % len(shapes)]
        return self.with_options(random_shop(rng, lots, stages, layout, self.objectives[0] in DUE_OBJECTIVES))

    def template(self) -> Shop:
        return self.read(TEMPLATES / "template.json")

    def write_full_template(self, path: Path) -> None:
        from .formats.full_template import write_full_template

        write_full_template(path)

    def generate_like(self, instance: Shop, rng: Generator) -> Shop:
        return shop_like(instance, rng)

    def component_template(self, slot: str) -> str | None:
        path = TEMPLATES / f"{slot}.template"
        return path.read_text(encoding="utf-8") if path.exists() else None

    def set_size(self, set_name: str) -> int:
        return SETS[set_name][1]

    def data(self, instance: Shop) -> Data:
        return data_of(instance, self.objectives[0])

    def encoding(self, instance: Shop) -> Encoding:
        return encoding_of(instance)

    def bounds(self, instance: Shop) -> Bounds:
        least, (best, worst) = lower_bound(instance, "makespan"), makespan_extremes(instance)
        makespan, visits = max(1, least), instance.visits
        operations, step, scale = int(visits.sum()), max(float(instance.work[visits].mean()), 1.0), 0.1 * makespan
        if self.objectives[0] != "makespan":
            weight = 1 if instance.weight is None else max(float(instance.weight.mean()), 1.0)
            step, scale = step * instance.lots**0.5 * weight, scale * instance.lots * weight
            best = least = lower_bound(instance, self.objectives[0])
            worst = least + int(worst * instance.lots * weight)
        if self.objectives[0] == "late_lots":
            step, scale, worst = LATE_LOT_STEP, max(0.2 * instance.lots, 1.0), max(instance.lots, least + 1)
        span = front_span(instance, self.objectives[0], scale) if self._has_our_objectives else ()
        extremes = (best, operations), (worst, operations * instance.max_sublots)
        return Bounds((least, operations), (scale, operations), (step, 1), span, *extremes)

    def size(self, instance: Shop) -> int:
        return instance.lots * instance.stages

    def features(self, instance: Shop) -> dict[str, float]:
        loads = np.maximum(stage_bounds(instance), 1)
        return {
            "lots": instance.lots,
            "stages": instance.stages,
            "bottleneck_excess": float(loads.max() / loads.mean()),
            "bottleneck_place": float(loads.argmax() / instance.stages),
        }

    def configurations(self) -> dict[str, Mapping[str, Any]]:
        paper = presets.PUBLISHED | presets.reading_for("mdabc")
        return {"default": presets.tuned(self.objectives[0]), "paper": paper}

    def default_for(self, instance: Shop) -> Mapping[str, Any] | None:
        if instance.is_coupled:
            return presets.for_coupled_shop(instance, self.objectives[0])
        return (presets.for_rich_shop if instance.is_rich else presets.for_plain_shop)(instance, self.objectives[0])

    def spaces(self) -> dict[str, Mapping[str, Any]]:
        rivals = {f"paper_{name}": presets.paper_space(name) for name in ("moead", "nsga2", "mocgwo", "phmoead")}
        return {"paper": presets.paper_space("mdabc"), **rivals}

    def is_valid(self, instance: Shop, solution: Array) -> bool:
        return is_well_formed(instance, solution)

    def true_objectives(self, instance: Shop, data: Data, solution: Array) -> tuple[int, int] | None:
        return objectives_of(data, solution) if self._has_our_objectives else None

    def shown(self, instance: Shop, objectives: Sequence[float]) -> list[float]:
        if not np.isfinite(objectives).all():  # Those of an infeasible plan.
            return list(objectives)
        return [shown_objective(instance, self.objectives[0], objectives[0]), int(objectives[1])]

    def explain(self, instance: Shop, data: Data, solution: Array) -> dict[str, Any]:
        return plan_fields(instance, schedule_of(instance, data, solution))

    def broken_rules(self, instance: Shop, data: Data, solution: Array) -> list[str]:
        from .plans.feasibility import broken_rules

        return broken_rules(instance, data) if instance.is_coupled else []

    def choose_point(self, instance: Shop, front: Array, knee: int) -> int:
        """Go from the knee towards fewer sublots, for as long as those that are given up buy too little."""
        if front.shape[1] != 2:  # A subclass may have other objectives.
            return knee
        if instance.max_sublots == 1:  # Its points differ only in the interruptions that the planner has allowed.
            return 0
        times, sublots = front[knee:].T
        price = times[0] * max(LEAST_GAIN, LEAST_RELATIVE_GAIN / sublots[-1])
        return knee + int((times + price * sublots).argmin())

    def read_limit(self, instance: Shop, objective: str, text: str) -> float:
        from .plans.replanning import time_in

        if objective != "makespan":
            return super().read_limit(instance, objective, text)
        time, ticks = time_in(instance, text, "the makespan", ends_day=True)
        return time / ticks

    def understood(self, instance: Shop) -> list[str]:
        from .output.understood import summary_of

        return summary_of(instance)

    def caveat(self, instance: Shop, solution: Callable[[], Mapping[str, Any]]) -> str | None:
        from .output.understood import unused_input

        lines = unused_input(instance)
        if instance.due is not None and self.objectives[0] not in DUE_OBJECTIVES and (best := solution()).get("late"):
            lines += lateness_lines(instance, best, 3)
        return " ".join(lines) or None

    def notes_on(self, instance: Shop, solution: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
        return notes_on(instance, solution) if "schedule" in solution else ({}, [])

    def result_record(self, instance: Shop) -> dict[str, Any]:
        from .plans.saved import record_of

        return record_of(instance)

    def restore_instance(self, result: Mapping[str, Any], instance: Shop | None) -> Shop:
        from .plans.saved import shop_of

        return shop_of(result, instance, result["solutions"])

    def replan(self, instance: Shop, result: Mapping[str, Any], now: str) -> tuple[Shop, list[Array]]:
        from .plans.replanning import replanned

        return replanned(self.with_options(instance), result, str(now))

    def max_explained(self, instance: Shop) -> int:
        return max(4, MAX_OPERATIONS_IN_RESULT // self.size(instance))

    def solve_exactly(self, instance: Shop, seconds: float, seed: int) -> dict[str, Any]:
        from .exact.front import exact_front

        return exact_front(instance, self.objectives[0], seconds, seed)

    def chart(self, instance: Shop, result: Mapping[str, Any], picked: int, path: Path) -> None:
        if path.suffix.lower() == ".html":
            from .output.page import write_page

            write_page(instance, result["solutions"], picked, path)
        else:
            from .output.picture import write_picture

            write_picture(instance, result["solutions"][picked], path)

    def export(self, instance: Shop, solution: Mapping[str, Any], path: Path) -> None:
        from .output.table import write_table

        write_table(instance, solution, path)
