import re
import textwrap
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "python.md"


def test_the_example_prints_what_the_page_shows():
    code, shown = re.search(r"```python\n(.*?)```\n\n((?:    [^\n]*\n)+)", PAGE.read_text(), re.DOTALL).groups()
    *statements, last = code.splitlines()
    names = {}
    exec("\n".join(statements), names)
    assert repr(eval(last, names)).split() == textwrap.dedent(shown).split()
