"""A lattice as a report shows it, and the table of claims that were checked under several readings."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from dynaudit.audit.document import Audit
from dynaudit.audit.exhibits import Derivation, Exhibit, Note, Step, Table
from dynaudit.audit.results import ClaimResult, ModelResult, Verdict
from dynaudit.lattice.forager import ForagerLattice, Reading
from dynaudit.lattice.mean_field import derive_model
from dynaudit.lattice.rules import Quota, RuleLattice
from dynaudit.lattice.setups import Lattice
from dynaudit.symbolic.notation import to_text
from dynaudit.symbolic.syntax import Name

_NEIGHBOURS = {"von-neumann": "von Neumann", "moore": "Moore"}


def describe(lattice: Lattice) -> list[Exhibit]:
    notes: list[Exhibit] = [Note(text=lattice.note)] if lattice.note else []
    return notes + (_forager(lattice) if isinstance(lattice, ForagerLattice) else _rule_lattice(lattice))


def _forager(lattice: ForagerLattice) -> list[Exhibit]:
    defaults = ", ".join(f"{name} = {value}" for name, value in lattice.defaults.items())
    text = (
        "The forager model: prey and predators walk on a periodic square lattice of grass and trees, eat, breed and "
        f"starve. Unless a claim gives other values, {defaults}."
    )
    rows = [
        [
            name,
            option.description or "",
            *(str(item).lower() for item in (getattr(lattice.reading, name), option.default)),
        ]
        for name, option in Reading.model_fields.items()
    ]
    header = ["Option", "Question", "Here", "Literal reading"]
    return [Note(text=text), Table(title="How the algorithm is read", header=header, rows=rows)]


def _rule_lattice(lattice: RuleLattice) -> list[Exhibit]:
    from dynaudit.audit.exposition.typesetting import tex

    text = f"A periodic lattice in dimension {lattice.dimension}, with states {', '.join(lattice.states)}. "
    if lattice.neighbours:
        text += f"Each site has {lattice.neighbours} {_NEIGHBOURS[lattice.neighbourhood]} neighbours."
    else:
        text += "It is well mixed: every other site is a neighbour."
    if lattice.zones:
        zones = ", ".join(f"{name} ({to_text(share)})" for name, share in lattice.zones.items())
        shape = "stripes" if lattice.zone_shape == "stripes" else "nested boxes"
        text += f" Its zones are {shape}, with these shares of the sites: {zones}."
    rows = []
    for rule in (*lattice.rules, *lattice.quotas):
        rate = f"${tex(rule.rate)}$"
        if isinstance(rule, Quota):
            rate = f"a quota of {rate}" + (f", at most ${tex(rule.limit)}$ a site" if rule.limit else "")
        before, after = (" + ".join(tex(Name(state)) for state in side) for side in (rule.before, rule.after))
        rows.append([f"${before}$ → ${after}$" + (f" in {rule.zone}" if rule.zone else ""), rate])
    model = derive_model(lattice.name, lattice)
    steps = [
        Step(
            text="Where sites are independent, as on a large well-mixed lattice, the densities follow"
            + (", for as long as each quota can be met," if lattice.quotas else ""),
            formulas=[f"{tex(Name(state))}' = {tex(change)}" for state, change in model.equations.items()],
        ),
        Step(
            text="with", formulas=[f"{tex(Name(name))} = {tex(item.body)}" for name, item in model.definitions.items()]
        ),
    ]
    return [
        Note(text=text),
        Derivation(title="Rules", essential=True, steps=[Step(table=[["Rule", "Rate"], *rows])]),
        Derivation(title="The mean field", steps=steps),
    ]


def compare_readings(audit: Audit, results: Sequence[ClaimResult]) -> list[ModelResult]:
    """One table for each list of lattices that claims name together."""
    verdicts: defaultdict[str, dict[str, Verdict]] = defaultdict(dict)
    for claim, result in zip(audit.claims, results, strict=True):
        if claim.model and claim.model in audit.lattices:
            stem, found, row = f"{claim.id}/".rpartition(f"/{claim.model}/")
            if found:
                verdicts[f"{stem}/{row}".rstrip("/")][claim.model] = result.verdict
    groups: defaultdict[tuple[str, ...], list[list[str]]] = defaultdict(list)
    for name, by_lattice in verdicts.items():
        if len(by_lattice) > 1:
            groups[tuple(by_lattice)].append([name, *by_lattice.values(), _holds_under(by_lattice)])
    tables = []
    for names, rows in groups.items():
        tally = "; ".join(f"{under}: {count}" for under, count in Counter(row[-1] for row in rows).most_common())
        table = Table(title="Which claims hold under which", header=["Claim", *names, "Holds under"], rows=rows)
        exhibits: list[Exhibit] = [Note(text=f"Of {len(rows)} claims, this many hold under {tally}."), table]
        tables.append(ModelResult(name=" against ".join(names), exhibits=exhibits))
    return tables


def _holds_under(verdicts: dict[str, Verdict]) -> str:
    holding = [name for name, verdict in verdicts.items() if verdict is Verdict.SUPPORTED]
    unsettled = [name for name, verdict in verdicts.items() if verdict is Verdict.UNDECIDED]
    if unsettled:
        return f"{', '.join(holding) or 'none for sure'} (open for {', '.join(unsettled)})"
    if len(holding) == len(verdicts):
        return "both" if len(verdicts) == 2 else "all"
    return f"{', '.join(holding)} only" if holding else "neither" if len(verdicts) == 2 else "none"
