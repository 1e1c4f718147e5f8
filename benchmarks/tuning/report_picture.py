"""Save one figure of a run's report as a picture for the manual."""

from pathlib import Path

from common import arguments

from aad.analysis.run_data import RunData
from aad.report import look
from aad.report.page import content_of
from aad.tuning.store import Store

options = arguments(__doc__, data=False, run="", section="Best cost against budget", out="docs/images/compare.png")
with Store.read(Path(options.run)) as store, look.style():
    section = next(each for each in content_of(RunData(store)).sections if each.title == options.section)
    section.draw().savefig(options.out, dpi=100)
