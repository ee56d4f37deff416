"""A result's witness, computed values and statistics, and the rows of a table of claims, as blocks."""

import re
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal

from dynaudit.audit.results import ClaimResult, Computed, Witness
from dynaudit.audit.spelling import tex_label, tex_name, tex_value
from dynaudit.reports.blocks import DIGITS, Block, Heading, Paragraph, Prose, Table, table, value
from dynaudit.reports.mathematics.reading import read_formula
from dynaudit.reports.wording import verdict_label

_COMMA = r",\; "


def assignments(values: Mapping[str, str]) -> str:
    return _COMMA.join(f"{tex_label(name)} = {tex_value(text, DIGITS)}" for name, text in values.items())


def witness_lines(witness: Witness | None, known: Mapping[str, str]) -> list[Prose]:
    """One line for the values that are not `known` from the file, then one for each point."""
    if witness is None:
        return []
    chosen = {name: text for name, text in witness.parameters.items() if name not in known}
    lines: list[Prose] = [
        [read_formula(assignments(values))]
        for values in (chosen, witness.states, dict(sorted(witness.functions.items())))
        if values
    ]
    for name, point in witness.equilibria.items():
        if point not in witness.members.get(name, ()):
            lines.append([read_formula(tex_name(name)), " at ", read_formula(assignments(point))])
    for name, members in witness.members.items():
        family = read_formula(tex_name(name))
        if not members:
            lines.append([family, " has no member"])
        for number, point in enumerate(members, 1):
            which = f" ({number} of {len(members)})" if len(members) > 1 else ""
            lines.append([family, f"{which} at ", read_formula(assignments(point))])
    return lines


def difference(computed: Computed) -> str:
    """The printed value less ours, and that as a share of ours."""

    def exact(text: str) -> Decimal:
        above, _, below = text.partition("/")
        return Decimal(above) / Decimal(below or 1)

    def short(amount: Decimal) -> str:
        rounded = Context(prec=2).plus(amount)
        return (f"{rounded:+f}" if -7 < rounded.adjusted() < 6 else f"{rounded:+.1e}").replace("-", "−")

    try:
        ours = exact(computed.value)
        gap = exact(computed.printed or "") - ours
        return "0" if not gap else short(gap) + (f" ({short(100 * gap / abs(ours))}%)" if ours else "")
    except ArithmeticError:  # not a number, as when it is an interval
        return ""


def _comparable(computed: Computed) -> Prose:
    """A fraction gets its decimal beside it, where the paper prints a decimal."""
    parts = re.fullmatch(r"(-?[0-9]{1,60})/([1-9][0-9]{0,60})", computed.value)
    if not (parts and "." in (computed.printed or "")):
        return value(computed.value)
    return [
        read_formula(f"{tex_value(computed.value)} = {tex_value(str(Decimal(parts[1]) / Decimal(parts[2])), DIGITS)}")
    ]


def computed_lines(claim: ClaimResult) -> list[Prose]:
    lines: list[Prose] = []
    for item in claim.computed:
        label = read_formula(tex_name(item.label)) if item.label.isidentifier() else item.label
        printed = [", against the printed ", *value(item.printed)] if item.printed else []
        lines.append([label, " is ", *_comparable(item), *printed])
    return lines


def statistics_blocks(claim: ClaimResult) -> list[Block]:
    statistics = claim.statistics
    if statistics is None:
        return []
    start = ", ".join(f"{name} = {density}" for name, density in statistics.initial.items())
    text = f"{statistics.runs} runs with seed {statistics.seed}, side {statistics.size}, until time {statistics.time:g}"
    text += f", starting from {start}." if start else "."
    if statistics.printed_runs:
        text += f" The paper's own sampling error, from {statistics.printed_runs} runs, is allowed for."

    def number(amount: float | None, missing: str) -> str:
        return missing if amount is None else f"{amount:.4g}".replace("-", "−")

    rows = [
        [
            [
                item.term
                + "".join(f", {name} = {text}" for name, text in item.values.items() if claim.values.get(name) != text)
            ],
            [number(item.value, "none")],
            [f"{number(item.low, '−∞')} to {number(item.high, '∞')}"],
            [f"{100 * item.confidence:g}%, {item.method}"],
            [f"{item.runs}" if item.runs == item.runs_made else f"{item.runs} of {item.runs_made}"],
        ]
        for item in statistics.estimates
    ]
    header = [["Term"], ["Estimate"], ["Interval"], ["Level and method"], ["Runs"]]
    return [Heading(["The runs"]), Paragraph([text]), *([table(header, rows)] if rows else [])]


def given_values(claim: ClaimResult) -> dict[str, str]:
    """With short decimals as decimals, which is how papers print their parameters."""

    def decimal(text: str) -> str:
        parts = re.fullmatch(r"(-?[0-9]{1,8})/([1-9][0-9]{0,20})", text)
        quotient = Decimal(parts[1]) / Decimal(parts[2]) if parts else None
        return str(quotient) if quotient is not None and len(quotient.as_tuple().digits) <= DIGITS else text

    return {name: decimal(text) for name, text in claim.values.items()}


def shared_values(rows: Sequence[ClaimResult]) -> dict[str, str]:
    return {
        name: text for name, text in given_values(rows[0]).items() if len({row.values.get(name) for row in rows}) == 1
    }


def _printed(row: ClaimResult) -> list[Computed]:
    return [item for item in row.computed if item.printed is not None]


def _joined(lines: Sequence[Prose]) -> Prose:
    return [part for line in lines for part in ("; ", *line)][1:]


def rows_table(rows: Sequence[ClaimResult]) -> Table:
    """What differs from row to row, with the printed value beside ours where each row has one."""
    shared = shared_values(rows)
    names = [name for name in dict.fromkeys(name for row in rows for name in row.values) if name not in shared]
    compared = any(map(_printed, rows)) and all(len(_printed(row)) <= 1 for row in rows)
    if compared:
        names = [
            name for name in names if not all(row.values.get(name) == p.printed for row in rows for p in _printed(row))
        ]
    found: list[list[Prose]] = []
    for row in rows:
        if not compared:
            found.append([_joined(computed_lines(row) or witness_lines(row.witness, row.values))])
        elif printed := _printed(row):
            found.append([value(printed[0].printed or ""), _comparable(printed[0]), [difference(printed[0])]])
        else:
            found.append([(), (), ()])
    titles = (
        ["Printed", "Computed", "Difference"] if compared else ["Found"] if any(cells[0] for cells in found) else []
    )
    header: list[Prose] = [
        ["Row"],
        *([read_formula(tex_label(name))] for name in names),
        *([title] for title in titles),
    ]
    body = [
        [
            [row.id.rpartition("/")[2]],
            *(value(given_values(row).get(name, "")) for name in names),
            *cells[: len(titles)],
            [verdict_label(row)],
        ]
        for row, cells in zip(rows, found, strict=True)
    ]
    return table([*header, ["Verdict"]], body)
