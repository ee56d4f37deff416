"""A commented audit file to start from."""

from __future__ import annotations

from dataclasses import replace

from dynaudit.audit.analysis.drafts import Draft, claim_text, header_text
from dynaudit.audit.analysis.sites import Subject, Survey
from dynaudit.audit.analysis.topics import VALUES
from dynaudit.audit.reading.echo import model_text, values_text
from dynaudit.symbolic.model import Family
from dynaudit.symbolic.raising import statement_node

_ON_MODELS = """\
# `parameters` are positive; move a name to `nonnegative` or `real` if it need not be.
# Other keys: `define` for abbreviations, `functions` for unspecified ones, `assume` for standing hypotheses.
# Under `equilibria`, a table is a point and a text is a family: every equilibrium in that region.
# Those here were solved for but not proved. Put the paper's formulas in their place to check them.
"""

_ON_CLAIMS = """
# A claim is checked for all parameter values that meet `given`. Replace these with the paper's.
# Other keys: `cite`, `values`, `rows`, and `quantifier = "some"`. Statements that papers often make, for a family F:
#   exists(F) <=> a > b          count(F) = 1          F.x = a/b
#   stable(F) <=> a < b          hopf(F, a)            globally_stable(F)
"""


def template(subject: Subject, found: Survey, title: str, advice: str = "") -> str:
    inside = Family(statement_node(subject.face(subject.states)))
    model = replace(
        subject.model, equilibria={site.name: site.declaration(subject) for site in found.sites} | {"F": inside}
    )
    text = f"# Check this file with `dynaudit check FILE`.\n\n{header_text(title)}"
    text += (
        '# source = "Authors, journal, DOI"\n\n' + _ON_MODELS + (f"# {advice}\n" if advice else "") + model_text(model)
    )
    values = VALUES if subject.values else ""
    text += (f"\n{values_text(values, subject.values)}" if values else "") + _ON_CLAIMS
    text += claim_text(
        "existence", Draft("There can be an equilibrium with no state zero.", "exists(F)", "", "some"), values
    )
    return text + claim_text("stability", Draft("Every such equilibrium is stable.", "stable(F)"), values)
