"""Ending the program on Ctrl-C, a kill or a closed terminal, with half-written files cleared away."""

import _thread
import signal
import sys
import threading


def _repeat() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main(signal.SIGTERM)
    else:  # only a real signal ends a wait, such as that for workers
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def _stop(*_: object) -> None:
    if isinstance(sys.exception(), KeyboardInterrupt):
        return  # already on the way out
    # Python drops an exception that lands in a finaliser or a C callback, so it is raised until it is heard.
    again = threading.Timer(0.5, _repeat)
    again.daemon = True
    again.start()
    raise KeyboardInterrupt


def _unraisable(error: "sys.UnraisableHookArgs") -> None:
    if not isinstance(error.exc_value, KeyboardInterrupt):
        sys.__unraisablehook__(error)


def listen() -> None:
    sys.unraisablehook = _unraisable
    for name in "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK":
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)


def heard() -> None:
    """The command has stopped; what is left of the exit must not be interrupted."""
    if signal.getsignal(signal.SIGTERM) is _stop:
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.SIG_IGN)
