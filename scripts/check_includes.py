"""Checks that includes point one way: a folder of src/ sees only earlier ones, and a front only the public API."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FRONTS = ("include", "cli", "python")


def stages() -> list[str]:
    """The folders of src/, in the order of the table in ARCHITECTURE.md."""
    return re.findall(r"^\| `src/(\w+)`", (ROOT / "ARCHITECTURE.md").read_text(), re.MULTILINE)


def faults(order: list[str]) -> Iterator[str]:
    for folder in sorted({path.name for path in (ROOT / "src").iterdir() if path.is_dir()} ^ set(order)):
        yield f"src/{folder} is in only one of the source tree and ARCHITECTURE.md"
    for top in ("src", *FRONTS):
        for path in sorted([*(ROOT / top).rglob("*.h"), *(ROOT / top).rglob("*.cpp")]):
            own = path.relative_to(ROOT).parts[1]
            visible = order[: order.index(own) + 1] if top == "src" and own in order else []
            for folder in re.findall(r'^#include ["<](\w+|\.\.)/', path.read_text(), re.MULTILINE):
                if folder == ".." or (folder in order and folder not in visible):
                    yield f"{path.relative_to(ROOT)} includes from {folder}/"


if __name__ == "__main__":
    sys.exit("\n".join(faults(stages())) or None)
