import pytest

from tests.interface import promised, words_of

WITHOUT_QGIS = promised(r"(?!sillmark\.plugin)[^:]+")


@pytest.mark.parametrize("name", WITHOUT_QGIS)
def test_every_promised_name_argument_and_member_is_still_there(name):
    assert not WITHOUT_QGIS[name] - words_of(name)
