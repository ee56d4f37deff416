"""Defaults that the command line shows without importing any mathematics."""

BUDGET = 30.0
"""Seconds for one claim."""

MEMORY = 4000
"""Megabytes for one claim."""

REPORT_FOLDER = "dynaudit-report"
