"""Translators get the text that the interface looks up."""

from xml.etree import ElementTree

import pytest

from sillmark.core.workflow.state import OPTIONS
from tools.translations import collect, translated_arguments, write_template


def test_written_and_declared_text_is_collected(tmp_path):
    write_template(collect(), tmp_path / "a.ts")
    (context,) = ElementTree.parse(tmp_path / "a.ts").getroot()
    sources = [message.findtext("source") for message in context.iter("message")]
    assert context.findtext("name") == "Sillmark" and len(sources) == len(set(sources))
    for option in OPTIONS.values():
        assert {option.label, option.help, *option.choices.values()} <= set(sources)
    assert {"Manual", "Make map", "Validate", "Day first", "Importing", "Krige to rasters"} <= set(
        sources
    )


@pytest.mark.parametrize("code", ['tr(f"{a} rows")', 'QCoreApplication.translate("Other", "a")'])
def test_text_that_no_translation_could_match_is_refused(code, tmp_path):
    (tmp_path / "a.py").write_text(code)
    with pytest.raises(SystemExit, match="a.py:1"):
        list(translated_arguments(tmp_path / "a.py"))
