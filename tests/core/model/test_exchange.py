import random
from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Exponential, SillmarkError, from_gslib, parse_model, to_gslib, to_gstat
from sillmark.core.model.gslib import read_gslib
from tests.support import random_model

BLOCK = """2    0.05                    -nst, nugget effect
1    0.3   0.0   0.0   0.0   -it,cc,ang1,ang2,ang3
     150.0  150.0  10.0      -a_hmax, a_hmin, a_vert
2    0.5  30.0   0.0   0.0   -it,cc,ang1,ang2,ang3
     750.0  300.0  10.0      -a_hmax, a_hmin, a_vert
"""
MODEL = parse_model("0.05 nugget + 0.3 spherical(150) + 0.5 exponential(750, 300, azimuth=30)")


@pytest.mark.parametrize(
    "text",
    [
        BLOCK,
        "\ufeff" + BLOCK.replace("\n", "\r\n\r\n"),
        BLOCK.replace("   ", "\t").replace("0.05", "5.0D-2"),
        "2,0.05\n1,0.3,0,0,0\n150,150,10\n2,.5,30,0,0\n750,300,10",
        f"Parameters for KT3D\nSTART OF PARAMETERS:\n../data/cluster.dat  -file\n0 1 2\n{BLOCK}",
    ],
)
def test_a_block_as_people_save_it(text):
    assert from_gslib(text) == MODEL


@pytest.mark.parametrize(
    "text, dimension",
    [
        ("1 nugget", 2),
        ("0.2 gaussian(40) + 1 spherical(inf, 30, azimuth=20)", 2),
        ("0.1 nugget + 1 spherical(400, 200, 40, azimuth=30, dip=10, roll=5)", 3),
        ("2 power(1, 0.5, azimuth=70, exponent=1.5)", 2),
    ],
)
def test_blocks_round_trip(text, dimension):
    assert from_gslib(to_gslib(parse_model(text)), dimension) == parse_model(text)


@pytest.mark.parametrize("seed", range(5))
def test_random_models_round_trip(seed):
    model = random_model(np.random.default_rng(seed))
    plain = [Exponential(s.sill, s.ranges, s.azimuth) for s in model.structures]
    model = replace(model, structures=tuple(plain))
    assert from_gslib(to_gslib(model)) == model


def test_a_power_structure_keeps_its_curve_and_the_dip_changes_sign():
    model = parse_model("0.1 error + 0.3 power(1000, 400, 50, azimuth=70, dip=10, exponent=1.2)")
    block, offsets = to_gslib(model), np.random.default_rng(0).normal(0, 300, (20, 3))
    assert block.splitlines()[1].split()[3] == "-10.0" and block.splitlines()[2].split()[0] == "1.2"
    np.testing.assert_allclose(
        from_gslib(block, 3).semivariance(offsets), model.semivariance(offsets)
    )


def test_what_gslib_or_we_do_not_have():
    with pytest.raises(SillmarkError, match="no matern"):
        to_gslib(parse_model("1 matern(5)"))
    with pytest.raises(SillmarkError, match="cosine"):
        from_gslib("1 0\n5 1 0 0 0\n9 9 9")
    with pytest.raises(SillmarkError, match="Line 5"):
        from_gslib("\n".join(BLOCK.splitlines()[:4]))


def test_any_text_gives_a_model_or_our_own_error():
    rng, outcomes = random.Random(0), set()
    pieces = [*"\n\t ,.-+eD0145\x00é٣", "1e999", "1e-999", "nan", "nst", "99999999999999999999"]
    for _ in range(4000):
        text = list(rng.choice([BLOCK, BLOCK.replace("2    0.5", "4    0.5").replace("750", "1")]))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text[at : at + rng.randint(0, 4)] = rng.choice(pieces)
        try:
            outcomes.add(type(from_gslib("".join(text))).__name__)
        except SillmarkError:
            outcomes.add("error")
    assert outcomes == {"Model", "error"}


def test_a_vgm_call_has_gstat_s_scale_parameters():
    """`make bench CASES=exchange` runs such calls in gstat itself."""
    assert to_gstat(MODEL) == (
        'vgm(0.5, "Exp", 250.0, anis = c(30.0, 0.4), add.to = '
        'vgm(0.3, "Sph", 150.0, add.to = vgm(0.05, "Nug", 0)))'
    )


def test_a_vertical_range_is_kept_in_3d_and_never_dropped_silently_in_2d():
    model, notes = read_gslib(BLOCK, 3)
    assert [s.ranges for s in model.structures] == [(150, 150, 10), (750, 300, 10)] and not notes
    assert read_gslib(to_gslib(model), 3)[0] == model
    flat, (note,) = read_gslib(BLOCK, 2)
    assert flat == MODEL and "vertical range (10, 10)" in note.text
    assert read_gslib(to_gslib(MODEL), 2) == (MODEL, [])
    assert read_gslib(BLOCK.replace("10.0 ", "0 "), 2) == (MODEL, [])
    with pytest.raises(SillmarkError, match="Line 3 .* no vertical range"):
        read_gslib(BLOCK.replace("10.0 ", "0 "), 3)
