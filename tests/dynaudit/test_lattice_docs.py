import re
import runpy
from pathlib import Path

from dynaudit.lattice.forager import Reading

DOCS = Path(__file__).parents[2] / "docs"


def test_the_manual_gives_each_option_of_the_forager_model_with_its_default():
    listed = re.findall(
        r'^\| `(\w+)` \| `"?([a-z-]+)"?`', (DOCS / "forager.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert dict(listed) == {name: str(value).lower() for name, value in Reading()}


def test_the_examples_run_one_page_after_another(dynaudit_command, tmp_path):
    run_page = runpy.run_path(str(Path(__file__).with_name("test_docs.py")))["test_console_sessions"]
    for page in ("lattices", "simulation", "forager"):
        run_page(f"docs/{page}.md", dynaudit_command, tmp_path)
    assert (tmp_path / "woods.png").exists()
