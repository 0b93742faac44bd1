import runpy
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"


def test_the_covering_chain(capsys):
    # The urn burns alone for 4. The others need 5, as the vase does, if the tile follows the jug. Lighting costs 2 * 3.
    example = runpy.run_path(str(EXAMPLES / "covering_chain.py"))
    result, printed = example["result"], capsys.readouterr().out
    assert printed.startswith("optimal 15\n") and "firing 2" in printed and "firing 3" not in printed
    inside, lit = result[example["inside"]], result[example["lit"]]
    assert all(lit(time) == (inside(time) > 0) for time in range(25))


def test_the_tank(capsys):
    example = runpy.run_path(str(EXAMPLES / "tank.py"))
    result, printed = example["result"], capsys.readouterr().out
    assert printed.startswith("optimal 18\n") and "in the tank:" in printed
    tank = result[example["tank"]]
    assert tank(8) == tank(9) == 0 and 0 <= min(tank.values) <= max(tank.values) <= 100
