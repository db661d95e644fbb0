"""Rules in the older dialect, with meet and act, which run in vectors."""

from pathlib import Path

import numpy as np
import pytest
from conftest import DATA, program

import sturnus

COUZIN = DATA.parent / "released/0.1.0-ed51bc1/couzin.cl"
COUNTING = """PARAMETER(sight, 50, "m", 0, 100, "How far it sees")
PARAMETER(fastest, 1000, "m/s", 0, 1000, "A limit")
PARAMETER(slowest, 0, "m/s", 0, 1000, "Another")
STATE(height)
HEEDS_NEAREST(3, sight)
SPEEDS(slowest, fastest)
struct Sums { real heights; };
void meet(Rule rule, Self bird, Other other, Sums *sums) { sums->heights += other.state.height; }
Vector act(Rule rule, Self *bird, Sums sums) {
    bird->state.height = bird->position.y; // and never sqrt(y) / 2
    return vector_of(sums.heights, splat(0.0f), splat(0.0f));
}
"""


def test_a_rule_reads_the_state_of_its_nearest_and_only_the_same_rule_resumes_it():
    Path("own.cl").write_text(COUNTING)
    start = np.random.default_rng(1).normal(size=(40, 3)).astype(np.float32)
    sturnus.Simulation(rule="own.cl", positions=start).step().save("c")
    nearest = np.argsort(np.linalg.norm(start[:, None] - start, axis=2))[:, 1:4]
    resumed = sturnus.Simulation(checkpoint="c", rule="own.cl").step()
    assert resumed.velocities[:, 0] == pytest.approx(start[nearest, 1].sum(axis=1), abs=1e-5)
    assert "another rule" in program("run", "--resume", "c", "--rule", COUZIN).stderr
    Path("own.ini").write_text(program("scene", "--rule", "own.cl", "--set", "rule.sight=7").stdout)
    assert sturnus.Simulation("own.ini", rule="own.cl", birds=9)["rule.sight"] == 7
    for words in (("--resume", "c"), ("own.ini",), ("--set", "flock.model=rule")):
        assert "add --rule FILE" in program("run", *words).stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("= bird->position.y", "= bird->position.y / 2", r"own.cl, line 10: '/'.*reciprocal"),
        ("= bird->position.y", "= native_sqrt (bird->position.y)", r"line 10.*square_root"),
        ("splat(0.0f))", "splat(0.5))", r"line 11.*write 0.5f"),
        ("other.state.height", "other.state.weight", r"own.cl:8:.*weight"),
        ("= bird->position.y", "= atanh(bird->position.y)", "line 10: 'atanh'"),
        ("= bird->position.y", "= (tgamma)(bird->position.y)", "line 10: 'tgamma'"),
        ("= bird->position.y", "=\n#define ROOT sqrt\nROOT(bird->position.y)", "line 12.*square_root"),
        ("= bird->position.y", "= splat(LANES)", "line 10: 'LANES'"),
        ("= bird->position.y", "= one_if(~positive(sums.heights))", "line 10.*unless"),
        ("= bird->position.y", "= splat(sums.heights.x)", "own.cl:10:"),
        ("bird->state.height = bird->position.y", "real y; bird->state.height = y", "own.cl:10:.*uninit"),
        ("(3, sight)", "(3, range)", "line 5: 'range' is no parameter"),
        ("sight, 50", "sight, 500", "line 1.*out of range"),
        ("SPEEDS(slowest, fastest)", "", "add SPEEDS"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, words):
    Path("own.cl").write_text(COUNTING.replace(old, new))
    with pytest.raises(sturnus.BadInput, match=words):
        sturnus.Simulation(rule="own.cl")


@pytest.mark.filterwarnings("ignore:the rule runs one bird at a time")
@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("real v = one_if(rule.sight > 1.0f);", 1),
        ("real v = one_if(!(rule.sight > 99.0f));", 1),
        ("real v = pick(bird->dimensions, splat(2.0f), splat(3.0f));", 2),
        ("real v = one_if(positive(splat(1.0f)) == (bird->dt > 0.0f));", 1),
        ("real v = splat(0.0f); if (bird->position.x < 1e9f) v = 4.0f;", 4),
        ("Vector w = {1.0f, 2.0f, 3.0f}; real length = w.y, v = fabs(-length);", 2),
        ("real v = splat((float)sizeof(real));", 4),
    ],
)
def test_what_would_depend_on_the_width_gives_the_same_at_every_width(code, expected):
    Path("own.cl").write_text(COUNTING.replace("return vector_of(sums.heights", code + " return vector_of(v"))
    for lanes in (1, 8):
        assert (sturnus.Simulation(rule="own.cl", birds=20, lanes=lanes).step().velocities[:, 0] == expected).all()


def test_a_plain_float_among_the_sums_counts_right_and_a_plain_rule_keeps_its_vectors():
    with pytest.warns(UserWarning, match="line 10"):
        flock = sturnus.Simulation(
            rule=DATA / "older_rules/float_in_sums.cl", birds=300, settings={"world.size": 12}, lanes=8
        )
    near = np.linalg.norm(flock.positions[:, None] - flock.positions, axis=2) < 2
    assert np.array_equal(flock.step().velocities[:, 0], near.sum(axis=1) - 1)
    Path("own.cl").write_text(
        COUNTING.replace("return", "for (int i = 0; i < 2; i++) if (rule.sight > 1.0f) sums.heights += 1.0f; return")
    )
    assert "vector path" in program("run", "--rule", "own.cl", "-n", 9, "--lanes", 8).stderr


def test_a_rule_that_blows_up_is_named_with_its_field_and_keeps_the_last_checkpoint():
    words = ("run", "--rule", DATA / "older_rules/state_overflows.cl", "-n", 50, "--checkpoint", "c")
    assert program(*words, "--steps", 5).returncode == 0
    good = Path("c").read_bytes()
    result = program(*words, "--resume", "c", "--steps", 300)
    assert result.returncode == 2 and "field energy infinite or NaN at step 218" in result.stderr
    assert Path("c").read_bytes() == good
    message = program("run", "--rule", DATA / "older_rules/divides_by_zero.cl", "-n", 50).stderr
    assert "divides_by_zero.cl' made a bird's velocity" in message and "flock.dt" not in message


def test_a_rule_may_use_the_kernels_own_names_for_its_own_things(tmp_path):
    own = """
#define GROUP_SIZE 2.0f
enum { SUMS = 3 };
typedef struct { real value; } Counters;
real dot3(real x) { return x * GROUP_SIZE; }
real less(Counters c) { return dot3(c.value) + (float)SUMS; }
"""
    body = "Counters c; c.value = splat(1.0f); return vector_of(less(c), splat(0.0f), splat(0.0f));"
    text = COUNTING.replace("struct Sums", own + "struct Sums")
    (tmp_path / "own.cl").write_text(text.replace("return vector_of(sums.heights, splat(0.0f), splat(0.0f));", body))
    flock = sturnus.Simulation(rule=tmp_path / "own.cl", birds=20)
    flock.step()
    assert (flock.velocities == [5, 0, 0]).all()
