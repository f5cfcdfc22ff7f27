from functools import partial

import pytest

from support import arm as emulator


@pytest.fixture(params=emulator.instruction_sets())
def arm(request):
    return partial(emulator.call, request.param)
