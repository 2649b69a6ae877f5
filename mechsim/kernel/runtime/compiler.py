"""The process that compiles a program: `python -m mechsim.kernel.runtime.compiler EXPORTS MEMO FOLDER TARGET...`."""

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
from numba.core.registry import cpu_target

from mechsim.kernel.runtime import linker, targets
from mechsim.kernel.runtime.memo import Memo
from mechsim.kernel.runtime.program import exported
from mechsim.kernel.runtime.translation import door, hide_all_but


def _whole(exports: Any, memo: Memo) -> Any:
    """One module of the exports and all that they call, in which only the exports are visible."""
    parts = [door(name, function) for name, function in exports.items()]
    seen = set()
    for _, callees in parts:  # the list grows meanwhile
        for instance in callees:
            if instance not in seen:
                seen.add(instance)
                parts.append(memo.translated(instance))
    module = parts[0][0]
    for part, _ in parts[1:]:
        module.link_in(part)
    hide_all_but(module, exports)
    module.verify()
    return module


def _shared_library(module: Any, processor: str) -> bytes:
    target = binding.Target.from_triple(module.triple)
    machine = target.create_target_machine(cpu=processor, opt=2, reloc="pic", codemodel="small")
    tuning = binding.create_pipeline_tuning_options(speed_level=2)  # 3 takes longer, and the kernel is no faster
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    passes = binding.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return linker.link(machine.emit_object(module))


def _numba_library(module: Any, export: str) -> bytes:
    library = cpu_target.target_context.codegen().create_library("mechsim")
    library.enable_object_caching()
    library.add_llvm_module(module)
    library.finalize()
    library.get_pointer_to_function(export)
    return pickle.dumps(library.serialize_using_object_code())


def _leave_with_parent() -> None:
    os.read(0, 1)  # nothing is ever written, so this returns when the pipe closes
    os._exit(1)


@global_compiler_lock  # type: ignore[untyped-decorator]
def main(place: str, memo_file: str, folder: str, *wanted: str) -> None:
    exports, memo = exported(place), Memo(Path(memo_file))
    if sys.platform != "win32":  # there, a waiting read blocks the loading of libraries
        threading.Thread(target=_leave_with_parent, daemon=True).start()
    try:
        module = _whole(exports, memo)
    except NumbaError as error:
        sys.exit(str(error))
    finally:
        memo.save()
    for target in wanted:
        if target == targets.NUMBA:
            code = _numba_library(module.clone(), next(iter(exports)))
        else:
            code = _shared_library(module.clone(), target)
        Path(folder, target).write_bytes(code)


if __name__ == "__main__":
    gc.disable()  # nearly all that is made lives to the end
    main(*sys.argv[1:])
    os._exit(0)  # freeing it all would take a second
