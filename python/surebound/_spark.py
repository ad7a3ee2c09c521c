"""Runs the library's statements on the caller's own SparkSession."""

import uuid
from typing import Any

from surebound.errors import UsageError


class SparkRunner:
    def __init__(self, session: Any) -> None:
        if int(session.version.partition(".")[0]) < 4:
            raise UsageError(f"Spark {session.version} is too old", "use Spark 4.0 or later")
        self._session = session
        self._tag = f"surebound-{uuid.uuid4()}"

    def run(self, sql: str) -> object:
        self._session.addTag(self._tag)
        try:
            return self._session.sql(sql).toArrow().__arrow_c_stream__()
        finally:
            self._session.removeTag(self._tag)

    def cancel(self) -> None:
        """Stops our jobs, and no others of the session."""
        self._session.interruptTag(self._tag)
