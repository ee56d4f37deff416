"""Defaults that the command line shows without importing any mathematics."""

BUDGET = 30.0
"""Seconds for one claim."""

ANALYSIS_BUDGET = 10.0
"""Seconds for one attempt at a finding, of which there may be several."""

MEMORY = 4000
"""Megabytes for one claim."""

REPORT_FOLDER = "dynaudit-report"
