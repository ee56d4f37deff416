"""Analysing a model that comes with no claims: we write the claims, and keep those that are proved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from dynaudit.audit.analysis import topics
from dynaudit.audit.analysis.drafts import Draft, header_text
from dynaudit.audit.analysis.sites import Site, Subject, Survey, interior_only, survey
from dynaudit.audit.analysis.topics import Ladder, Setting, Topic
from dynaudit.audit.deciding import undecided
from dynaudit.audit.exhibits import Note
from dynaudit.audit.reading import read_audit_text
from dynaudit.audit.reading.echo import model_text, values_text
from dynaudit.audit.results import ClaimResult, ModelResult, Results, Verdict
from dynaudit.audit.runner.pool import Outcome, Task
from dynaudit.audit.runner.schedule import Schedule, Tally, for_workers, gather
from dynaudit.audit.runner.tasks import Interim
from dynaudit.symbolic.conservation import conservation_laws, totals_line

CONSERVED = "Conserved quantities"
"""The title of the note on them."""

_COMPLETE = "complete"
_TOPICS = (topics.EXISTENCE, topics.FORMULA, topics.COUNT, topics.STABILITY, topics.HOPF)


def _survey(interim: Interim, subject: Subject) -> tuple[Survey, str]:
    laws, advice = conservation_laws(subject.model, subject.values), ""
    if laws and len(subject.states) > 1:
        advice = (
            f"The model conserves {' and '.join(law.text for law in laws)}, so no equilibrium attracts all its "
            f"neighbours. For stability within one class, add to the model: {totals_line(subject.model, laws)}"
        )
    interim((interior_only(subject), advice))
    return survey(subject), advice


def _guess(_: Interim, setting: Setting, topic: str, site: Site, given: str) -> Ladder:
    return next(each for each in _TOPICS if each.name == topic).guessed(setting, site, given)


def surveyed(subject: Subject, schedule: Schedule) -> tuple[Survey, str]:
    """The proposed equilibria, and advice on conserved quantities. Solving may not end, so a worker does it."""
    outcomes: list[Outcome] = []
    schedule.submit(Task(_survey, subject, (), schedule.settings.budget), outcomes.append)
    schedule.finish()
    found: tuple[Survey, str] = outcomes[0].value or (interior_only(subject), "")
    return found


class _Study:
    def __init__(self, setting: Setting, schedule: Schedule) -> None:
        self.setting, self.schedule = setting, schedule
        self.findings: dict[str, tuple[Draft, ClaimResult]] = {}

    def climb(
        self,
        claim_id: str,
        ladders: list[Ladder],
        unsettled: Draft | None,
        then: Callable[[Draft | None], None] = lambda _: None,
    ) -> None:
        """Decide one draft after another, and hand the first that is proved to `then`."""
        ladders = [ladder for ladder in ladders if ladder]
        if not ladders:
            if unsettled:
                reason = "No answer could be proved. Raise --budget, or give some parameters values with --values."
                claim = self.setting.read(claim_id, unsettled).claims[0]
                self.findings[claim_id] = unsettled, undecided(claim, reason)
            return then(None)
        (draft, *lower), *others = ladders

        def receive(result: ClaimResult) -> None:
            if result.verdict is Verdict.PROVED:
                self.findings[claim_id] = draft, result.model_copy(update={"reason": draft.text})
                return then(draft)
            rest = [] if result.verdict in (Verdict.UNDECIDED, Verdict.VACUOUS) else lower
            remaining = [[each for each in ladder if each != draft] for ladder in (rest, *others)]
            return self.climb(claim_id, remaining, unsettled, then)

        audit = self.setting.read(claim_id, draft)
        return self.schedule.decide(for_workers(audit), audit.claims[0], receive)

    def ask(self, topic: Topic, site: Site, given: str, then: Callable[[Draft | None], None] = lambda _: None) -> None:
        def receive(guesses: Outcome) -> None:
            ladders = [guesses.value or [], *topic.plain(self.setting, site, given)]
            unsettled = topic.unsettled(self.setting, site) if topic.unsettled else None
            self.climb(f"{site.name}-{topic.name}", ladders, unsettled, then)

        self.schedule.submit(
            Task(_guess, self.setting, (topic.name, site, given), self.schedule.settings.budget), receive
        )

    def follow_up(self, site: Site, existence: Draft | None) -> None:
        if existence == topics.absence(self.setting, site):
            return
        given = topics.presence(self.setting, site) if site.is_point else ""
        if site.is_point and existence and existence.quantifier == "all":
            given = existence.claim.partition(" <=> ")[2]
        subject = self.setting.subject
        for topic in _TOPICS[1:]:
            if topic is not topics.HOPF or (len(subject.states) > 1 and subject.parameters):
                self.ask(topic, site, given)


def analyse(subject: Subject, title: str, schedule: Schedule, source: str = "", file: str = "") -> Results:
    found, advice = surveyed(subject, schedule)
    values = values_text(topics.VALUES, subject.values) if subject.values else ""
    setting = Setting(subject, f"{header_text(title, source)}\n{model_text(found.model(subject))}\n{values}")
    study = _Study(setting, schedule)
    for site in found.sites:
        study.ask(topics.EXISTENCE, site, "", partial(study.follow_up, site))
    drafts = list(found.completeness(subject))
    study.climb(_COMPLETE, [drafts], replace(drafts[0], text="Is the list of equilibria complete?"))
    schedule.finish()

    order = [*(f"{site.name}-{topic.name}" for site in found.sites for topic in _TOPICS), _COMPLETE]
    findings = {claim_id: study.findings[claim_id] for claim_id in order if claim_id in study.findings}
    text = setting.text + "".join(setting.claim_text(claim_id, draft) for claim_id, (draft, _) in findings.items())
    tally = Tally(read_audit_text(text, file), schedule)
    for claim in tally.audit.claims:
        tally.record(claim, findings[claim.id][1])
    tally.describe()
    schedule.finish()
    if advice:
        name = subject.model.name
        tally.models[name] = ModelResult(
            name=name, exhibits=[Note(title=CONSERVED, text=advice), *tally.models[name].exhibits]
        )
    return gather([tally], schedule.settings)
