from tests.interface import broken_promises, core_names


def test_every_promised_name_and_argument_is_still_there():
    assert not broken_promises(core_names(), algorithms=False)
