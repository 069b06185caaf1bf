"""Running a study, reading its results and making its report."""

import shutil
from pathlib import Path

import pytest

import cacm

STUDY = "seeds = 2\n[[run]]\nmethod = 'cacm'\ninstances = ['bicycle']\nbudget = 500\n"
ENDLESS = "[[run]]\nmethod = 'cls'\ninstances = ['bicycle']\nseeds = 1\nbudget = 1_000_000_000_000\n"
FAILING = "[[run]]\nmethod = 'mediator'\ncommand = ['false']\ninstances = ['bicycle']\nseeds = 1\n"


def run(study, **arguments):
    Path("study.toml").write_text(study)
    return cacm.run_study("study.toml", **{"progress": False, "threads": 2, **arguments})


def test_a_study_shows_its_progress_resumes_and_gets_a_report(capsys):
    seen = []
    folder = run(STUDY, progress=seen.append)
    assert folder.resolve() == Path("results/study").resolve()
    assert seen[-1] == cacm.Progress(total=2, done=2, failed=0, remaining=0)
    first = cacm.read_results(folder)

    run(STUDY, seeds=3, progress=True)
    assert "3 of 3 jobs done, 0 failed" in capsys.readouterr().err
    assert list(cacm.read_results(folder).seconds[:2]) == list(first.seconds)
    assert "bicycle" in cacm.report(folder, out="my report").read_text("utf-8")


@pytest.mark.parametrize(
    "variables",
    [
        {"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "2"},
        {"PMI_RANK": "0", "PMI_SIZE": "2"},
        {"PMIX_RANK": "1"},
        {"SLURM_PROCID": "1", "SLURM_STEP_NUM_TASKS": "2"},
    ],
)
def test_a_script_that_a_launcher_started_runs_its_study_on_threads(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert len(cacm.read_results(run(STUDY))) == 2
    with pytest.raises(cacm.Error, match="acord"):
        cacm.solve("bicycle", "acord")


def test_the_report_marks_a_mediator_that_commits_over_a_no():
    example = Path("mediator.py").read_text()
    Path("boss.py").write_text(
        example.replace("if negotiation.propose(change):", "if negotiation.propose(change) or True:")
    )
    runs = (
        f"[[run]]\nname = '{name}'\nmethod = 'mediator'\ncommand = ['python3', '{script}']\n"
        "instances = ['bicycle']\nbudget = 50\n"
        for name, script in [("boss", "boss.py"), ("polite", "mediator.py")]
    )
    with pytest.warns(UserWarning, match="over an agent's no by boss") as caught:
        cacm.report(run("".join(runs)))
    assert not any("polite" in str(warning.message) for warning in caught)


def test_an_interrupt_stops_the_harness_and_keeps_the_finished_jobs():
    def interrupt(progress):
        if progress.done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(STUDY + ENDLESS, progress=interrupt)
    with pytest.warns(UserWarning, match="1 of 3 jobs remain"):
        folder = run(STUDY + ENDLESS, stop_after=0)
    assert len(cacm.read_results(folder)) == 2


def test_a_bad_study_is_an_error_and_a_failed_job_a_warning():
    with pytest.raises(cacm.Error, match=r"study\.toml.*line 5"):
        run(STUDY.replace("budget", "bugdet"))
    with pytest.warns(UserWarning, match="1 of 3 jobs failed"):
        folder = run(STUDY + FAILING)
    for library in ["pandas", "polars"]:
        plans = cacm.read_results(folder, library, plans=True)["plan"].to_list()
        assert [plan is None for plan in plans] == [False, False, True]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_decoded_plans_cost_what_their_rows_say(library):
    rows = cacm.read_results(run(STUDY + "lead_time = [0, 1]\n", out="a [b]*"), library, plans=True)
    assert len(rows) == 4
    for plan, cost, lead_time in zip(*(rows[column].to_list() for column in ["plan", "cost", "lead_time"])):
        verdict = cacm.check("bicycle", plan, lead_time=lead_time)
        assert verdict and verdict.cost == cost


def test_only_the_rows_that_are_asked_for_are_decoded():
    with pytest.warns(UserWarning, match="BENCHMARK WAS NOT FOUND"):
        folder = run(STUDY.replace("'bicycle'", "'s'"))
    rows = cacm.read_results(folder)
    some = cacm.read_results(folder, plans=rows.key[[3, 100]])
    assert list(some.key) == list(rows.key[[3, 100]])
    assert all({lot.item for lot in plan} == {"1", "2", "3", "4", "5"} for plan in some.plan)
    with pytest.raises(cacm.Error, match="no row has the key"):
        cacm.read_results(folder, plans=["abc"])


def test_the_plans_of_instances_that_the_study_generated_are_decoded():
    folder = run(STUDY.replace("'bicycle'", "{ items = 6, periods = 9, recipe = 'priced', firms = 2 }"))
    plans = cacm.read_results(folder, plans=True).plan
    assert [len({lot.item for lot in plan}) for plan in plans] == [6, 6]


def test_moved_instances_and_a_file_saved_by_pandas_are_matched_by_content():
    folder = run(STUDY)
    expected = cacm.read_results(folder, plans=True).plan[1]
    cacm.read_results(folder).query("seed == 2").to_parquet("some.parquet")
    shutil.move("bicycle", "moved")
    for results in [folder, "some.parquet"]:
        with pytest.raises(cacm.Error, match="the instance `bicycle` was not found"):
            cacm.read_results(results, plans=True)
        assert cacm.read_results(results, plans=True, files="moved").plan.iloc[-1] == expected
