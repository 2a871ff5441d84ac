import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import (
    Exponential,
    Kriging,
    Matern,
    Model,
    Nugget,
    Power,
    SillmarkError,
    Spherical,
    collect_samples,
    load_model,
    parse_model,
    save_model,
)
from sillmark.core.model.file import read_model
from tests.support import DATA, random_model

TEXTS = {
    "0.05 nugget + 0.3 spherical(150) + 0.5 exponential(750, 300, azimuth=30)": (
        Nugget(0.05) + Spherical(0.3, 150) + Exponential(0.5, (750, 300), 30)
    ),
    "log: 0.02 error + 0.03 nugget + 0.6 matern(1100, nu=1.3)": Model(
        (Matern(0.6, 1100, nu=1.3),), 0.03, 0.02, "log"
    ),
    "1 spherical(400, 200, 40, azimuth=30, dip=10) + 0.3 power(1000, exponent=1.2)": (
        Spherical(1, (400, 200, 40), 30, 10) + Power(0.3, 1000, exponent=1.2)
    ),
    "1e-12 spherical(inf, 5) + linear trend": Model(
        (Spherical(1e-12, (math.inf, 5)),), trend="linear"
    ),
    "log, sqrt: [1, 0.5; 0.5, 2] spherical(9)": Model(
        (Spherical([[1, 0.5], [0.5, 2]], 9),), transform="log", secondary_transforms=("sqrt",)
    ),
}


@pytest.mark.parametrize("text", TEXTS)
def test_version_one_text_reads_and_writes(text):
    assert parse_model(text) == parse_model("v1: " + text) == TEXTS[text]
    assert str(TEXTS[text]) == text


def test_text_as_people_type_it():
    typed = "\ufeff LOG :0.05 Nugget+.6*Matérn( 1.1E+3 ,\u00a0nu = 1.3 )\r\n"
    assert parse_model(typed) == parse_model("log: 0.05 nugget + 0.6 matern(1100, nu=1.3)")


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "cannot be read"),
        ("0,05 nugget", "decimal point"),
        ("1 spherical", "needs a range"),
        ("1 cubic(3)", "spherical, exponential"),
        ("-1 spherical(3)", "negative"),
        ("1 nugget + -0.5 nugget", "negative"),
        ("1 spherical(3) - 1 nugget", "cannot be read at “- 1 nugget”"),
        ("1 spherical(3) +", "cannot be read"),
        ("1 spherical(3, nu=2)", "azimuth"),
        ("1 spherical(azimuth=3, 3)", "ranges first"),
        ("1 spherical(__import__)", "not a number"),
        ("ln: 1 spherical(3)", "not a transform"),
        ("v3: 1 spherical(3)", "Update the plugin"),
    ],
)
def test_bad_text_gets_its_cause(text, message):
    with pytest.raises(SillmarkError, match=message):
        parse_model(text)


def test_a_prefix_must_agree_with_the_transform_asked_for():
    assert parse_model("1 nugget", "log").transform == "log"
    assert parse_model("1 nugget", "auto").transform == "none"
    assert parse_model("sqrt: 1 nugget", "auto").transform == "sqrt"
    with pytest.raises(SillmarkError, match="“sqrt”, but “none”"):
        parse_model("sqrt: 1 nugget", "none")


def test_any_text_gives_a_model_or_our_own_error():
    rng = random.Random(0)
    pieces = [*"()[],;:+-=.* e019\x00é٣", "inf", "nan", "1e999", "1e-400", "nugget", "trend", "nu"]
    outcomes = set()
    for _ in range(4000):
        text = list(rng.choice(list(TEXTS)))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text[at : at + rng.randint(0, 3)] = rng.choice(pieces)
        try:
            model = parse_model("".join(text))
            assert parse_model(str(model)) == model
            outcomes.add("model")
        except SillmarkError:
            outcomes.add("error")
    assert outcomes == {"model", "error"}


@pytest.mark.parametrize("seed", range(5))
def test_text_and_file_round_trip_exactly(seed, tmp_path):
    model = replace(random_model(np.random.default_rng(seed)), transform="sqrt", error=1 / 3)
    save_model(tmp_path / "modèle 1.json", model, {"method": "wls"})
    assert load_model(tmp_path / "modèle 1.json") == parse_model(str(model)) == model
    assert read_model(f' "{tmp_path / "modèle 1.json"}" ') == model


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_one_file_opens_however_an_editor_saved_it(encoding, tmp_path):
    text = (DATA / "formats" / "model_v1.json").read_text(encoding="utf-8")
    (tmp_path / "m.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    expected = Model((Spherical(0.59, (1200, 600), 35),), nugget=0.05, transform="log")
    assert load_model(tmp_path / "m.json") == expected


def test_a_version_two_file_opens_and_gives_the_map_that_it_gave():
    model = load_model(DATA / "formats" / "model_v2.json")
    assert (model.tail.start, model.tail.limit, len(model.members)) == (900, 9000, 20)
    points = [(0, 0), (90, 10), (20, 80), (70, 60), (40, 30), (10, 45), (55, 5)]
    samples = collect_samples(points, ["<1", "<1", "4", "<2", "900", "35", "120"])
    found = Kriging(samples, model).predict([(30, 20), (80, 70)])
    assert found.median == pytest.approx([22.9144, 0.610566], rel=1e-4)
    assert found.estimate == pytest.approx([676.859, 249.946], rel=1e-4)


@pytest.mark.parametrize(
    "content, message",
    [
        (b'{"format": "sillmark-model", "vers', "damaged"),
        (b"\xff\x00\x81", "damaged"),
        (b"[1]", "not a Sillmark model"),
        (json.dumps({"format": "sillmark-model", "version": 99}).encode(), "newer Sillmark"),
        (b'{"format": "sillmark-model", "version": 1, "model": "-1 nugget"}', "negative"),
    ],
)
def test_a_bad_file_gets_its_cause(content, message, tmp_path):
    (tmp_path / "m.json").write_bytes(content)
    with pytest.raises(SillmarkError, match=message):
        read_model(str(tmp_path / "m.json"))


def test_a_missing_file_and_an_unwritable_one(tmp_path):
    with pytest.raises(SillmarkError, match="Check the path"):
        read_model(str(tmp_path / "absent.json"))
    (tmp_path / "taken").mkdir()
    with pytest.raises(SillmarkError, match="cannot be written"):
        save_model(tmp_path / "taken", Model(nugget=1))
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
