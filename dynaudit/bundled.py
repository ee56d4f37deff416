"""The audit files that come with the package."""

from pathlib import Path

FOLDER = Path(__file__).with_name("papers")


def bundled_papers() -> dict[str, Path]:
    """The bundled audit files, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}
