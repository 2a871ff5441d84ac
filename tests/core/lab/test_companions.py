import pytest

from sillmark.core.lab import Companions, doubtful_companions, guess_companions

MISSOURI = "fid x_ft y_ft tcdd transect_ft non_detect"
LONG = (
    "sys_loc_code chemical_name result_value result_unit lab_qualifiers detect_flag odd "
    "method_detection_limit reporting_detection_limit detection_limit_unit"
)


@pytest.mark.parametrize(
    ("field", "names", "expected"),
    [
        ("tcdd", MISSOURI, ["non_detect"]),
        ("transect_ft", MISSOURI, []),
        ("Cd", "Cd Cd_flag Cd_LOD Zn", ["Cd_flag", "Cd_LOD"]),
        ("Zn", "Cd Cd_flag Cd_LOD Zn", []),
        ("Zn", "x y Cd detect_flag Zn", []),
        ("Cr", "Cr Cr_VI Cr_VI_flag", []),
        ("Sm", "Sm Nd Sm_Nd", []),
        ("La", "x y La Nd", []),
        ("Cd_ppm", "Cd_ppm Cd_ppb Cd_flag", []),
        ("Cd_mg_kg", "Cd_mg_kg Cd_status Zn_mg_kg", ["Cd_status"]),
        ("Zinc", "Zinc D_Zinc Lead D_Lead", ["D_Zinc"]),
        ("Cu", "Cu CuCen Zn ZnCen", ["CuCen"]),
        ("Cadmium", "Cadmium Cadmium_qu Cadmium_un Zinc", ["Cadmium_qu", "", "Cadmium_un"]),
        ("result_val", "result_val result_uni detect_fla", ["detect_fla", "", "result_uni"]),
        (
            "result_value",
            LONG,
            ["detect_flag", "reporting_detection_limit", "result_unit", "detection_limit_unit"],
        ),
    ],
)
def test_guesses(field, names, expected):
    assert guess_companions(field, names.split()) == Companions(*expected)


@pytest.mark.parametrize(
    "header",
    [
        "id x y cadmium copper lead zinc elev dist om ffreq soil",
        "x y lon lat landuse rock Cd Co Cr Cu Ni Pb Zn",
    ],
)
def test_plain_tables_have_no_companions(header):
    for field in header.split():
        assert guess_companions(field, header.split()) == Companions()
        assert not doubtful_companions(field, header.split())


def test_a_flag_that_was_passed_over_is_pointed_out():
    (note,) = doubtful_companions("Zn", ["Cd", "Zn", "non_detect"])
    assert "non_detect" in note.text
    assert not doubtful_companions("tcdd", MISSOURI.split())
