import logging

import pytest


@pytest.fixture
def notices(caplog, monkeypatch):
    """What the readers tell the user, whether or not a command has taken over the logger."""
    logger = logging.getLogger("cranefront")
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    monkeypatch.setattr(logger, "propagate", False)
    return caplog
