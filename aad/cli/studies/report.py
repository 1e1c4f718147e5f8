"""`aad report`: a run's report, built again."""

from aad.cli import flags
from aad.files.writing import check_output


def report(folder: flags.Folder) -> None:
    """Rebuild report.html and the CSV files of a run, finished or not."""
    from aad.analysis.run_data import RunData
    from aad.cli.studies.steps import conclude
    from aad.studies.tuning import finish
    from aad.tuning.store import Store

    with Store.read(folder) as store:
        data = RunData(store)
    check_output(folder / "report.html")
    conclude(finish(data, folder), folder)
