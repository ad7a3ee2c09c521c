"""The library's errors, one class for each cause."""

from surebound import _core


class Error(Exception):
    """`position` is the index of the character at fault in `query`, where there is one."""

    def __init__(self, message: str, hint: str = "", position: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.position = position
        self.query = ""

    def _locate(self, query: str) -> None:
        self.query = query
        if self.position is not None:  # The library counts bytes.
            self.position = len(query.encode()[: self.position].decode(errors="ignore"))

    def __str__(self) -> str:
        lines = [self.message]
        if self.query and self.position is not None:
            start = self.query.rfind("\n", 0, self.position) + 1
            lines += [
                "  " + self.query[start:].partition("\n")[0].replace("\t", " "),
                "  " + " " * (self.position - start) + "^",
            ]
        return "\n".join([*lines, f"hint: {self.hint}"] if self.hint else lines)


class UsageError(Error):
    """The call or its settings are wrong."""


class QueryError(Error):
    """The query is malformed, or names something unknown."""


class UnsupportedError(Error):
    """The query is valid SQL that has no sound answer here."""


class InputError(Error):
    """A file, or a value in the data, is wrong."""


class LimitError(Error):
    """A stated limit was passed."""


class EngineError(Error):
    """An engine, a connection or the machine failed."""


class CancelledError(Error):
    """Database.cancel was called."""


def _from_core(code: _core.ErrorCode, message: str, hint: str, position: int | None) -> Error:
    classes = {
        kind.__name__.removesuffix("Error").lower(): kind
        for kind in Error.__subclasses__()
        if kind.__module__ == __name__
    }
    return classes[code.name](message, hint, position)
