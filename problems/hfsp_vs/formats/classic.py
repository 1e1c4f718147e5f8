"""The two text layouts of classic hybrid flow shops. They hold as many numbers, so only the lines tell them apart."""

from aad import InputError

from .raw import MAX_LOTS, Cell, RawLot, RawShop, check_size


def from_classic(text: str) -> RawShop:
    """Read ``jobs stages`` on one line, then a row for each stage; or on two lines, then a row for each job."""
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n", 4 * MAX_LOTS), 1) if line.strip()]
    row_per_stage = len(lines[0][1]) == 2
    head, rest = lines[: 2 - row_per_stage], lines[2 - row_per_stage :]
    sizes = [word for _, words in head for word in words]
    if len(sizes) != 2 or not all(word.isascii() and word.isdecimal() and len(word) < 10 for word in sizes) or not rest:
        raise InputError(
            f"line {lines[0][0]}: expected 'jobs stages' on one line and then a row for each stage, "
            "or jobs and stages on a line each and then a row for each job"
        )
    jobs, stages = map(int, sizes)
    check_size(jobs, stages)
    (count, each), (width, across) = ((stages, "stage"), (jobs, "job"))[:: 1 if row_per_stage else -1]
    layout = "'jobs stages' on one line" if row_per_stage else "jobs and stages on a line each"
    for index, (number, words) in enumerate(rest):
        expected, what = (width, f"a time for each {across}") if index else (stages, "the machines of each stage")
        if len(words) != expected:
            raise InputError(
                f"line {number}: expected {expected} numbers, {what} (given {layout}), and found {len(words)}"
            )
    if len(rest) - 1 != count:
        raise InputError(
            f"line {rest[-1][0]}: expected {count} rows of times, one for each {each}, and found {len(rest) - 1}"
        )
    machines, *rows = ([Cell(word, f"line {number}") for word in words] for number, words in rest)
    by_job = [list(column) for column in zip(*rows)] if row_per_stage else rows
    lots = [RawLot(Cell(f"J{job}", ""), Cell(1, f"job {job}"), [*times]) for job, times in enumerate(by_job, 1)]
    return RawShop(machines, Cell(1, ""), lots)
