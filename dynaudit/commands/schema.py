import json
from enum import StrEnum
from typing import Annotated

import typer


class Subject(StrEnum):
    AUDIT = "audit"
    RESULTS = "results"


def command(
    subject: Annotated[Subject, typer.Argument(help="The audit file, or the saved results.")] = Subject.AUDIT,
) -> None:
    """Print the JSON Schema of an audit file or of the results."""
    if subject is Subject.AUDIT:
        from dynaudit.audit.reading import file_schema

        schema = file_schema()
    else:
        from dynaudit.audit.results import Results

        schema = Results.model_json_schema()
    typer.echo(json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}, indent=2))
