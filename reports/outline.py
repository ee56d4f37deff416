"""What a report says, and in what order, whatever its format."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dynaudit.audit.exhibits import Derivation, Statement
from dynaudit.audit.results import AuditResult, ClaimResult, ModelResult, Results, Verdict
from dynaudit.reports import evidence, wording
from dynaudit.reports.blocks import Block, Gallery, Heading, Paragraph, Prose, Table, essentials, table
from dynaudit.reports.mathematics.reading import read_formula, read_prose

_STATED_RESULTS = ("abstract|theorem", "proposition|corollar|lemma|remark|conclusion", "fig", "tab")


def slugs(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A different word for each name, fit for a file, an HTML id and a LaTeX label."""
    used, found = set(taken), []
    for name in names:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        stem = re.sub(r"[^a-z0-9]+", "-", letters)[:48].strip("-") or "item"
        candidates = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        found.append(next(slug for slug in candidates if slug not in used))
        used.add(found[-1])
    return found


class Entry:
    """A claim, or all the rows of one. `lead` is the first of its most serious rows."""

    def __init__(self, rows: Sequence[ClaimResult], anchor: str) -> None:
        self.rows = rows
        self.anchor = anchor
        self.lead = lead = min(rows, key=lambda row: wording.seriousness(wording.standing(row)))
        self.id = _table_id(lead) if len(rows) > 1 else lead.id
        self.stem = self.id.removesuffix(f"/{lead.model}")
        """The id without the model's name, which a claim on a list of models has once for each."""
        self.name = f"{lead.cite}, under {lead.model}" if lead.cite and self.stem != self.id else lead.cite or self.id
        self.variants: list[Entry] = [self]
        self.standing = wording.standing(lead)
        self.label = wording.verdict_label(lead)
        self.headline = wording.headline(rows)
        self.table: Table | None = evidence.rows_table(rows) if len(rows) > 1 else None
        self.row = f"Row {lead.id.rpartition('/')[2]}: " if self.table else ""
        reason = self.row + wording.sentence(lead.reason) if lead.reason else ""

        typeset = next((item for item in lead.exhibits if isinstance(item, Statement)), Statement())
        claim, given = _either(typeset.claim, lead.claim), _either(typeset.given, lead.given)
        self.statement: Prose = claim
        if lead.quantifier == "some":
            self.statement = ["For some values: ", *([*given, ", and "] if given else []), *claim]
        elif given:
            self.statement = ["If ", *given, ", then ", *claim]
        self.names = read_prose(typeset.names)
        # A marginal result's reason says why it is marginal, which the failure at one point does not.
        plainer = bool(typeset.failure) and not lead.marginal and not self.table and lead.verdict is Verdict.REFUTED
        self.reason: Prose = ["At the counterexample, ", *read_prose(typeset.failure), "."] if plainer else [reason]
        if self.table and self.standing in ("proved", "refuted"):  # the table says it
            plainer, self.reason = True, []
        self.related: list[Entry] = []
        """What the audit adds on the same place in the paper."""
        self.correction = _either(typeset.correction, lead.correction)
        values = evidence.shared_values(rows)
        self.values: Prose = [read_formula(evidence.assignments(values))] if values else []
        self.computed = [] if self.table or lead.statistics else evidence.computed_lines(lead)
        self.witness = [] if self.table else evidence.witness_lines(lead.witness, lead.values)
        self.witness_label = "Example" if lead.verdict in (Verdict.PROVED, Verdict.SUPPORTED) else "Counterexample"
        conditions: list[Prose] = [[read_formula(source)] for source in typeset.side_conditions]
        self.particulars: list[tuple[str, list[Prose]]] = [
            ("Model", [[lead.model]] if lead.model else []),
            ("Read as", [[self.row + wording.in_symbols(lead.reading)]] if lead.reading else []),
            ("Reason", [[reason]] if plainer and reason else []),
            ("Method", [[method] for method in dict.fromkeys(row.method for row in rows) if method]),
            ("Side conditions", conditions or [[text] for text in lead.side_conditions]),
            (
                "Not vacuous at",
                [] if self.table or lead.witness else evidence.witness_lines(lead.instance, lead.values),
            ),
        ]
        self.essentials = essentials(lead.exhibits)
        self.by_hand = any(isinstance(item, Derivation) and item.essential for item in lead.exhibits)
        self.blocks: list[Block] = []

    def beside(self, finding: Entry) -> Prose:
        """This statement in a finding's card, where its values must not be taken for the counterexample's."""
        own = [" (At ", *self.values, ".)"] if self.values and self.values != finding.values else []
        return [*([self.lead.text] if self.lead.text else self.statement), *own]

    @property
    def elsewhere(self) -> list[Prose]:
        """The verdicts under the other readings of the model."""
        others = (other for other in self.variants if other is not self)
        return [[f"Under {other.lead.model} it is {other.label}. ", *other.reason] for other in others]

    @property
    def brief(self) -> list[Prose]:
        """What stands beside the verdict in the table of all claims."""
        if self.table:
            return [[self.headline]]
        if self.standing == "proved":
            return self.computed or self.witness or [[wording.sentence(self.lead.method or self.lead.reason)]]
        lines = (
            evidence.computed_lines(self.lead) or self.witness or [self.reason if self.lead.reason else [self.headline]]
        )
        return [*lines, ["True instead: ", *self.correction]] if self.correction else lines

    def show(self, gallery: Gallery) -> None:
        """The first row of each verdict stands for the others."""
        firsts = {wording.standing(row): row for row in reversed(self.rows)}
        for row in self.rows:
            if row is not firsts[wording.standing(row)]:
                continue
            blocks = [*evidence.statistics_blocks(row), *gallery.blocks(row.exhibits, f"claim {self.id}")]
            if blocks and self.table:
                self.blocks.append(Heading([f"Row {row.id.rpartition('/')[2]} in full ({wording.verdict_label(row)})"]))
                if row is not self.lead and row.reason:
                    self.blocks.append(Paragraph([wording.sentence(row.reason)]))
            self.blocks += blocks


def _weight(name: str) -> int:
    """Among equal verdicts, what the paper sets apart as a result comes before what it says in passing."""
    ranks = (rank for rank, words in enumerate(_STATED_RESULTS) if re.search(rf"\b({words})", name, re.IGNORECASE))
    return next(ranks, len(_STATED_RESULTS))


def _either(typeset: str, typed: str) -> Prose:
    return [read_formula(typeset)] if typeset else [" ".join(typed.split())] if typed else []


def _table_id(claim: ClaimResult) -> str:
    table, _, row = claim.id.rpartition("/")
    return table if table and row.isdigit() else claim.id


def _dependent(entries: Sequence[Entry]) -> Table | None:
    """Those of these claims that fail under some reading, with the verdict under each."""
    mixed = [entry for entry in entries if any(other.standing in wording.FINDINGS for other in entry.variants)]
    labels = [{other.lead.model or "": other.label for other in entry.variants} for entry in mixed]
    models = list(dict.fromkeys(model for row in labels for model in row))
    rows = [
        [
            [entry.lead.cite or entry.stem],
            [entry.lead.text] if entry.lead.text else entry.statement,
            *([row.get(model, "")] for model in models),
        ]
        for entry, row in zip(mixed, labels, strict=True)
    ]
    return table([["Where"], ["The claim"], *([f"Under {model}"] for model in models)], rows) if rows else None


@dataclass(frozen=True)
class ModelPart:
    name: str
    anchor: str
    blocks: list[Block]
    essentials: list[Block]


class Outline:
    """One audit. A table of rows counts as one claim, with the standing of its most serious row."""

    def __init__(self, audit: AuditResult) -> None:
        self.gallery = Gallery()
        groups = [list(rows) for _, rows in itertools.groupby(audit.claims, lambda row: (_table_id(row), row.claim))]
        anchors = slugs(f"claim-{_table_id(rows[0])}" for rows in groups)
        entries = [Entry(rows, anchor) for rows, anchor in zip(groups, anchors, strict=True)]
        self.paper = [entry for entry in entries if entry.lead.origin == "paper"]
        self.added = [entry for entry in entries if entry.lead.origin != "paper"]
        # A claim that is checked under several readings of the model is a finding only if it fails under all.
        alike: dict[str, list[Entry]] = {}
        for entry in self.paper:
            entry.variants = alike.setdefault(entry.stem, [])
            entry.variants.append(entry)
        kindest = [max(group, key=lambda entry: wording.seriousness(entry.standing)) for group in alike.values()]
        self.findings = sorted(
            (entry for entry in kindest if entry.standing in wording.FINDINGS),
            key=lambda entry: (wording.seriousness(entry.standing), _weight(entry.name), not entry.correction),
        )
        self.dependent = _dependent([entry for entry in kindest if entry.standing not in wording.FINDINGS])
        for entry in self.findings:
            entry.related = [other for other in self.added if other.lead.cite and other.lead.cite == entry.lead.cite]
        self.undecided = [(entry, row) for entry in entries for row in entry.rows if row.verdict is Verdict.UNDECIDED]
        self.summary = wording.summary(*([entry.standing for entry in part] for part in (kindest, self.added)))
        if several := [entry for entry in self.paper if len(entry.variants) > 1]:
            self.summary += wording.readings([(entry.lead.model or "", entry.standing) for entry in several])
        self.tally = wording.tally([entry.standing for entry in kindest or self.added])
        standings = wording.tally([wording.standing(claim) for claim in audit.claims])
        self.meanings = {name: wording.MEANINGS[name] for name in standings}

        described = [model for model in audit.models if model.exhibits]
        anchors = slugs(f"model-{model.name}" for model in described)
        self.models = [self._part(model, anchor) for model, anchor in zip(described, anchors, strict=True)]
        self.entries = [*self.paper, *self.added]
        for entry in self.entries:
            entry.show(self.gallery)

    def _part(self, model: ModelResult, anchor: str) -> ModelPart:
        blocks = self.gallery.blocks(model.exhibits, f"model {model.name}")
        return ModelPart(model.name, anchor, blocks, essentials(model.exhibits))

    def overview(self, entries: Sequence[Entry]) -> Table:
        """For formats that have no table of their own."""
        rows = [
            [[entry.name], [entry.lead.text] if entry.lead.text else entry.statement, [entry.label]]
            for entry in entries
        ]
        return table([["Where"], ["Statement"], ["Verdict"]], rows)


def record(audit: AuditResult, results: Results) -> list[tuple[str, str]]:
    """What is needed to repeat the audit."""
    seeds = sorted({claim.statistics.seed for claim in audit.claims if claim.statistics})
    lines = {
        "Input": audit.file,
        "SHA-256": audit.sha256,
        "Imported": ", ".join(audit.imported),
        "Budget": f"{results.budget:g} s for each claim" if results.budget else "",
        "Seeds": f"{', '.join(map(str, seeds))} for the lattice runs"
        if seeds
        else "none to choose: every search has a fixed seed",
        "Versions": ", ".join(f"{name} {version}" for name, version in results.versions.items()),
    }
    return [(name, text) for name, text in lines.items() if text]
