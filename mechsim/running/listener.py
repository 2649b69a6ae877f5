"""Lets Python hear a signal, such as Ctrl-C, while the kernel is inside one long event."""

import ctypes
from collections.abc import Generator

from mechsim.kernel.runtime.memory import Memory


class Listener:
    """Signals are handled whenever the main thread runs Python, so the kernel calls a little of it now and then."""

    def __init__(self) -> None:
        self.memory: Memory | None = None
        self.error: BaseException | None = None
        # A function could be interrupted before its `try`, and the error lost. A generator resumes inside it.
        listening = self._listen()
        next(listening)
        self._callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(listening.send)
        self.address = ctypes.cast(self._callback, ctypes.c_void_p).value

    def _listen(self) -> Generator[None, object, None]:
        while True:
            try:
                yield
            except GeneratorExit:
                return
            except BaseException as error:
                self.error = error
                if self.memory is not None:
                    self.memory.head["budget"]["halt"] = True


LISTENER = Listener()
