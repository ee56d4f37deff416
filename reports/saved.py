"""Reading saved results back."""

import json
from pathlib import Path

from pydantic import ValidationError

from dynaudit.audit.results import Results
from dynaudit.symbolic.errors import InputError, Location

_HINT = "Give the results.json that `dynaudit check` wrote."


def read_results(path: Path) -> Results:
    """From a results file, or from the folder that holds it."""
    path = path / "results.json" if path.is_dir() else path
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", Location(str(path)), _HINT) from error
    try:
        # Through json, which also reads the UTF-16 that PowerShell's > writes.
        return Results.model_validate_json(json.dumps(json.loads(content)))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", Location(str(path), error.lineno), _HINT) from error
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"])) or "the top level"
        hint = "A later release of dynaudit may have written it." if key == "format" else _HINT
        raise InputError(f"these are not results: at {key}: {first['msg']}", Location(str(path)), hint) from error
    except (ValueError, RecursionError) as error:
        raise InputError("this is not JSON", Location(str(path)), _HINT) from error
