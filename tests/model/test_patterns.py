"""Tables with `repeat`, names with braces, and changes to single members."""

import shutil

import pytest
from parts import body, circle, pin
from reference_cases import FOLDER

import mechsim
from mechsim import Model, ModelError

ROW = FOLDER / "repeated_balls.toml"


def test_a_pattern_is_the_tables_that_it_stands_for():
    ring = Model(
        parameters={"n": 3},
        bodies={"b{2 * i}": body("=i", repeat="=n"), "spare{i}": body(repeat=0)},
        joints={
            "j{i}": pin("b{2 * i}", "b{2 * ((i + 1) % n)}", "=i + 0.5", repeat="=n"),
            "end": pin("ground", "b{2 * (n - 1)}"),
        },
    )
    typed = Model(
        bodies={f"b{2 * i}": body(i) for i in range(3)},
        joints={f"j{i}": pin(f"b{2 * i}", f"b{2 * ((i + 1) % 3)}", i + 0.5) for i in range(3)}
        | {"end": pin("ground", "b4")},
    )
    assert ring._as_built() == typed
    assert list(ring.joints) == list(typed.joints)


def test_braces_and_equals_signs_keep_their_meaning_in_a_plain_model():
    model = Model(name="=x", bodies={"a{1}": body(), "=b": body()}, joints={"j": pin("a{1}", "=b")})
    assert (model.name, model.joints["j"].bodies) == ("=x", ("a{1}", "=b"))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (
            'radius = "=r"',
            'radius = "=r * (3 - i)"',
            5,
            "which gives -0.01, is out of range; give a value of 0 or more (for i = 4)",
        ),
        ('"=n - 1"', '"=n"', 6, "no shape is named 'ball5'; did you mean 'ball4'? (for i = 4)"),
        ('body = "ball{i}"', 'body = "bal{i}"', 5, "did you mean 'ball0'? (for i = 0)"),
        ('"ball{i + 1}"', '"ball{j + 1}"', 6, "no parameter is named 'j'"),
        ('"ball{i + 1}"', '"ball{i / 2}"', 6, "gives 0.5; make it a whole number"),
        ('"ball{i + 1}"', '"ball{i"', 6, "do not pair up"),
        ('"hit{i}"', "hit", 6, "would share one name"),
        ('"hit{i}"', '"hit{i % 2}"', 6, "makes the name 'hit0' too"),
        ('"=n - 1"', '"=n / 2"', 6, "which gives 2.5, is not allowed"),
        ('"=n - 1"', '"n - 1"', 6, "write '=n - 1'"),
        ('"=n - 1"', "-1", 6, "whole number of 0 or more"),
        ('"=n - 1"', "1e12", 6, "past the limit"),
        ("mass = 1,", "mas = 1,", 4, "did you mean 'mass'?"),
        ("until = 1", "until = 1, repeat = 2", 2, "only a named table"),
    ],
)
def test_a_mistake_is_told_once_at_the_patterns_line(tmp_path, old, new, line, words):
    (tmp_path / "m.toml").write_text(ROW.read_text().replace(old, new))
    with pytest.raises(ModelError) as caught:
        mechsim.load(tmp_path / "m.toml")
    (problem,) = caught.value.problems
    assert (problem.line, words in problem.message) == (line, True), problem


def test_a_mistake_found_at_the_start_has_the_patterns_line():
    with pytest.raises(ModelError, match=r"toml:6: contacts\.hit\{i\}: .* overlap .* seat = true .*\(for i = 0\)"):
        mechsim.simulate(mechsim.load(ROW, {"bodies.ball1.position.0": 0.019}))


@pytest.mark.parametrize(
    "tables",
    [
        {"bodies": {f"{name}{{i}}": body(repeat=60_000) for name in "ab"}},
        {"shapes": {"s{i}": {"kind": "polygon", "body": "ground", "vertices": [[0, 0]] * 5000, "repeat": 400_000}}},
        {"shapes": {"s{i}": circle("ground", "=" + "1+" * 150 + "1", repeat=400_000)}},
        {"shapes": {"s{i}": {"kind": "outline", "body": "ground", "file": "a.dxf", "repeat": 400_000}}},
    ],
)
def test_runaway_sizes_are_refused_before_anything_is_built(tables, monkeypatch):
    monkeypatch.delattr("mechsim.model.patterns.Expansion.entries")
    with pytest.raises(ModelError, match="repeat fewer"):
        Model(**tables)


def test_one_member_can_be_changed_and_the_pattern_lives_on(tmp_path):
    changes = {"n": 7, "bodies.ball6.mass": 3, "bodies.ball2.position.1": "=r", "contacts.hit0": None}
    changes |= {"bodies.ball0.velocity": None, "shapes.ball1": circle("ball1", 0.001), "bodies.ball{i}.inertia": 2}
    mechsim.load(ROW, changes).save(tmp_path / "m.toml")
    model = mechsim.load(tmp_path / "m.toml", {"n": 8, "r": "20 mm"})
    assert [(one.mass, one.inertia) for one in model.bodies.values()] == [(1, 2)] * 6 + [(3, 2), (1, 2)]
    assert (model.bodies["ball2"].position, model.bodies["ball0"].velocity) == ((0.082, 0.02), (0, 0))
    assert [model.shapes[f"ball{k}"].radius for k in range(3)] == [0.02, 0.001, 0.02]
    assert list(model.contacts) == [f"hit{k}" for k in range(1, 7)]
    with pytest.raises(ModelError, match=r"overrides\.bodies\.ball6: no pattern, link or pin makes 'ball6'"):
        model.updated({"n": 4})
    assert len(model.updated({"n": 4, "overrides.bodies.ball6": None}).bodies) == 4
    with pytest.raises(ModelError, match="did you mean 'ball3'"):
        model.updated({"bodies.bal3.mass": 1})
    with pytest.raises(ModelError, match="-1 is out of range"):
        model.updated({"bodies.ball3.mass": -1})


def test_a_drawing_is_read_again_only_when_its_keys_change(tmp_path):
    for name in ("half_disc.dxf", "rocker_by_dxf.toml"):
        shutil.copy(FOLDER / name, tmp_path)
    model = mechsim.load(tmp_path / "rocker_by_dxf.toml", {"parameters.t": "1 cm", "shapes.rocker.thickness": "=t"})
    with pytest.raises(ModelError, match="layer"):
        model.updated({"shapes.rocker.layer": "none such"})
    assert model.updated({"shapes.rocker.loop": 0}) == model
    (tmp_path / "half_disc.dxf").unlink()
    assert model.updated({"t": "2 cm"}).mass_properties("rocker")[0] == pytest.approx(
        7850 * 0.02 * 0.05**2 * 3.14159 / 2, rel=1e-5
    )
