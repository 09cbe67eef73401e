import logging

from numba.core import event

from rstar import compiled


def test_only_the_first_compilation_of_our_own_code_is_announced(caplog):
    def of_module(name):
        def double(x):
            return 2 * x

        double.__module__ = name
        return compiled.numba.njit(double)

    for listener in event._registered["numba:compile"]:
        if isinstance(listener, compiled._Announcer):
            listener.has_logged = False
    with caplog.at_level(logging.INFO, "rstar"):
        of_module("tests")(1)
        of_module(None)(1)
        assert caplog.messages == []
        of_module("rstar.compiled")(1)
        of_module("rstar.compiled")(1)
    assert [message.split()[0] for message in caplog.messages] == ["Compiling"]
