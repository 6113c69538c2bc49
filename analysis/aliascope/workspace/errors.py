"""The exceptions that leave the facade."""


class AliascopeError(Exception):
    """The job cannot be done. The message names the cause."""


class Cancelled(BaseException):
    """`Workspace.should_stop` said yes. Finished work is kept, so the same call resumes where it stopped.

    As with `asyncio.CancelledError`, code that guards against any `Exception` lets it pass.
    """
