from pathlib import Path

import pytest

import schedra as sd

SAMPLES = Path(__file__).parent / "samples"
REFUSING = ("rcpsp-max.sch", "setups.txt")


@pytest.mark.parametrize("name", REFUSING)
def test_setups_and_lags_have_no_preemptive_reading(name):
    with pytest.raises(sd.InputError, match=f"the format {Path(name).stem} cannot be read as preemptive"):
        sd.read(SAMPLES / name, preemptive=True)
