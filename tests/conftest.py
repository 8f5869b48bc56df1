import pytest
from gnuradio.umts import _native


@pytest.fixture(params=_native.vector_targets(), ids=lambda target: target[0])
def vector_target(request):
    """Runs a test with each instruction set that this machine has, down to the portable one."""
    _native.force_vector_target(request.param[1])
    yield
    _native.force_vector_target(0)


@pytest.fixture(autouse=True)
def no_unexpected_fault():
    yield
    assert _native.take_faults() == []
