"""A commented audit file to start from."""

from __future__ import annotations

from dataclasses import replace

from dynaudit.audit.analysis.drafts import Draft, claim_text, header_text
from dynaudit.audit.analysis.sites import EVERY, Subject, Survey
from dynaudit.audit.analysis.topics import VALUES, Setting, presence
from dynaudit.audit.reading.echo import model_text, values_text

_ON_MODELS = """\
# `parameters` are positive; move a name to `nonnegative` or `real` if it need not be.
# Other keys: `define` for abbreviations, `functions` for unspecified ones, `assume` for standing hypotheses.
# Under `equilibria`, a table is a point and a text is a family: every equilibrium in that region.
# Those here were solved for but not proved. Put the paper's formulas in their place to check them.
"""

_ON_CLAIMS = """
# A claim is checked for all parameter values that meet `given`. Replace these with the paper's.
# Other keys: `cite`, `values`, `rows`, and `quantifier = "some"`. Statements that papers often make, for a family P:
#   exists(P) <=> a > b          count(P) = 1          P.x = a/b
#   stable(P) <=> a < b          hopf(P, a)            globally_stable(P)
"""


def template(subject: Subject, found: Survey, title: str, advice: str = "") -> str:
    model = found.model(subject)
    model = replace(model, equilibria={name: each for name, each in model.equilibria.items() if name != EVERY})
    text = f"# Check this file with `dynaudit check FILE`.\n\n{header_text(title)}"
    text += (
        '# source = "Authors, journal, DOI"\n\n' + _ON_MODELS + (f"# {advice}\n" if advice else "") + model_text(model)
    )
    values = VALUES if subject.values else ""
    text += (f"\n{values_text(values, subject.values)}" if values else "") + _ON_CLAIMS
    for site in found.sites[-1:]:
        exists = presence(Setting(subject, ""), site)
        text += claim_text("existence", Draft(f"{site.name} exists.", exists), values)
        stability = Draft(f"{site.name} is stable wherever it exists.", f"stable({site.name})", exists)
        text += claim_text("stability", stability, values)
    return text
