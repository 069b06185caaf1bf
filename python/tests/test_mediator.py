"""The base classes of mediators and agents, against the real referee."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import cacm


def program(name, base, body):
    """Writes a program that runs a subclass with this body, and returns its command."""
    body = textwrap.indent(textwrap.dedent(body), "    ")
    Path(name).write_text(f"import cacm\nclass Own(cacm.{base}):\n{body}\nOwn().run()\n")
    return [sys.executable, name]


def mediate(body, **arguments):
    """Runs a mediator whose `mediate(self, n)` has this body. A failed `assert` in it fails the test."""
    body = "def mediate(self, n):\n" + textwrap.indent(textwrap.dedent(body), "    ")
    command = program("own.py", "Mediator", body)
    return cacm.solve("bicycle", "mediator", command=command, **{"budget": 20, **arguments})


def test_the_example_is_short_repeatable_and_beats_lot_for_lot():
    assert len(Path("mediator.py").read_text().splitlines()) < 60
    first, again, other = (
        cacm.solve("bicycle", "mediator", seed=seed, budget=200, command=["python3", "mediator.py"])
        for seed in [1, 1, 2]
    )
    assert first.plan == again.plan != other.plan
    assert first.cost < 0.9 * sum(first.row["agent_lot_for_lot"])
    assert (first.row["solutions"], first.row["overruled"], first.row["notes"]) == (200, 0, [])


def test_a_mediator_is_told_the_structure_and_its_settings():
    result = mediate(
        """
        assert (n.seed, n.budget, n.left, n.progress) == (5, 20, 20, 0)
        assert n.settings == {"T0": 0.5, "fast": True, "rule": "a b"}
        assert (n.structure.periods, n.structure.agents, len(n.structure.items)) == (12, 3, 7)
        bike = n.structure.items[0]
        assert (bike.owner, bike.demand[2], sorted(bike.components.values())) == (0, 40, [1, 2])
        n.start_from({(0, 3)})
        plan = n.plan()
        assert (plan.bits[0][3], plan.lots[0][2:4], plan.demand[0][2:4]) == (0, [95, 0], [40, 55])
        """,
        seed=5,
        T0=0.5,
        fast=True,
        rule="a b",
    )
    assert result.plan[0] == ("City bike", 3, 95)


def test_batches_ballots_and_terms_reach_the_referee(recwarn):
    result = mediate(
        """
        import numpy
        gain, loss = numpy.array([[0, 3]]), [(0, period) for period in range(3, 12)]
        assert n.batch([loss, gain, gain], on_accept="stop")[1:] == [[True] * 3] and n.left == 18
        ranks = n.ballot([loss, [], gain])
        assert ranks[0] == [2, 1, 0] and cacm.borda_maximin([[0, 1, 2], [2, 1, 0]]) == 1
        n.adopt(1)
        assert n.propose(loss, [{"allowance": 1e9}, {}, {}])
        assert not n.propose(numpy.array(loss)) and n.votes == [False, True, True]
        n.commit()
        """,
        policy=["allowance", "no-loss", "no-loss"],
    )
    assert (result.row["solutions"], result.row["overruled"]) == (7, 1)
    overruled, adopted = (str(warning.message) for warning in recwarn.list if warning.category is UserWarning)
    assert overruled == "1 of the mediator's commits went against an agent's no"
    assert "ballots" in adopted and result.row["notes"] == [adopted]


def test_a_mediator_that_asks_past_its_budget_ends_in_order():
    assert mediate("while True: n.propose([])").row["solutions"] == 20


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_printing_does_not_disturb_the_protocol(monkeypatch, unbuffered):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    body = """
        import ctypes, json
        print({"tenure": 7}, json.dumps({"type": "tabu"}, indent=1), sep="\\n")
        ctypes.CDLL(None).puts(b"{from C}")
        print("loading", end="")
        def mediate(self, n):
            import os
            print({"step": 1})
            os.write(1, b"from a compiled library")
            n.propose([])
        """
    command = program("own.py", "Mediator", body)
    assert cacm.solve("bicycle", "mediator", command=command, keep_logs="out").row["solutions"] == 1
    (log,) = Path("out/logs/mediator").glob("*.stderr")
    assert "{'step': 1}\nfrom a compiled library" in log.read_text()


def test_an_exception_in_a_mediator_comes_back_with_its_traceback():
    with pytest.raises(cacm.Error, match=r"(?s)the mediator ended with exit status: 1.*ZeroDivisionError"):
        mediate("n.propose([]); 1 / 0")


def test_a_python_agent_that_refuses_losses_negotiates_like_the_built_in_one():
    agent = """
        def start(self):
            owners = [item.owner for item in self.structure.items]
            assert sorted(self.costs) == [i for i, owner in enumerate(owners) if owner == self.number]
            assert self.number > 0 or self.costs[0] == (900, 4.5)
        def vote(self, offer):
            return offer.cost_change <= 0
        """
    mediator = """
        draw = lambda: [(n.random.randrange(7), n.random.randrange(12))]
        while True:
            changes = [draw() for _ in range(4)]
            if n.propose(changes[cacm.borda_maximin(n.ballot(changes))]):
                n.commit()
        """
    own = mediate(mediator, budget=300, policy={"command": program("voter.py", "Agent", agent)})
    assert own.plan == mediate(mediator, budget=300).plan
    assert own.cost < sum(own.row["agent_lot_for_lot"])


def test_a_vote_without_return_is_an_error_and_not_a_no():
    command = program("voter.py", "Agent", "def vote(self, offer): offer.cost_change <= 0")
    with pytest.raises(cacm.Error, match=r"agent 2 broke the protocol.*`return`"):
        mediate("n.propose([])", policy=["sa", {"command": command}, "no-loss"])


@pytest.mark.parametrize("start_method", ["fork", "spawn", "forkserver"])
def test_mediators_and_agents_may_open_process_pools_without_a_main_guard(start_method):
    context = f"__import__('multiprocessing').get_context('{start_method}')"
    pool = f"with {context}.Pool(1) as pool: pool.map(print, [{{}}])"
    agent = program("voter.py", "Agent", f"def start(self):\n    {pool}\ndef vote(self, offer): return True")
    result = mediate(f"{pool}\nn.propose([])", policy=["sa", "sa", {"command": agent}], time_limit=120)
    assert result.row["solutions"] == 1


def test_a_commit_is_sent_at_once_so_that_the_time_limit_cannot_lose_it():
    command = program("own.py", "Mediator", "def mediate(self, n): n.commit(); __import__('os')._exit(0)")
    start = '{"seed": 1, "budget": 1, "set": {}, "structure": {"items": [], "periods": 1, "agents": 1}}\n'
    assert '"commit"' in subprocess.run(command, input=start, text=True, capture_output=True).stdout


@pytest.mark.parametrize("stdin", [{"stdin": subprocess.DEVNULL}, {"input": ""}])
@pytest.mark.parametrize("script", ["mediator.py", "agent.py"])
def test_a_program_that_no_harness_started_says_so(script, stdin):
    ended = subprocess.run([sys.executable, script], text=True, capture_output=True, **stdin)
    assert ended.returncode == 1 and ended.stderr.startswith("the harness starts this program")


def test_floats_and_numpys_keys_reach_the_referee():
    mediate(
        """
        import numpy, pandas
        loss = numpy.array([(0, period) for period in range(3, 12)], float)
        assert n.propose(loss, [{numpy.str_("allowance"): numpy.float32(1e9), numpy.int64(1): 2}, {}, {}])
        assert n.propose(pandas.DataFrame(loss), [pandas.Series({"allowance": 1e9}), {}, {}])
        assert n.propose((bit for bit in loss), [{"allowance": 1e9}, {}, {}])
        n.commit()
        """,
        policy="allowance",
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("n.propose((0, 3))", "a change is a list of [item, period]"),
        ("n.propose([('Frame', 3)])", "an item is a whole number"),
        ("n.propose([(0, 7 / 2)])", "a period is a whole number"),
        ("n.batch([(0, 3), (1, 3)])", "in the list `changes`, a change is"),
        ("n.propose([], {'allowance': 5})", "one object for each agent"),
        ("n.propose([], [{'allowance': float('inf')}] * 3)", "`allowance` must be a number"),
        ("input()", "EOFError"),
        ("yield [(0, 3)]", "would never run"),
        ("self.run()", "called twice"),
    ],
)
def test_a_mediators_mistake_is_named_at_once(body, cause):
    with pytest.raises(cacm.Error) as caught:
        mediate(body, time_limit=120)
    assert caught.value.kind == "job" and cause in caught.value.text


def test_a_program_in_the_wrong_role_or_without_run_is_told_so():
    mediator, agent = ([sys.executable, script] for script in ["mediator.py", "agent.py"])
    for command, policy, cause in [
        (agent, "sa", "name it in `policy`"),
        (mediator, {"command": mediator}, "started as an agent"),
        ([sys.executable, "-c", "import cacm"], "sa", "must call `run"),
    ]:
        with pytest.raises(cacm.Error, match=cause):
            cacm.solve("bicycle", "mediator", command=command, policy=policy)


def test_a_forgotten_commit_gives_a_warning():
    with pytest.warns(UserWarning, match="without a `commit`"):
        mediate("assert n.propose([(0, 3)])")
