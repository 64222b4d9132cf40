"""The exit status that each error leads to."""

import sys

from ..errors import HardwareError, InfeasibleError, InputError, printable

BAD_INPUT, INFEASIBLE = 2, 3
USER_ERRORS = InputError, HardwareError, InfeasibleError


def complain(error: Exception) -> int:
    """Prints the cause, and returns the exit status."""
    print(f"error: {printable(str(error))}", file=sys.stderr)
    return status_of(error)


def status_of(error: BaseException) -> int:
    if not isinstance(error, USER_ERRORS):
        return 1
    return INFEASIBLE if isinstance(error, InfeasibleError) else BAD_INPUT
