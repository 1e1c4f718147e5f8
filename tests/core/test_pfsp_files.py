"""The two layouts of permutation flow shops, with one instance in a file or several."""

import numpy as np
import pytest
from support import write

import aad
from aad.studies.instances import read_instances

PFSP = aad.load_problem("pfsp")
TIMES = [[5, 7], [3, 4], [6, 2]]
TAILLARD = "number of jobs, number of machines, seed :\n 3 2 99 17 16\nprocessing times :\n 5 3 6\n 7 4 2\n"
PAIRS = "3 2\n0 5 1 7\n0 3 1 4\n0 6 1 2\n"
LIBRARY = "This file has\n2 instances, from 1978.\n" + "".join(
    f"+++\n\n instance {name}\n\n+++\n A 3x2 instance\n{PAIRS}" for name in "ab"
)


@pytest.mark.parametrize("text", [TAILLARD, PAIRS, "3 2\n1 5 2 7\n1 3 2 4\n1 6 2 2\n"])
def test_both_layouts_give_the_same_times(tmp_path, text):
    assert PFSP.read(write(tmp_path / "a.fsp", text)).tolist() == TIMES


def test_rows_that_only_begin_like_pairs_are_those_of_machines(tmp_path):
    assert PFSP.read(write(tmp_path / "a.fsp", "4 2\n1 5 2 7\n9 3 8 4\n")).shape == (4, 2)


@pytest.mark.parametrize(
    ("text", "names"), [(TAILLARD * 2, "12"), (LIBRARY + "+++ END OF DATA +++\n", "ab"), (PAIRS * 2, "12")]
)
def test_one_of_several_instances_is_chosen_and_a_study_takes_them_all(tmp_path, text, names):
    before, _, after = text.rpartition("6")
    path = write(tmp_path / "all.txt", f"{before}8{after}")
    assert [PFSP.read(f"{path}#{name}")[2, 0] for name in names] == [6, 8]
    assert [each.name for each in read_instances(PFSP, str(tmp_path))] == [f"all.txt#{name}" for name in names]
    with pytest.raises(aad.InputError, match=f"holds 2 instances; choose one, as in .*all.txt#{names[0]}"):
        PFSP.read(path)


def test_a_job_shop_is_refused(tmp_path):
    with pytest.raises(aad.InputError, match=r"line 3: .* no flow shop"):
        PFSP.read(write(tmp_path / "a.fsp", PAIRS.replace("0 3 1 4", "1 3 0 4")))


def test_a_result_is_not_taken_for_that_of_another_instance():
    result = aad.solve(PFSP, np.array(TIMES), evaluations=20).to_dict()
    assert PFSP.restore_instance(result, np.array(TIMES)).tolist() == TIMES
    with pytest.raises(aad.InputError, match="no schedule of the instance"):
        PFSP.restore_instance(result, np.array(TIMES) + 1)
