import json

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from bearings.cli import main

BORE = "--diameter 50mm --length 50mm --clearance 50um --viscosity 30cP --speed 100"
PLAIN = "plain --diameter 80mm --length 80mm --load 6.4kN --speed 50"
INSERT = "--insert-length 25mm --layers 2.5mm 2.5mm --exponents 2 1 --permeability 5e-14 --feed-pressure 375kPa"
CASES = {
    f"{PLAIN} --material bronze": {"pressure": 1e6, "pv": 2e6, "ok": False},
    "wood --diameter 80mm --length 48mm --load 7680 --speed 75 --least-friction 0.002 --temperature-rise 10degC": {
        "friction": 0.0024538,
        "heat": 56.54,
        "water_flow": 1.3503e-6,
    },
    "groove --ball 38.1mm --groove-radius 19.812mm --race-radius -138.1mm --stress 1820MPa --hysteresis 1": {
        "load": 13288,
        "stress": 1820e6,
        "resistance_coefficient": 0.006741,
    },
    "rolling --ball 12.7mm --count 9 --pitch 65mm --groove-radius 6.604mm --clearance 7.5um --load 8900 "
    "--speed 1500rpm --modulus 200GPa": {"max_ball_load": 4522.6, "cage_frequency": 25 * (1 - 12.7 / 65) / 2},
    f"journal {BORE} --eccentricity 0.6": {"load": 1.316 * 1875, "attitude_angle": 0.8819, "min_film": 20e-6},
    f"porous {BORE} {INSERT} --load 1869.3": {"eccentricity": 0.6, "torque": 0.3918},
}


@pytest.fixture
def run(capsys):
    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("line", CASES, ids=lambda line: line.split()[0])
def test_json_report_and_plot(run, line, tmp_path):
    status, output, errors = run(line, "--json", "--plot", tmp_path / "figure.png")
    document = json.loads(output)
    assert status == 0
    assert {name: document[name] for name in CASES[line]} == approx(CASES[line], rel=1e-3)
    assert errors == (f"warning: {document['warning']}\n" if line.startswith("porous") else "")
    assert np.asarray(Image.open(tmp_path / "figure.png").convert("L")).std() > 10
    assert ("Passes." if document["ok"] else "Fails on") in run(line)[1]


def test_further_questions(run):
    def answer(line):
        return json.loads(run(line, "--json")[1])

    assert answer("groove --ball 38.1mm --load 10862")["groove_radius"] == approx(0.52 * 0.0381, rel=1e-5)
    assert answer(f"{PLAIN} --pv-limit 3e6 --film 1um --roughness 4um")["regime"] == "mixed"
    assert answer(f"{PLAIN} --material nylon --clearance 60um --viscosity 30cP")["regime"] == "full film"
    assert not answer(f"journal {BORE} --load 1000 --pads 2 --rotor-mass 1e5")["ok"]
    assert answer(f"journal {BORE} --load 0")["friction"] is None
    assert "GOST 1320-74" in run("materials")[1]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        (f"journal {BORE} --eccentricity 1", "below 1"),
        (f"journal {BORE}", "either a load or an eccentricity"),
        (f"journal {BORE} --load 3mm", "--load: '3mm' has the wrong dimension"),
        (f"journal {BORE} --load 1 --length -1", "length must be above zero, not -1 m"),
        (f"journal {BORE} --load 1 --clearance 50", "check its unit"),
        (f"journal {BORE} --load 1e300", "in size"),
        (f"journal {BORE} --load 1 --pads 3", "--pad-arc must be from 10 to 120 deg"),
        (f"journal {BORE} --load 1 --cavitation half", "'reynolds' or 'none'"),
        (f"porous {BORE} {INSERT} --load 1 --insert-length 60mm", "--insert-length 0.06 m"),
        ("groove --ball 10mm --groove-radius 4mm --load 1", "--groove-radius 0.004 m must be above"),
        (f"{PLAIN} --material cheese", "cast-bronze"),
        (PLAIN, "--pv-limit"),
        (f"{PLAIN} --material nylon --plot figure.doc", ".png"),
        (f"{PLAIN} --material nylon --plot no_such_folder/figure.png", "cannot write 'no_such_folder/figure.png'"),
        ("wood --diameter 1", "Missing option"),
    ],
)
def test_bad_input(run, line, complaint):
    status, output, errors = run(line, "--json")
    assert (status, output) == (2, "")
    assert complaint in errors
