import json
from dataclasses import fields

import pytest

from sillmark.core import SillmarkError, parse_model
from sillmark.core.workflow.history import History
from sillmark.core.workflow.state import GROUPS, State
from tests.support import DATA


def test_a_version_one_state_opens_whole():
    text = (DATA / "formats" / "state_v1.json").read_text(encoding="utf-8")
    state = State.from_json(text)
    stored, again = (json.loads(t)["settings"] for t in (text, state.to_json()))
    assert stored.items() <= again.items() and State.from_json(state.to_json()) == state
    assert state.layer.excluded == (3, 17) and parse_model(state.fit.model).transform == "log"


def test_a_state_with_limits_time_and_another_fields_settings_opens_whole():
    text = (DATA / "formats" / "state_v1_put_aside.json").read_text(encoding="utf-8")
    state = State.from_json(text)
    stored, again = json.loads(text), json.loads(state.to_json())
    assert stored["settings"].items() <= again["settings"].items()
    assert stored["put_aside"] == again["put_aside"]
    benzene = state.picked("wells_1", "Benzene")
    assert (state["threshold"], benzene["threshold"], benzene["date"]) == (700, 5, "2024-03-14")
    assert parse_model(benzene["model"]).tail.limit == 3700 and "Toluene = 700" in state["limits"]


def test_no_setting_is_named_twice():
    names = [each.name for group in GROUPS.values() for each in fields(group)]
    assert len(names) == len(set(names))


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "damaged"),
        ("[]", "damaged"),
        ('{"version": 1, "settings": {"cell_size": "ten"}}', "damaged"),
        ('{"version": 1, "settings": {"transform": "cube"}}', "damaged"),
        ('{"version": 1, "settings": {"warp_drive": true}}', "newer"),
        ('{"version": 2, "settings": {}}', "newer"),
    ],
)
def test_a_state_that_cannot_be_read_says_why(text, message):
    with pytest.raises(SillmarkError, match=message):
        State.from_json(text)


def test_a_new_step_drops_what_could_be_redone():
    history = History()
    for size in (1.0, 2.0, 2.0):
        history.step(history.state.changed(cell_size=size))
    history.undo()
    assert history.state["cell_size"] == 1
    history.step(history.state.changed(cell_size=3.0))
    history.redo()
    assert history.state["cell_size"] == 3 and len(history.past) == 2


def test_settings_return_with_their_layer_and_their_field_and_are_stored():
    zinc = State().picked("soil", "zinc").changed(floor=5.0, cell_size=2.0, density=1.8, model="m")
    lead = zinc.picked("soil", "lead")
    assert [lead[name] for name in ("floor", "cell_size", "density", "model")] == [None, 2, 1.8, ""]
    wells = State.from_json(lead.picked("wells", "zinc").to_json())
    assert [wells[name] for name in ("floor", "cell_size", "density")] == [None, None, 1.8]
    assert wells.picked("soil", "zinc") == zinc


def test_a_model_does_not_outlive_a_change_of_depth_in_any_field():
    zinc = State().picked("soil", "zinc").changed(model="m", automatic=False, threshold=3.0)
    assert (
        zinc.edited(cell_size=1.0)["model"] == "m" and zinc.edited(transform="log")["model"] == ""
    )
    back = zinc.picked("soil", "lead").edited(z_field="depth").picked("soil", "zinc")
    assert (back["model"], back["automatic"], back["threshold"]) == ("", True, 3)
