"""Rules in ordinary C."""

from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, program

import sturnus

RULES = EXAMPLES / "rules"
PROBE = """PARAMETER(sight, 3, "m", 0, 100, "How far it sees")
NEIGHBOURS_WITHIN(sight)
STATE(result, int count, float3 spin)
struct Sums { float total; int count; };
void interact(Rule rule, const Bird *bird, const Neighbour *other, Sums *sums) {
    sums->total += other->id * other->distance + other->state.spin.y;
    sums->count++;
}
void update(Rule rule, Bird *bird, Sums sums) {
    bird->state.result = sums.total;
    bird->state.count = sums.count;
}
"""


def unit(v):
    return v / np.maximum(np.linalg.norm(v, axis=-1, keepdims=True), 1e-300)


def pairs(flock, size=None):
    """The offset from each bird to each other, and its length, which is infinite to the bird itself."""
    positions = flock.positions.astype(float)
    offsets = positions - positions[:, None]
    if size:
        offsets -= size * np.round(offsets / size)
    return offsets, np.linalg.norm(offsets, axis=2) + np.diag(np.full(len(positions), np.inf))


def scattered(rule, seed=1, birds=150, scale=(9, 2, 4), **options):
    chance = np.random.default_rng(seed)
    positions, velocities = chance.normal(size=(2, birds, 3)) * np.array([scale, np.sign(scale)])[:, None]
    return sturnus.Simulation(rule=rule, positions=positions, velocities=velocities + [0.4, 0, 0], **options)


def couzin_step(flock, zones, perception, most_turn):
    """The paper's equations, a bird at a time, in double precision."""
    headings, result = unit(flock.velocities.astype(float)), []
    for heading, offsets, distances in zip(headings, *pairs(flock), strict=True):
        zone = np.searchsorted(zones, distances)
        seen = np.degrees(np.arccos(unit(offsets) @ heading)) <= perception / 2
        guides, lures = seen & (zone == 1), seen & (zone == 2)
        wish = guides.any() * unit(heading + headings[guides].sum(0)) + unit(unit(offsets[lures]).sum(0))
        wish = unit(-unit(offsets[zone == 0]).sum(0) if (zone == 0).any() else wish if wish.any() else heading)
        angle = np.arccos(min(wish @ heading, 1))
        turn = min(angle, most_turn)
        result.append(wish if turn == angle else unit(np.sin(angle - turn) * heading + np.sin(turn) * wish))
    return 3 * np.array(result)


@pytest.mark.parametrize("seed", range(3))
def test_couzin_matches_double_precision(seed):
    keys = {"error": 0, "orientation": 2 + seed, "attraction": 6, "perception": 200 + 70 * seed}
    settings = {f"rule.{key}": value for key, value in keys.items()} | {"rule.turning": 40 + 400 * seed}
    flock = scattered(RULES / "couzin.cl", seed, settings=settings)
    expected = couzin_step(flock, [1, 2 + seed, 6], 200 + 70 * seed, np.radians(4 + 40 * seed))
    assert flock.step().velocities == pytest.approx(expected, abs=2e-4)


def test_couzins_error_is_gaussian():
    settings = {"rule.error": 0.2, "rule.turning": 1000}
    flock = scattered(RULES / "couzin.cl", birds=20000, scale=(5e3, 5e3, 5e3), settings=settings)
    cosines = (unit(flock.velocities.astype(float)) * unit(flock.step().velocities.astype(float))).sum(1)
    misses = np.arccos(np.minimum(cosines, 1)) / 0.2
    assert [np.mean(misses < k) for k in (1, 2, 3)] == pytest.approx([0.6827, 0.9545, 0.9973], abs=0.01)


def test_couzins_three_states():
    states = {}
    for orientation in (1, 3, 11):
        settings = {"rule.orientation": orientation}
        flocks = [sturnus.Simulation(rule=RULES / "couzin.cl", seed=seed, settings=settings) for seed in (1, 2, 3)]
        measures = [flock.step(steps).measure() for flock in flocks for steps in [1000] + [100] * 5]
        states[orientation] = [np.median([m[key] for m in measures]) for key in ("polarisation", "milling")]
    assert max(states[1]) < 0.3, states
    assert states[3][0] < 0.3 and states[3][1] > 0.6, states
    assert states[11][0] > 0.9, states


def test_cucker_smale_matches_double_precision_and_keeps_momentum():
    flock = scattered(RULES / "cucker_smale.cl", settings={"rule.sigma": 1.7, "rule.beta": 0.4, "flock.dt": 0.1})
    v, weights = flock.velocities.astype(float), 2 / (1.7**2 + pairs(flock)[1] ** 2) ** 0.4
    expected = v + 0.1 * (weights[..., None] * (v - v[:, None])).mean(1)
    assert flock.step().velocities == pytest.approx(expected, abs=2e-6)
    assert flock.step(1000).velocities == pytest.approx(np.tile(v.mean(0), (150, 1)), abs=1e-3)


def test_mills_match_double_precision_and_mill():
    flock = scattered(RULES / "mills.cl", scale=(3, 1, 0))
    (offsets, r), v, x = pairs(flock), flock.velocities.astype(float), flock.positions

    def potential(r):
        return np.exp(-r / 0.5) - 0.5 * np.exp(-r / 2)

    force = (((potential(r + 1e-6) - potential(r - 1e-6)) / 2e-6)[..., None] * unit(offsets)).sum(1)
    expected = v + 0.02 * ((1.6 - 0.5 * (v**2).sum(1, keepdims=True)) * v + force)
    assert flock.step().velocities == pytest.approx(expected, abs=2e-6)
    assert flock.positions == pytest.approx(x + 0.02 * expected, abs=2e-6)
    flock = sturnus.Simulation(rule=RULES / "mills.cl").step(3000)
    spokes = unit(flock.positions - flock.positions.mean(0))
    assert np.abs(np.cross(spokes, unit(flock.velocities))[:, 2]).mean() > 0.9  # It may turn both ways at once.


def test_particle_life_matches_double_precision_across_the_worlds_faces():
    kinds = np.random.default_rng(2).choice(4, 150, p=[0.5, 0.3, 0.15, 0.05])
    flock = scattered(RULES / "particle_life.cl", scale=(9, 4, 0), settings={"world.size": 14}, fields={"kind": kinds})
    liking = np.array([[0.8, 0.4, -0.3, 0], [-0.5, 0.7, 0.5, -0.2], [0.2, -0.6, 0.6, 0.4], [0.3, 0.1, -0.7, 0.5]])
    offsets, r = pairs(flock, 14)
    force = np.interp(r, [0, 1.2], [-1, 0]) + liking[kinds][:, kinds] * np.interp(r, [1.2, 2.6, 4], [0, 1, 0])
    expected = flock.velocities * 0.5**0.5 + 0.02 * 20 * (force[..., None] * unit(offsets)).sum(1)
    assert flock.step().velocities == pytest.approx(expected, abs=2e-5)


def test_the_epidemic_flies_and_infects_as_its_equations_say():
    settings = {"rule.noise": 0, "rule.beta": 2, "rule.gamma": 3, "flock.dt": 0.1, "world.size": 50}
    flock = sturnus.Simulation(rule=RULES / "epidemic.cl", birds=2000, settings=settings)
    assert list(np.flatnonzero(flock.fields["sick"])) == list(range(10))
    sick, near, v = np.arange(2000) % 4 == 0, pairs(flock, 50)[1] < 2, flock.velocities.astype(float)
    flock.fields["sick"], chances = sick, 1 - np.exp(-0.2 * (near & sick).sum(1))
    flow = (near @ v - near.sum(1)[:, None] * v) / np.maximum(near.sum(1), 1)[:, None]
    assert flock.step().velocities == pytest.approx(3 * unit(v + 0.1 * flow), abs=1e-5)
    caught = flock.fields["sick"] > 0
    assert not caught[~sick & (chances == 0)].any()
    for group in (~sick & (chances < 0.4), ~sick & (chances >= 0.4)):  # Each contact has its own draw.
        assert abs((caught - chances)[group].sum()) < 4 * np.sqrt((chances * (1 - chances))[group].sum())
    assert flock.fields["immune"][sick].mean() == pytest.approx(1 - np.exp(-0.3), abs=0.06)


def test_boids_as_a_rule_are_the_built_in_boids():
    ruled = sturnus.Simulation(rule=RULES / "boids.cl", birds=5000).step()
    assert ruled.state == pytest.approx(sturnus.Simulation("boids", birds=5000).step().state, abs=1e-4)


@pytest.mark.parametrize(("scene", "rule"), [(["obstacles"], "boids.cl"), ([], "epidemic.cl")])
def test_the_bits_do_not_depend_on_the_width_the_search_or_a_checkpoint(scene, rule):
    start = ("run", *scene, "-n", 700, "--set", "keyframe.a.time=0.5", "--set", "keyframe.a.rule.radius=9")
    words = ("--rule", RULES / rule, "--hash", "-q", "--steps")
    whole = program(*start, *words, 20).stdout
    assert len(whole.strip()) == 16
    for option in (("--lanes", 1), ("--search", "all-pairs"), ("--lanes", 4, "--threads", 1)):
        assert program(*start, *words, 20, *option).stdout == whole, option
    program(*start, *words, 7, "--checkpoint", "c")
    assert program("run", "--resume", "c", *words, 13).stdout == whole


@pytest.mark.parametrize("lanes", [1, 8])
@pytest.mark.parametrize("kind", ["WITHIN(sight)", "NEAREST(3, sight)"])
def test_interact_sees_exactly_the_neighbours_and_nothing_is_added(kind, lanes):
    spin = np.random.default_rng(3).normal(size=(150, 3))
    flock = scattered(PROBE.replace("WITHIN(sight)", kind), lanes=lanes, fields={"spin": spin})
    flock.velocities = velocities = flock.velocities * np.float32(np.arange(150) % 3 * 30)[:, None]
    r = pairs(flock)[1]
    near = (r < 3) & ((r <= np.sort(r)[:, 2:3]) | ("WITHIN" in kind))
    flock.step()
    assert np.array_equal(flock.fields["count"], near.sum(1))
    assert flock.fields["result"] == pytest.approx(np.where(near, r, 0) @ np.arange(150) + near @ spin[:, 1], abs=2e-3)
    assert np.array_equal(flock.velocities, velocities)


def test_the_mathematical_functions_match_numpy():
    x, y = np.random.default_rng(4).uniform([-0.99, 0.01], [0.99, 9], (400, 2)).astype(np.float32).T
    expected = {
        f"{name}({argument})": getattr(np, name.replace("a", "arc", name[0] == "a"))(value.astype(float))
        for names, argument, value in (
            ("sin cos atan exp exp2 expm1 sinh cosh tanh cbrt floor round", "x * y", x * y),
            ("asin acos tan", "x", x),
            ("log log2 log10 sqrt", "y", y),
        )
        for name in names.split()
    }
    expected |= {"pow(y, 7 * x)": y.astype(float) ** (7 * x), "pow(x, -3)": x**-3.0, "atan2(y, x)": np.arctan2(y, x)}
    cases = "".join(f"case {i}: bird->state.result = {text}; break;" for i, text in enumerate(expected))
    code = f"float x = bird->state.spin.x, y = bird->state.spin.y; switch (bird->state.count) {{ {cases} }}"
    flock = sturnus.Simulation(rule=PROBE.replace("bird->state.result = sums.total;", code), birds=400)
    flock.fields["spin"] = np.column_stack([x, y])
    for i, (text, values) in enumerate(expected.items()):
        flock.fields["count"] = i
        assert flock.step().fields["result"] == pytest.approx(values, rel=1e-5, abs=2e-6), text


@pytest.mark.parametrize(
    ("new", "words"),
    [
        ("native_sqrt(sums.total)", "own.cl, line 10: native_sqrt.*write sqrt"),
        ("fma(sums.total, 2, 3)", r"line 10.*a \* b \+ c"),
        ("get_global_id(0)", "line 10: the function 'get_global_id'"),
        ("(double)sums.total", "line 10.*write float"),
        ("sums.weight", "own.cl:10:.*weight"),
        ("(tgamma)(sums.total)", "own.cl:10:.*tgamma"),
        ("0; float y; bird->state.result = y", "own.cl:10:.*uninit"),
        ("0;\n#pragma OPENCL FP_CONTRACT ON\n", "line 11.*#pragma"),
    ],
)
def test_a_mistake_is_named_with_its_line(new, words):
    Path("own.cl").write_text(PROBE.replace("= sums.total", "= " + new))
    with pytest.raises(sturnus.BadInput, match=words) as refusal:
        sturnus.Simulation(rule="own.cl")
    assert "usr_" not in str(refusal.value)


def test_a_nan_or_an_overflow_names_the_rule_the_field_and_the_step():
    code = "sqrt(bird->time > 0.25 && bird->id == 5 ? -1 : 1); sums.count = bird->state.count * 3"
    Path("own.cl").write_text(PROBE.replace("= sums.total", "= " + code))
    for count, words in ((0, "own.cl.*field result.*step 4"), (2_000_000, "own.cl.*field count.*step 2")):
        flock = sturnus.Simulation(rule="own.cl", birds=20, settings={"flock.dt": 0.1}, fields={"count": count})
        with pytest.raises(sturnus.Error, match=words):
            flock.step(9).measure()


def test_without_a_driver_it_says_what_to_install():
    assert "pocl-opencl-icd" in program("run", "--rule", RULES / "couzin.cl", OCL_ICD_VENDORS="/nonexistent").stderr
