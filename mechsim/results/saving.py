"""A saved result: a zip archive of `result.json` and NumPy arrays, with every column and signal stored by name.

Its `model` is the machine as it was run, in plain tables. `written` has the parameters, patterns and links behind that.
Nothing in it is compressed, so a file can never ask for much more memory than its own size.
"""

import json
import os
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mechsim
from mechsim.files import atomic_write
from mechsim.lowering.draft import LawName
from mechsim.model import Model
from mechsim.model.writer import to_data
from mechsim.results.events import KINDS
from mechsim.results.recording import Recording

FORMAT = 1
LABEL = "mechsim result"
INDEX = "result.json"
NUMBERS = ("start_time", "end_time", "sample_interval", "start_energy")
LOGS = {"events": "log", "joint_impulses": "joint_log"}  # the folder in the archive, and the recording's field


def _index(model: Model, recording: Recording) -> dict[str, Any]:
    return {
        "kind": LABEL,
        "format": FORMAT,
        "written_by": f"mechsim {mechsim.__version__}",
        "model": to_data(model._as_built()),
        **({"written": to_data(model)} if model._description else {}),
        **{key: getattr(recording, key) for key in NUMBERS},
        "units": {name: unit for name, (_, unit) in recording.signals.items()},
        "sampled": list(recording.sampled),
        "event_kinds": KINDS,
        "rules": [dict(zip(LawName._fields, rule, strict=True)) for rule in recording.rules],
        "shapes": list(recording.shapes),
        "notices": recording.notices,
        "failure": recording.failure,
        "effort": recording.counts,
        "duties": recording.duties,
        "carried": recording.carried and recording.carried._asdict(),
    }


def _arrays(recording: Recording) -> Iterator[tuple[str, NDArray[Any]]]:
    yield "samples", recording.samples
    yield "final", recording.final[[place for place, _ in recording.signals.values()]]
    yield "impact_counts", recording.impact_counts
    for folder, field in LOGS.items():
        log = getattr(recording, field)
        yield from ((f"{folder}/{column}", log[column]) for column in log.dtype.names)


def save_result(model: Model, recording: Recording, path: str | os.PathLike[str]) -> None:
    index = json.dumps(_index(model, recording))
    with atomic_write(path) as temporary, temporary.open("wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(INDEX), index)
        for name, array in _arrays(recording):
            with archive.open(f"{name}.npy", "w", force_zip64=array.nbytes > 2**30) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
