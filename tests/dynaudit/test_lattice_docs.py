import re
from pathlib import Path

from dynaudit.lattice.forager import Reading

DOCS = Path(__file__).parents[2] / "docs"


def test_the_manual_gives_each_option_of_the_forager_model_with_its_default():
    listed = re.findall(
        r'^\| `(\w+)` \| `"?([a-z-]+)"?`', (DOCS / "forager.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert dict(listed) == {name: str(value).lower() for name, value in Reading()}
