"""The errors that the command line reports in one line, without a traceback."""


class InputError(ValueError):
    """A value, key or file that cannot be used. The message names it and says what would be valid."""


class StoreError(RuntimeError):
    """The store or its spool cannot be read or written."""
