"""One run of CP-SAT, in a process of its own: on large numbers the solver heeds neither its time nor the memory."""

import contextlib
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from typing import Any, NamedTuple

import psutil
from ortools.sat.python import cp_model

from ..shop import Shop
from .model import ExactModel

SUBSOLVERS = 8  # CP-SAT's portfolio needs about this many, however few cores share them.
MOST_BYTES = 2_000_000_000
GRACE_SECONDS = 1.0
_TOO_LARGE = "it needed too much memory"


class Question(NamedTuple):
    """Is there a schedule with at most `cap` sublots and a time below `best`?"""

    shop: Shop
    objective: str
    cap: int
    best: float
    seconds: float
    seed: int


class Answer(NamedTuple):
    """`floor` is a proven bound on the time, and inf if there is no such schedule. `trouble` ends a sentence."""

    decisions: Any = None
    floor: float = -math.inf
    is_settled: bool = False
    interrupted: bool = False
    trouble: str = ""


class _Solving(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, question: Question) -> None:
        super().__init__()
        self.question, self.solver, self.answer = question, cp_model.CpSolver(), Answer()

    def on_solution_callback(self) -> None:
        self.answer = Answer(self.built.decisions(self))

    def run(self) -> None:
        try:
            self._solve()
        except Exception as error:
            trouble = _TOO_LARGE if isinstance(error, MemoryError) else f"its solver raised {error!r}"
            self.answer = self.answer._replace(trouble=trouble)

    def _solve(self) -> None:
        question, solver, started = self.question, self.solver, time.monotonic()
        self.built = ExactModel(question.shop, question.objective, question.cap)
        if question.best < math.inf:
            self.built.model.add(self.built.objective < int(question.best))
        solver.parameters.max_time_in_seconds = max(question.seconds - (time.monotonic() - started), 0.01)
        solver.parameters.num_workers, solver.parameters.random_seed = SUBSOLVERS, question.seed % 2**31
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(self.built.model, self)
        self.answer = Answer(
            self.built.decisions(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None,
            math.inf if status == cp_model.INFEASIBLE else solver.best_objective_bound,
            status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        )


def _serve(question: Question, pipe: Any) -> None:
    """Watch the solver's thread, and answer with what it has once it is done, overdue, too large or unwanted."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    solving, process, parent = _Solving(question), psutil.Process(), os.getppid()
    thread = threading.Thread(target=solving.run, daemon=True)
    deadline, most = time.monotonic() + question.seconds + GRACE_SECONDS, process.memory_info().rss + MOST_BYTES
    thread.start()
    is_large = False
    while thread.is_alive() and time.monotonic() < deadline and not (is_large or pipe.poll() or os.getppid() != parent):
        thread.join(0.02)
        is_large = process.memory_info().rss > most
    with contextlib.suppress(OSError):
        pipe.send(solving.answer._replace(trouble=_TOO_LARGE) if is_large else solving.answer)
    os._exit(0)


def _crash(status: int) -> str:
    cause = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
    # The solver aborts when it is refused memory, and the system kills a process that has taken too much.
    may_lack_memory = status < 0 and -status in (signal.SIGABRT, signal.SIGKILL)
    return f"its solver crashed ({cause}){', perhaps for lack of memory' * may_lack_memory}"


def answer_to(question: Question) -> Answer:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    ours, theirs = context.Pipe()
    child, interrupted = context.Process(target=_serve, args=(question, theirs)), False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # The only other thread shows progress.
        child.start()
    theirs.close()
    try:
        try:
            ours.poll(question.seconds + 30 * GRACE_SECONDS)
        except KeyboardInterrupt:
            ours.send("stop")
            ours.poll(5 * GRACE_SECONDS)
            interrupted = True
        answer: Answer = ours.recv() if ours.poll() else Answer()
    except (EOFError, OSError):
        child.join(GRACE_SECONDS)
        answer = Answer(trouble=_crash(child.exitcode or 0))
    finally:
        child.kill()
        child.join()
        ours.close()
    return answer._replace(interrupted=interrupted)
