import json

import pytest
from reference_cases import FOLDER

pytest.importorskip("pymunk")


def steps(*values):
    return [word for value in values for word in ("--step", value)]


@pytest.mark.parametrize(("case", "longest", "within"), [("swager", 1e-4, 1e-5), ("impact_pendulum", 2e-3, 5e-4)])
def test_pymunk_closes_in_on_us_with_first_order(command, case, longest, within):
    found = json.loads(
        command("compare", FOLDER / f"{case}.toml", "--json", *steps(*(longest / 4**k for k in range(4)))).out
    )
    assert (found["verdict"], found["omitted"]) == ("converges", [])
    assert found["order"] == pytest.approx(1, abs=0.3)
    assert found["trials"][-1]["distance"] < within


def test_the_built_in_swager_says_what_is_not_checked(command):
    report = command("compare", "swager", "--until", "0.05", *steps("50us", "10us", "2us")).out
    assert "joints.outer, joints.inner: pymunk has no bearing laws" in report
    assert "not checked here" in report
    assert "closes in" in report


def test_a_disagreement_is_not_called_convergence(command):
    """pymunk has no energy guard, so it closes in on Newton's law unguarded, and stays away from the guarded answer."""
    verdicts = [
        json.loads(command("compare", FOLDER / f"{case}.toml", "--json", *steps(1e-5, 1e-6)).out)["verdict"]
        for case in ("kane_newton", "kane_guarded")
    ]
    assert verdicts == ["converges", "does not converge"]


@pytest.mark.parametrize("arguments", [steps("0"), steps("3 kg"), steps("1e-15"), ["--until", "0"]])
def test_bad_requests(command, arguments):
    done = command("compare", FOLDER / "bounce.toml", *arguments)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
