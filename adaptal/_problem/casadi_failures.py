"""Tells CasADi's "undefined here" from the user's own exceptions, which it reports alike."""

import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

import casadi

# These have no error codes, and pass on an interrupt, which integrators take for a failed step.
_PLAIN = {
    "SXFunction",
    "MXFunction",
    "Map",
    "MapSum",
    "Switch",
    "LinearInterpolant",
    "LinearInterpolantJac",
    "BSplineInterpolant",
}
_SOURCE_LINE = re.compile(r"^.*\.[ch]pp:\d+:\s*")


class Guard:
    """Runs a CasADi function that may throw, or return an error code."""

    def __init__(self, function: casadi.Function) -> None:
        inner = {called.class_name() for called in function.find_functions()}
        self.needed = bool(inner) or not function.is_a("SXFunction")
        """Plain arithmetic cannot fail."""
        self._hides_interrupts = not inner <= _PLAIN
        self.function = function
        """The one to run."""
        if function.is_a("SXFunction") and not inner <= _PLAIN:
            # SX ignores the error codes of what it calls, and goes on with stale numbers.
            inputs = function.mx_in()
            outputs = function.call(inputs, True, False)
            self.function = casadi.Function(function.name(), inputs, outputs)

    def failure(self, run: Callable[[], None], code: Callable[[], int]) -> str:
        """CasADi's reason if `run` fails, and otherwise the empty string."""
        printed = getattr(sys, "last_traceback", None)
        try:
            if self._hides_interrupts:
                with _interrupts_kept():
                    run()
            else:
                run()
            if not (returned := code()):
                return ""
            text = f"the evaluation returned the error code {returned}"
        except RuntimeError as error:
            text = str(error).strip()
        # CasADi prints a Callback's exception and drops it, but printing leaves it in `sys`.
        if getattr(sys, "last_traceback", None) is not printed and sys.last_value is not None:
            raise sys.last_value
        if text.endswith("KeyboardInterrupt"):
            raise KeyboardInterrupt
        if 'Error calling "eval' in text:
            raise RuntimeError(text)
        # The lines before the last place in CasADi's source only trace the calls.
        return _SOURCE_LINE.sub("", " ".join(text.split())) or "the evaluation failed"


@contextmanager
def _interrupts_kept() -> Iterator[None]:
    """Raises what the handler of Ctrl-C raised within, even if that was caught there."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    raised: list[BaseException] = []

    def keeping(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as error:
            raised.append(error)
            raise

    try:
        signal.signal(signal.SIGINT, keeping)
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if raised:
            raise raised[0] from None
