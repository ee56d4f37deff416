"""Results as Python callers get them."""

from __future__ import annotations

import os
from pathlib import Path

from dynaudit.audit import results
from dynaudit.audit.results import AuditResult, ClaimResult, Verdict
from dynaudit.terminal import tally


class Results(results.Results):
    """The saved results, which `model_dump_json` turns into the command's JSON. `results[id]` is one claim's."""

    @property
    def claims(self) -> list[ClaimResult]:
        """Of every audit, in order."""
        return [claim for audit in self.audits for claim in audit.claims]

    @property
    def all_hold(self) -> bool:
        """Whether every claim is proved or supported."""
        return all(claim.verdict in (Verdict.PROVED, Verdict.SUPPORTED) for claim in self.claims)

    def __getitem__(self, claim_id: str) -> ClaimResult:
        found = [claim for claim in self.claims if claim.id == claim_id]
        if len(found) > 1:
            raise KeyError(f"several audits have a claim '{claim_id}': look in `audits`")
        if not found:
            raise KeyError(claim_id)
        return found[0]

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report in every format, and return the page to open."""
        from dynaudit.reports.writing import write_reports

        return write_reports(self, Path(folder))[0]

    def __repr__(self) -> str:
        return f"<Results of {tally([claim.verdict for claim in self.claims], 'claim')}>"

    __str__ = __repr__


def _as_html(result: results.Results | AuditResult | ClaimResult) -> str:
    from dynaudit.reports.writing import html_fragment

    return html_fragment(result)


# Notebooks look for this method. It is attached here because the layer that defines the results cannot see reports.
for _kind in (Results, AuditResult, ClaimResult):
    _kind._repr_html_ = _as_html  # type: ignore[union-attr]
