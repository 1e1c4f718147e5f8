"""Taillard's layout, with a row of times for each machine, and OR-Library's, with a row of pairs for each job.

In both, an instance begins with a line of jobs and machines, and a file may hold several between captions.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from aad import Array, InputError, read_text
from aad.errors import brief, unknown
from aad.files import file_and_part, write_text

MAX_OPERATIONS = 1_000_000
MAX_TIME = 1_000_000

_Row = tuple[int, list[int]]  # A line's number, and the numbers on it.


def _numbers(number: int, words: list[str]) -> _Row:
    for word in words:
        if not re.fullmatch(r"[0-9]{1,12}", word):
            raise InputError(f"line {number}: {brief(word)} is not a whole number of 0 or more")
    return number, [int(word) for word in words]


def _has_pairs(rows: list[_Row]) -> bool:
    """A job's row in OR-Library's layout has each machine's number, from 0 or 1, before its time."""
    (jobs, machines, *_), first = rows[0][1], rows[1][1]
    is_numbered = len(first) == 2 * machines and sorted(first[::2]) in ([*range(machines)], [*range(1, machines + 1)])
    return is_numbered and (
        len(first) != jobs or (len(rows) - 1 > machines and rows[machines + 1][1][::2] == first[::2])
    )


def _blocks(text: str) -> Iterator[tuple[str | None, list[_Row]]]:
    """Yield each instance's rows, with its name if a caption such as ``instance car1`` gives one."""
    name, rows, lines = None, list[_Row](), text.split("\n")
    # OR-Library's files begin with prose, in which a line may start with a number.
    is_prose = any(re.fullmatch(r"\s*instance\s+\S+\s*", line) for line in lines)
    for number, line in enumerate(lines, 1):
        words = re.split(r"[\s,;]+", line.strip().strip(",;"))
        is_caption = not re.match(r"[-+.]?\d", words[0]) or (
            is_prose and not rows and not all(map(str.isdecimal, words))
        )
        if not words[0] or words[0].startswith("#"):
            continue
        is_whole = len(rows) > 1 and len(rows) > rows[0][1][0 if _has_pairs(rows) else 1]
        if is_whole and (is_caption or len(words) != len(rows[-1][1])):
            yield name, rows
            name, rows = None, []
        if len(words) == 2 and words[0] == "instance":
            name = words[1]
        elif (name or not is_prose) and (not is_caption or len(rows) > 1):
            rows.append(_numbers(number, words))
            if len(rows[0][1]) < 2 or not 1 <= rows[0][1][0] * rows[0][1][1] <= MAX_OPERATIONS:
                raise InputError(f"line {number}: expected jobs and machines, with 1 to {MAX_OPERATIONS:,} operations")
    if rows:
        yield name, rows


def _times(rows: list[_Row]) -> Array:
    (jobs, machines, *_), by_job = rows[0][1], len(rows) > 1 and _has_pairs(rows)
    count, each, width = (jobs, "jobs", 2 * machines) if by_job else (machines, "machines", jobs)
    for number, values in rows[1:]:
        if len(values) != width:
            wanted = (
                f"a machine and a time for each of {machines} machines" if by_job else f"a time for each of {jobs} jobs"
            )
            raise InputError(f"line {number}: expected {wanted}, found {len(values)} numbers")
        if by_job and values[::2] != rows[1][1][::2]:
            raise InputError(f"line {number}: this job visits the machines in another order, so this is no flow shop")
        if max(values) > MAX_TIME:
            raise InputError(f"line {number}: the time {max(values)} is above the limit of {MAX_TIME:,}")
    if len(rows) - 1 != count:
        raise InputError(f"line {rows[-1][0]}: expected a row for each of {count} {each}, found {len(rows) - 1}")
    table = np.array([values for _, values in rows[1:]], np.int64)
    return np.ascontiguousarray(table[:, 1::2] if by_job else table.T)


def instances_in(path: Path) -> dict[str, Array]:
    """Return the times of each instance, indexed [job, machine], by its name or else its number from 1."""
    text, instances = read_text(path), dict[str, Array]()
    try:
        for number, (name, rows) in enumerate(_blocks(text), 1):
            instances[name if name and name not in instances else str(number)] = _times(rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not instances:
        raise InputError(f"{path}: the file holds no numbers")
    return instances


def read_times(given: Path) -> Array:
    path, wanted = file_and_part(given)
    instances = instances_in(path)
    if not wanted and len(instances) > 1:
        example = f"{path}#{next(iter(instances))}"
        raise InputError(f"{path}: the file holds {len(instances)} instances; choose one, as in {example}")
    numbered = {str(number): times for number, times in enumerate(instances.values(), 1)} | instances
    if (wanted or "1") not in numbered:
        raise InputError(f"{path}: {unknown('instance', wanted, instances)}")
    return numbered[wanted or "1"]


def write_times(times: Array, path: Path) -> None:
    rows = [" ".join(f"{time:3d}" for time in row) for row in times.T]
    head = ["number of jobs, number of machines :", f"{times.shape[0]} {times.shape[1]}", "processing times :"]
    write_text(path, "\n".join(head + rows) + "\n")
