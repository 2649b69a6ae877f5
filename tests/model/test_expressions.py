"""Parameters and expressions: their values, their dimensions, and what a mistake is told."""

import math
import pickle

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parts import body, pin
from pytest import approx

import mechsim
from mechsim import Body, Circle, Model, ModelError, Motor, Oscillation, Revolute, Run
from mechsim.model.expressions.tree import Name, Number, nodes, parse

KNOWN = {"R": "100 mm", "n": 5, "bare": 0.3, "f": "50 Hz", "speed": "600 rpm", "k": "2 N/mm", "row": ["1 mm", "=2 * R"]}
KEYS = {
    "": "contacts.c.friction",
    "m": "bodies.a.position.0",
    "kg": "bodies.a.mass",
    "rad": "bodies.a.angle",
    "rad/s": "bodies.a.angular_velocity",
    "m/s": "bodies.a.velocity.0",
    "s": "run.until",
    "N": "forces.push.value.0",
    "Hz": "joints.j.oscillate.frequency",
}
MODEL = Model(
    parameters=KNOWN,
    bodies={"a": body()},
    shapes={name: Circle(body=name, radius=1) for name in ("a", "ground")},
    joints={"j": pin("ground", "a", oscillate={"amplitude": 1, "frequency": 1})},
    forces={"push": {"kind": "force", "body": "a", "value": [0, 0]}},
    contacts={"c": {"between": ["a", "ground"]}},
)


def value(text, unit="m"):
    found = MODEL.updated({KEYS[unit]: text})
    for step in KEYS[unit].split("."):
        found = found[int(step)] if step.isdigit() else found[step] if isinstance(found, dict) else getattr(found, step)
    return found


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("=1 + 2 * 3 - 8 / 4 / 2", "m", 6),
        ("=-2^2 + 2^3^2 + 2^-1 + 2**2", "m", 512.5),
        ("=-1 % 5 + mod(7, 4)", "m", 7),
        ("=if(n > 4 and not n == 6 or 1 / 0, 1, 1 / 0)", "m", 1),
        ("=(n <= 5) + (n <> 5) + (n = 5)", "m", 2),
        ("=floor(0.3 / 0.1) + ceil(0.1 * 3 / 0.3) + round(2.5) + sign(-R)", "m", 6),
        (" = R − 15mm", "m", 0.085),
        ("=R + bare + 0", "m", 0.4),
        ("=hypot(3 in, 4 in) + max(R, 1 cm, 0) + abs(-R)", "m", 0.327),
        ("=sqrt(R * 4 [cm^2] / 1 dm) + (8 [mm^3])^(1/3)", "m", 0.022),
        ("=R * 90 deg + R * sin(30°)", "m", 0.05 * math.pi + 0.05),
        ("=0.1 * pi", "m", 0.1 * math.pi),
        ("=row[n - 4] + row[0]", "m", 0.201),
        ("=atan2(R, 100 mm) + 1", "rad", math.pi / 4 + 1),
        ("=7850 [kg/m^3] * R^3 + 150 g", "kg", 8),
        ("=k * R", "N", 200),
        ("=speed * R", "m/s", 2 * math.pi),
        ("=sqrt(k / 5 kg)", "rad/s", 20),
        ("=10 / f", "s", 0.2),
        ("=1 rev / speed", "s", 0.1),
        ("=2 * pi * f", "rad/s", 100 * math.pi),
        ("=-f", "rad/s", -100 * math.pi),
        ("=2 * f", "Hz", 100),
        ("=speed", "Hz", 10),
        ("=speed / (2 * pi)", "Hz", 10),
        ("=3 * speed / 1 rev", "Hz", 30),
        ("=R / 1 m + 10 [%]", "", 0.2),
    ],
)
def test_values(text, unit, expected):
    assert value(text, unit) == approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("=R + 2 kg", "m", "joins a value in m with a value in kg"),
        ("=R - 15", "m", "give 15 its unit"),
        ("=R + 10 deg", "m", "in rad"),
        ("=R > 3 s", "", "joins"),
        ("=if(1, R, 2 s)", "m", "joins"),
        ("=R * R", "m", "m^2, and the key takes one in m"),
        ("=n * R", "kg", "takes one in kg"),
        ("=30 deg", "m", "in rad"),
        ("=sin(R)", "m", "pure number or an angle"),
        ("=2^R", "m", "a power takes a pure number"),
        ("=2 * f", "rad/s", "multiply it by 1 rev"),
        ("=2 * speed", "Hz", "divide it by 1 rev"),
        ("=f + speed", "rad/s", "joins Hz with rad/s"),
        ("=sped", "m", "did you mean 'speed'?"),
        ("=if(1, 2, r)", "m", "did you mean 'R'?"),
        ("=SQRT(4)", "m", "did you mean 'sqrt'?"),
        ("=atan2(1)", "m", "takes 2"),
        ("=i", "m", "only in a table with repeat"),
        ("=2 bare", "m", "write 2 * bare"),
        ("=9.81 m/s^2", "m", "in brackets"),
        ("=2 N m", "m", "write 2 [N m]"),
        ("=2 mm^2", "m", "ambiguous"),
        ("=1,5", "m", "with a point"),
        ("=2(R)", "m", "write *"),
        ("=(R", "m", "ends where"),
        ("=", "m", "ends where"),
        ("=1 < n < 9", "m", "chained"),
        ("=R / (n - 5)", "m", "divides by zero"),
        ("=sqrt(-1)", "m", "no real value"),
        ("=(-8)^0.5", "m", "no real value"),
        ("=row[2]", "m", "count from 0 to 1"),
        ("=row", "m", "pick an item"),
        ("=1 kg - 3 kg", "kg", "which gives -2, is out of range"),
        ("2 * R", "m", "write '=2 * R'"),
        ("=__import__('os').getcwd()", "m", "should stand before"),
        ("=R.__class__", "m", "no parameter is named"),
        ("=9^9^9^9", "m", "too large"),
        ("=1e999", "m", "too large"),
        ("=R^1e300 * 1 [km^9]^9", "m", "check"),
        ("=" + "(" * 900 + "1" + ")" * 900, "m", "nested over"),
        ("=" + "-" * 1900 + "1", "m", "nested over"),
        ("=" + "1+" * 900 + "1", "m", "chains over"),
        ("=" + "1+" * 10**6, "m", "characters long"),
    ],
    ids=lambda case: case[:30],
)
def test_mistakes(text, unit, words):
    with pytest.raises(ModelError) as caught:
        value(text, unit)
    (problem,) = caught.value.problems
    assert words in problem.message
    assert problem.key == KEYS[unit]


SUMS = st.recursive(
    st.integers(1, 9).map(str),
    lambda inner: (
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "%", "*-"]), inner).map("".join)
        | inner.map("({})".format)
    ),
    max_leaves=10,
)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(SUMS)
def test_arithmetic_agrees_with_pythons(text):
    try:
        expected = eval(text)
    except ZeroDivisionError:
        with pytest.raises(ModelError, match="divides by zero"):
            value(f"={text}")
    else:
        assert value(f"={text}") == expected


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.lists(
        st.sampled_from([*"()[],+-*/^%<=.0 2", "1e308", "R", "row", "mm", "if(", "sqrt(", "not ", "f"]), max_size=9
    )
)
def test_any_text_gives_a_number_or_a_message(parts):
    try:
        assert math.isfinite(value("=" + "".join(parts)))
    except ModelError as error:
        assert ";" in str(error)


def test_the_tree_holds_dotted_names_and_units_unjudged():
    leaves = [node for node in nodes(parse("=sin(t) * bodies.a.x - 2 [N/m]")) if isinstance(node, Name | Number)]
    assert leaves == [Name("t"), Name("bodies.a.x"), Number(2, "N/m")]


def test_parameters_use_one_another_in_any_order_and_to_any_depth():
    chain = {f"p{k}": f"=p{k + 1} + 1" for k in range(3000)}
    assert Model(parameters={**chain, "p3000": 0}).parameters["p0"] == 3000
    with pytest.raises(ModelError, match=r"circular: p\d+ uses p\d+ uses .* \.\.\. uses"):
        Model(parameters={**chain, "p3000": "=p0"})
    with pytest.raises(ModelError, match="circular: a uses a;"):
        Model(parameters={"a": "=a + 1"})
    with pytest.raises(ModelError, match="too large"):
        Model(parameters={"p0": 10, **{f"p{k + 1}": f"=p{k} * p{k}" for k in range(100)}})


def test_a_mistake_has_its_line_and_is_told_once(tmp_path):
    path = tmp_path / "m.toml"
    path.write_text(
        '[parameters]\nlength = "2 m"\nb = "=lenght"\nc = "=2 * b"\npi2 = "3 apples"\n[bodies.a]\nmass = "=c"\n'
    )
    with pytest.raises(ModelError) as caught:
        mechsim.load(path)
    assert [(problem.line, problem.key) for problem in sorted(caught.value.problems, key=lambda p: p.line)] == [
        (3, "parameters.b"),
        (5, "parameters.pi2"),
    ]
    assert "did you mean 'length'?" in str(caught.value)


@pytest.mark.parametrize("name", ["i", "pi", "not", "2x", "a-b", "a.b"])
def test_a_name_that_an_expression_could_not_use_is_refused(name):
    with pytest.raises(ModelError, match="name"):
        Model(parameters={name: 1})


def test_setting_a_parameter_works_everything_out_again():
    model = MODEL.updated({"bodies.a.position": "[=max(R, 0) - 15 mm, =row[1]]", "run.until": "=10 / f"})
    for change in ({"R": "120mm"}, ["R=0.12"], {"parameters.R": 0.12}, {"R": "=n * 24 mm"}):
        assert model.updated(change).bodies["a"].position == approx((0.105, 0.24))
    assert model.updated({"R": 0.12}).updated({"bodies.a.mass": "=R * 1 [kg/m]"}).bodies["a"].mass == 0.12
    assert model.updated({"f": 5}).run.until == 2
    assert model.updated({"row.1": 3}).bodies["a"].position[1] == 3
    assert model.updated({"run.samples": 5}).updated({"f": "1 kHz"}).run == Run(until=0.01, samples=5)
    assert mechsim.simulate(model.updated({"contacts.c": None}), until="=1 / f").end_time == 0.02
    for key in ("sped", "parameters.sped"):
        with pytest.raises(ModelError, match="did you mean 'speed'"):
            model.updated({key: 1})


def test_a_parameter_may_share_a_name_with_a_key():
    model = Model(parameters={"gravity": 9.81, "links": 3}, gravity=[0, "=-gravity"])
    assert model.updated(["gravity=1.6", "links=4"]).gravity == (0, -1.6)
    assert model.updated(["gravity=[1, 2]"]).gravity == (1, 2)


def test_python_elements_take_expressions_and_are_saved_with_them(tmp_path):
    units = pint.UnitRegistry()
    model = Model(
        parameters={"r": 20 * units.mm, "f": 2 * units.Hz, "sizes": np.array([1.0, 2.0])},
        run=Run(until="=1 / f"),
        bodies={"a": Body(mass=np.float64(2), inertia="=sizes[1]", position=[5 * units.cm, "=r"])},
        joints={
            "j": Revolute(
                bodies=["ground", "a"],
                at=[0, "=r"],
                oscillate=Oscillation(amplitude="=r / 1 m * 1 rad", frequency="=f"),
                bearing={"kind": "plain", "diameter": "=r", "length": "=r", "friction": 0.1},
            )
        },
        forces={"m": Motor(joint="j", stall_torque="=r * 5 N", no_load_speed="=f")},
    )
    model.save(tmp_path / "m.toml")
    mechsim.simulate(model).save(tmp_path / "r")
    copies = (
        mechsim.load(tmp_path / "m.toml"),
        mechsim.load_result(tmp_path / "r").model,
        pickle.loads(pickle.dumps(model)),
    )
    for copy in (model, *copies):
        assert copy == model
        changed = copy.updated({"r": "30 mm", "f": 4})
        assert (changed.bodies["a"].position, changed.run.until) == ((0.05, 0.03), 0.25)
        assert (changed.joints["j"].bearing.diameter, changed.joints["j"].oscillate.amplitude) == (0.03, 0.03)
        assert changed.forces["m"].stall_torque == approx(0.15)
    with pytest.raises(ModelError, match="the joint turns"):
        model.updated({"joints.j.oscillate.amplitude": "=r"})
    with pytest.raises(ModelError, match="the joint turns"):
        model.updated({"forces.m.stall_torque": "=5 N"})


def test_an_element_tells_at_once_what_no_parameter_can_mend():
    with pytest.raises(ModelError, match="did you mean 'radius'"):
        Circle(body="a", radus="=r")
    with pytest.raises(ModelError, match="ends where"):
        Circle(body="a", radius="=r +")
    with pytest.raises(ModelError, match="only a model's keys"):
        mechsim.load("swager", {"stroke": "=2 * R"})


def test_a_saved_model_needs_none_of_its_files(tmp_path):
    (tmp_path / "move.csv").write_text("time,value\n0,0\n1,1\n2,0\n")
    (tmp_path / "m.toml").write_text(
        "parameters.x = 1\nbodies.a = {mass = 1, inertia = 1}\n"
        '[joints.j]\nkind = "revolute"\nbodies = ["ground", "a"]\n'
        'at = ["=x", 0]\nmotion = {file = "move.csv", periodic = "=x > 0"}\n'
    )
    model = mechsim.load(tmp_path / "m.toml")
    (tmp_path / "move.csv").unlink()
    model.save(tmp_path / "again.toml")
    motion = mechsim.load(tmp_path / "again.toml", {"x": -1}).joints["j"].motion
    assert (motion.values, motion.periodic) == ((0, 1, 0), False)


def test_a_sweep_reaches_parameters_in_other_processes():
    model = Model(
        parameters={"f": "1 Hz", "line": "1 kg/m"},
        run={"until": "=1 / f"},
        bodies={"a": body(mass="=line * 2 m")},
        forces={"push": {"kind": "force", "body": "a", "value": [4, 0]}},
    )
    found = mechsim.studies.sweep(model, {"f": "1Hz,2Hz", "line": "1kg/m,4g/mm"}, ["final.bodies.a.x"], workers=2)
    assert found["final.bodies.a.x"] == approx([1, 0.25, 0.25, 0.0625])
