"""The process that compiles a program: `python -m mechsim.kernel.runtime.compiler EXPORTS FOLDER TARGET...`."""

import gc
import os
import pickle
import sys
import threading
from pathlib import Path
from typing import Any

from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError

from mechsim.kernel.runtime import linker, targets
from mechsim.kernel.runtime.program import exported
from mechsim.kernel.runtime.translation import translate


def _shared_library(module: Any, processor: str) -> bytes:
    target = binding.Target.from_triple(module.triple)
    machine = target.create_target_machine(cpu=processor, opt=3, reloc="pic", codemodel="small")
    tuning = binding.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    passes = binding.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return linker.link(machine.emit_object(module))


def _numba_library(library: Any, exports: Any) -> bytes:
    with global_compiler_lock:
        library.enable_object_caching()
        library.finalize()
        library.get_pointer_to_function(next(iter(exports)))
        return pickle.dumps(library.serialize_using_object_code())


def _leave_with_parent() -> None:
    os.read(0, 1)  # nothing is ever written, so this returns when the pipe closes
    os._exit(1)


def main(place: str, folder: str, *wanted: str) -> None:
    gc.disable()  # nearly all that is made lives to the end
    exports = exported(place)
    if sys.platform != "win32":  # there, a waiting read blocks the loading of libraries
        threading.Thread(target=_leave_with_parent, daemon=True).start()
    sys.setrecursionlimit(20_000)  # a routine is translated inside its first caller
    try:
        library, module = translate(exports)
    except NumbaError as error:
        sys.exit(str(error))
    for target in wanted:
        code = _numba_library(library, exports) if target == targets.NUMBA else _shared_library(module.clone(), target)
        Path(folder, target).write_bytes(code)


if __name__ == "__main__":
    main(*sys.argv[1:])
    os._exit(0)  # freeing it all would take a second
