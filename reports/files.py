"""Writing files so that a failed or interrupted run leaves the earlier ones whole."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from dynaudit.symbolic.errors import InputError, Location


def replace_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its place, and move them in only when all are on the disk."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise IsADirectoryError(0, "a folder has this name")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{secrets.token_hex(6)}.part")
            staged[path].write_bytes(content)
        for path, draft in staged.items():
            os.replace(draft, path)
    except OSError as error:
        cause = f"cannot write this file: {error.strerror}"
        raise InputError(cause, Location(str(path)), "Choose another place for the output.") from error
    finally:
        for draft in staged.values():
            draft.unlink(missing_ok=True)
