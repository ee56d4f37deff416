"""The mathematics and the figures that a report shows beside each verdict. Nothing here decides a claim."""

from dynaudit.audit.exposition.claims import explain
from dynaudit.audit.exposition.models import describe_model

__all__ = ["describe_model", "explain"]
