"""These tests run against the installed package: tests/packaging.sh builds a wheel and runs them."""

import sysconfig
from pathlib import Path

import pyarrow as pa
import pytest


@pytest.fixture
def orders() -> pa.Table:
    return pa.table({"id": [1, 1, 2, 3, 3], "region": ["n", "s", "n", "s", "s"], "amount": [10, 20, 5, 7, 7]})


@pytest.fixture
def scripts() -> Path:
    return Path(sysconfig.get_path("scripts"))
