"""What each way of failing does to a result. The pool is a stand-in; test_pool.py has the real failures."""

import pytest

from dynaudit.audit.exhibits import Note
from dynaudit.audit.reading import read_audit_text
from dynaudit.audit.results import ClaimResult
from dynaudit.audit.runner import tasks
from dynaudit.audit.runner.pool import Outcome
from dynaudit.audit.runner.schedule import OMITTED, Schedule, Settings, run

AUDIT = read_audit_text(
    """format = 1
models.decay = { equations = "x' = -a x", parameters = "a" }
claims = [{ id = "first", claim = "a > 1" }, { id = "second", claim = "a > 2" }]
""",
    "test",
)


def refuted(task):
    return ClaimResult(id=task.arguments[0].id, verdict="refuted")


class ScriptedPool:
    """Ends the latest task first, with the outcome that `script` gives."""

    memory = 500

    def __init__(self, script):
        self.script, self.waiting, self.seen = script, [], []

    def submit(self, task):
        self.waiting.append(task)
        self.seen.append(task)

    def outcomes(self):
        while self.waiting:
            task = self.waiting.pop()
            yield task, self.script(task)


def results(script, report=False):
    return run([AUDIT], Schedule(ScriptedPool(script), Settings(7, report))).audits[0].claims


@pytest.mark.parametrize(
    ("failure", "words"),
    [
        ("time", "budget of 7 s"),
        ("memory", "500 MB"),
        ("crash", "ended unexpectedly (why)"),
        ("error", "internal error"),
    ],
)
def test_a_failure_is_undecided_and_says_why(failure, words):
    claims = results(lambda task: Outcome(None, 1.0, failure, "why"))
    assert [(claim.id, claim.verdict) for claim in claims] == [("first", "undecided"), ("second", "undecided")]
    assert words in claims[0].reason


@pytest.mark.parametrize(("failure", "verdict"), [("time", "refuted"), ("memory", "refuted"), ("error", "undecided")])
def test_an_interim_result_outlives_a_limit_but_not_an_internal_error(failure, verdict):
    assert results(lambda task: Outcome(refuted(task), 1.0, failure))[0].verdict == verdict


def test_a_failed_explanation_keeps_the_verdict_and_shows():
    def script(task):
        if task.function is tasks.verdict:
            return Outcome(refuted(task), 1.0)
        return Outcome([Note(title="Early", text="")] if task.function is tasks.explanation else None, 1.0, "time")

    first, _ = results(script, report=True)
    assert (first.verdict, first.correction) == ("refuted", "")
    assert [note.title for note in first.exhibits] == ["Early", OMITTED]


def test_what_a_task_carries_does_not_grow_with_the_file():
    pool = ScriptedPool(lambda task: Outcome(refuted(task), 1.0))
    run([AUDIT], Schedule(pool, Settings(7)))
    first, second = pool.seen
    assert first.shared is second.shared
    assert (first.shared.claims, first.shared.text) == ((), "")
