"""A worker process: it runs the tasks that arrive on standard input, and answers on standard output.

A message is a pickled (kind, value) pair, pickled once more as bytes so that reading it runs no imports.
"""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from dynaudit.symbolic.errors import InputError

_PR_SET_PDEATHSIG = 1
_RECURSION_LIMIT = 10_000  # a sum of n terms is a tree of depth n


def send(stream: IO[bytes], kind: str, value: object = None) -> None:
    stream.write(pickle.dumps(pickle.dumps((kind, value))))
    stream.flush()


def messages(stream: IO[bytes]) -> Iterator[bytes]:
    """Until the other side closes the stream or dies."""
    with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)


def _listen(stream: IO[bytes], inbox: queue.SimpleQueue[bytes]) -> None:
    for message in messages(stream):
        inbox.put(message)
    os._exit(0)  # the parent is gone


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and ends us
    if sys.platform == "linux":
        # `_listen` cannot run while compiled code holds the interpreter's lock; this needs no help from us.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    sys.setrecursionlimit(_RECURSION_LIMIT)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not land among the answers
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), inbox), daemon=True).start()
    shared: Any = None
    while True:
        kind, value = pickle.loads(inbox.get())
        if kind == "shared":
            shared = value
            continue
        function, arguments, imports = value
        for module in imports:
            import_module(module)
        send(answers, "started")
        try:
            send(answers, "done", function(lambda early: send(answers, "interim", early), shared, *arguments))
        except InputError as error:
            send(answers, "refused", error)
        except Exception as error:
            summary = traceback.format_exception_only(error)[0].strip()
            send(answers, "failed", (summary, traceback.format_exc()))
