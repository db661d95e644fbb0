"""Commas in a rule: those that C would take for the end of an expression are refused, and lists are not."""

import pytest
from conftest import EXAMPLES

import sturnus

RULE = (EXAMPLES / "rules/cucker_smale.cl").read_text()


def flown_with(statement):
    head, tail = RULE.rsplit("}", 1)
    return sturnus.Simulation(rule=f"{head}{statement}}}{tail}", birds=4).step()


@pytest.mark.parametrize(
    "slip",
    [
        "bird->velocity *= 0,9;",
        "if (bird->velocity.x > 100,5) return;",
        "bird->velocity = 0,-9.8,0;",
        "bird->velocity += (float)(0,-9.8,0);",
    ],
)
def test_a_decimal_comma_or_a_bare_vector_is_refused(slip):
    with pytest.raises(sturnus.BadInput, match="line .* this comma ends an expression"):
        flown_with(slip)


def test_lists_and_a_reversed_index_keep_their_meaning():
    flock = flown_with(
        "float a[2][2] = {{1,2},{3,-4}}, b[] = {5,6}; int i = 1, j = 0;"
        "bird->velocity = (float3)(0,-2,1) * max(1.0f,2.0f) + a[i][j] + i[b];"
    )
    assert flock.velocities[0].tolist() == [9, 5, 11]
