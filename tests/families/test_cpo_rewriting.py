"""What `plugins/cpo/tests/test_cpo_rewriting.py` cannot test without other families."""

from plugins.cpo.tests.test_cpo_rewriting import FIXED, VALUES, read


def test_rewritten_expressions_have_cp_optimizers_values():
    model = read(f"{FIXED} minimizeStaticLex([{', '.join(VALUES)}]);")
    [solution] = model.solutions()
    assert dict(zip(VALUES, (solution[objective.expression] for objective in model.objectives), strict=True)) == VALUES
