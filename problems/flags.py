"""The flags that the flow shops add to `aad solve`. They stand apart, so that reading them loads no problem."""

from aad import CapFlag, ChartFlag

FLAGS = (
    CapFlag("--max-sublots", "sublots", "N", "Pick the best point with at most N sublots in all.", whole=True),
    CapFlag("--deadline", "makespan", "T", "Pick the fewest sublots with a makespan of at most T, a time or a date."),
    ChartFlag("--gantt", "Draw the pick as a Gantt chart: .png, .svg or .html."),
)
