"""compare, benchmark, and the pages that they and tune write."""

import signal

import numpy as np
import pytest
from scipy import stats
from support import QUICK, aad_command, rows_of, start_study, stored_trials, write

import aad
from aad.analysis.effects import adjusted_means
from aad.analysis.indicators import coverage, indicators, shares_of_best
from aad.analysis.picks import knee
from aad.analysis.statistics import contrasts, verdict


def assert_pictures(page, least):
    widths = page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
    assert len(widths) >= least and min(widths) > 500


@pytest.mark.slow
def test_hostile_names_stay_text_in_the_page_and_the_csv(tmp_path, open_page):
    tag, formula = "<script>alert(1)</script>", "=1+1"
    space = {tag: aad.Real(0, 1), formula: aad.Categorical([tag, formula, "$x^{$"])}

    def cost(configuration, instance, seed):
        return configuration[tag] if configuration[tag] < 0.9 else {}[tag]

    aad.tune(cost, space, [tag, formula], test_instances=[tag + "2"], budget=200, workers=0, quiet=True, out=tmp_path)
    page = open_page(tmp_path / "report.html")
    assert_pictures(page, 4)
    assert page.locator("script").count() == 0 and f"KeyError: '{tag}'" in page.inner_text("body")
    rows = rows_of(tmp_path / "trials.csv")
    assert "'=1+1" in rows[0] and {row["instance"] for row in rows} == {tag, tag + "2", "'=1+1"}


@pytest.mark.slow
def test_the_page_fits_a_phone_whatever_the_names(tmp_path, open_page):
    space = {f"{'a_very_long_name_' * 6}{at}": aad.Categorical([f"{'value' * 20}{n}" for n in "12"]) for at in range(9)}
    shared = {"test_instances": [1], "budget": 200, "workers": 0, "quiet": True, "out": tmp_path}
    aad.tune(lambda c: sum(value.endswith("1") for value in c.values()), space, [0], **shared)
    page = open_page(tmp_path / "report.html", width=344)
    assert page.evaluate("document.documentElement.scrollWidth") == 344 and page.screenshot(timeout=20_000)


@pytest.mark.slow
def test_a_winner_above_a_better_estimate_comes_with_the_reason(tmp_path):
    @aad.tuner("stubborn", settings=["order"])
    def stubborn(task):
        pair = [{"x": 0.9}, {"x": 0.1}]
        yield aad.Batch([aad.Trial(each, 0, 1) for each in pair])
        return pair[:: int(task.settings["order"])]

    for order in (1, -1):
        shared = {"settings": {"order": order}, "workers": 0, "quiet": True, "out": tmp_path / str(order)}
        aad.tune(lambda c: c["x"], {"x": aad.Real(0, 1)}, budget=2, tuner="stubborn", **shared)
        page = (tmp_path / f"{order}/report.html").read_text(encoding="utf-8")
        assert ("Another has a better estimate" in page) == (order == 1)


@pytest.mark.slow
def test_compare_resumes_and_gives_every_tuner_the_same_budget_and_test(tmp_path, small_space, open_page):
    words = ["compare", "hfsp_vs", "--space", small_space, *QUICK, "--budget", 50, "--repeats", 2]
    process = start_study(words, tmp_path / "run", trials=6)
    process.send_signal(signal.SIGINT)
    assert "Estimate: about" in process.communicate(timeout=60)[1]
    finished = set(stored_trials(tmp_path / "run/ifrace-1"))
    printed = aad_command(*words, "--out", tmp_path / "run", "--resume").stdout
    assert set(stored_trials(tmp_path / "run/ifrace-1")) == finished
    summary = rows_of(tmp_path / "run/summary.csv")
    assert [row["tuner"] for row in summary] == ["ifrace", "smac", "random"] and "p (Holm)" in printed
    assert all(40 <= float(row["runs"]) <= 50 and float(row["tuner seconds"]) > 0 for row in summary)
    assert len(set(stored_trials(tmp_path / "run", "instance, seed"))) == 6
    assert_pictures(open_page(tmp_path / "run/report.html"), 3)


@pytest.mark.slow
def test_benchmark_ranks_configurations_and_resumes(tmp_path, open_page):
    poor = write(tmp_path / "poor.json", {"initializer": "UI_RI"})
    words = ["benchmark", "hfsp_vs", "--configs", f"default,paper,{poor}", "--set", "small", "--count", 8, "--runs", 2]
    printed = aad_command(*words, "--evals", 3000, "--out", tmp_path / "run").stdout
    assert [row["configuration"] for row in rows_of(tmp_path / "run/summary.csv")] == ["default", "paper", "poor"]
    assert "default beats paper" in printed
    before = stored_trials(tmp_path / "run")
    aad_command("benchmark", "--out", tmp_path / "run", "--resume")
    assert stored_trials(tmp_path / "run") == before and len(before) == 48
    page = open_page(tmp_path / "run/report.html")
    assert_pictures(page, 3)
    assert "Tukey" in page.inner_text("body")


def test_contrasts_agree_with_scipy_and_the_verdict_admits_doubt():
    rng = np.random.default_rng(0)
    samples = {"a": rng.normal(0, 1, 6), "b": rng.normal(0.1, 1, 6), "far": rng.normal(9, 1, 6)}
    (pair,) = contrasts({name: samples[name] for name in "ab"})
    expected = stats.ttest_rel(samples[pair.worse], samples[pair.better])
    assert (pair.p, pair.difference + pair.half_width) == pytest.approx(
        (expected.pvalue, expected.confidence_interval().high)
    )
    said = verdict(samples, contrasts(samples), "repeat")
    assert "a beats far" in said and "6 repeats cannot tell" in said


def test_indicators_on_fronts_worked_out_by_hand():
    good, poor = np.array([[0.0, 10], [4, 0]]), np.array([[4.0, 10]])
    measured = indicators({"good": [good], "poor": [poor]})
    assert measured.distance == {"good": 0, "poor": 1}
    assert measured.hypervolume == pytest.approx({"good": 0.21 / 1.21, "poor": 0.01 / 1.21})
    assert (coverage(good, poor), coverage(poor, good), coverage(good, good)) == (1, 0, 0)
    assert knee(np.array([[100, 30], [105, 12], [150, 11], [200, 10]])) == 1


def test_a_very_poor_front_does_not_make_good_ones_look_alike():
    whole, half, far = np.array([[0.0, 10], [4, 0]]), np.array([[4.0, 0]]), np.array([[4000.0, 9000]])
    assert shares_of_best([whole, half, far]) == pytest.approx([1, 0.75 / 1.25, 0])


def test_adjusted_means_allow_for_the_instances_that_a_configuration_met():
    who, pair = np.array([0, 1, 1, 2]), np.array([0, 0, 1, 1])
    assert adjusted_means(who, pair, np.array([2.0, 1, 100, 50])) == pytest.approx([101, 50.5, 25.25])
