"""What cohaul raises and warns of."""


class Error(Exception):
    """Anything that cohaul refuses or fails at. `file`, `line` and `key` say where, as far as that is known."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None, key: str | None = None) -> None:
        super().__init__(message)
        self.file, self.line, self.key = file, line, key


class InputError(Error, ValueError):
    """A problem, plan or setting is malformed, or asks for something impossible."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class ServerError(Error, ConnectionError):
    """A road server could not be reached, or gave no usable answer."""


class InternalError(Error):
    """A bug in cohaul."""


class Note(UserWarning):
    """Something that was assumed, repaired or passed over."""
