import pytest


@pytest.fixture
def spy(monkeypatch):
    """Collects what a module's function returns, to show that a shortcut was really taken."""

    def watch(module, name):
        results, original = [], getattr(module, name)

        def watched(*arguments):
            results.append(original(*arguments))
            return results[-1]

        monkeypatch.setattr(module, name, watched)
        return results

    return watch
