"""Slips in a rule that would crash the program, or silently mean something else."""

from pathlib import Path

import numpy as np
import pytest
from conftest import program

import sturnus

# The text before the functions is line 1, and the body is the line after it.
ORDINARY = """{before}
void update(Rule rule, Bird *bird, Sums sums) {{ int id = bird->id; float e = 0; {body}; bird->state.e = e; }}
void interact(Rule rule, const Bird *bird, const Neighbour *other, Sums *sums) {{}}
NEIGHBOURS_WITHIN(4)
STATE(e, p, q)
"""
OLDER = """{before}
Vector act(Rule rule, Self *bird, Sums sums) {{ int id = bird->dimensions; float e = 0; {body};
    bird->state.e = splat(e); return bird->velocity; }}
void meet(Rule rule, Self bird, Other other, Sums *sums) {{}}
PARAMETER(speed, 1, "m/s", 0, 9, "Its speed")
SPEEDS(speed, speed)
HEEDS_WITHIN(4)
STATE(e)
"""
pytestmark = pytest.mark.filterwarnings("ignore:the rule runs one bird at a time")
BOTH = pytest.mark.parametrize("dialect", [ORDINARY, OLDER], ids=["ordinary", "older"])


def write(dialect, before, body):
    text = dialect.format(before=before, body=body)
    text = text.replace("void update", "struct Sums { int n; }; void update")
    text = text.replace("Vector act", "struct Sums { real n; }; Vector act")
    Path("own.cl").write_text(text, encoding="utf-8")
    return "own.cl"


def results(dialect, before, body, **options):
    return list(sturnus.Simulation(rule=write(dialect, before, body), birds=4, **options).step().fields["e"])


def refusal(dialect, before, body, *options):
    """Runs the program, so that a crash fails only this test."""
    result = program("run", "--rule", write(dialect, before, body), "-n", 4, "--steps", 1, *options)
    assert result.returncode == 2, result.stderr
    return result.stderr


DOUBLINGS = "#define A0 1\n" + "".join(f"#define A{i + 1} A{i}, A{i}\n" for i in range(40))
CALLS = " ".join(f"int f{i}(void) {{ return f{i + 1}(); }}" for i in range(999))
REFUSALS = {
    "recursion": (
        "int f(int n) { return n < 2 ? n : f(n - 1) + f(n - 2); }",
        "",
        "line 1: this call of 'f' is recursive",
    ),
    "mutual": (
        "int g(int n); int f(int n) { return 2 * (g)(n); }\nint g(int n) { return f(n); }",
        "",
        "line 2: this call of 'f'",
    ),
    "called by a macro": ("#define CALL(h) h(1)\nint f(int n) { return CALL(f); }", "", "line 2: this call of 'f'"),
    "made by a macro": ("#define MAKE(a, b) int a(int n) { return b(n); }\nMAKE(f, f)", "", "line 2: this call of 'f'"),
    "calls": (CALLS, "", "line 1: calls are nested"),
    "signs": ("", "e = " + "- " * 20000 + "1", "line 2: this statement is too"),
    "nested signs": ("", "e = " + ("- " * 400 + "(e + ") * 15 + "1" + ")" * 15, "line 2: this statement is too"),
    "casts": ("", "e = " + "(int)" * 7000 + "1", "line 2: this statement is too"),
    "sum": ("", "e = " + "e + " * 50000 + "1", "line 2: this statement is too"),
    "branches": ("", "if (id) { e = 1; } else " * 20000 + "e = 2", "line 2: this statement is too"),
    "brackets": ("", "{" * 20000 + "}" * 20000, "line 2: this statement is too"),
    "macros": (DOUBLINGS, "int a[] = {A40}", "line 43: the macros here expand"),
    "arguments": ("#define F(a) a", "e = " + "F(" * 300 + "1" + ")" * 300, "line 2: macros are nested"),
    "unclosed": ("int f(void) { return (1; }", "", "line 1: this } closes no"),
    "comma": ("", "e = (0, -9.8f, id)", "line 2: in C, (a, b, c) is only c"),
    "colour code": ("\x1b[0m", "", "line 1: the control character 27"),
    "condition": ("#if 1 +\n#endif", "", "line 1: the condition of #if"),
}


@BOTH
@pytest.mark.parametrize("case", REFUSALS)
def test_the_reader_refuses_with_the_line(dialect, case):
    before, body, words = REFUSALS[case]
    assert words in refusal(dialect, before, body)


@pytest.mark.parametrize(
    ("dialect", "before", "body"),
    [
        (ORDINARY, "enum { N = 2000 };", "float b, a[N * N]; a[id] = 1"),
        (ORDINARY, "typedef struct { float row[2000]; } Row;", "struct { Row rows[2000]; } a; a.rows[id].row[0] = 1"),
        (ORDINARY, "", "float a[600000]; float b[] = {[599999] = 1}"),
        (ORDINARY, "void f(void) { float a[600000]; }", "float b[600000]"),
        (OLDER, "typedef real Many[4000000];", "Many a"),
        (ORDINARY, "", "for (float a[4000000], i = 0; i < 2; i++) e += a[id] = i"),
        (ORDINARY, "", "for (float a[4000000];;) break"),
        (ORDINARY, "", "e = (float[]){[3999999] = 1}[id]"),
        (OLDER, "typedef struct { float row[4000000]; } Row;", "e = (Row){{1}}.row[id]"),
        (ORDINARY, "\nconstant float *constant p = (constant float[]){[3999999] = 1};", ""),
    ],
    ids=[
        "enum",
        "struct",
        "together",
        "two functions",
        "older",
        "for",
        "bare for",
        "literal",
        "literal struct",
        "file",
    ],
)
def test_large_arrays_are_refused_with_the_line(dialect, before, body):
    message = refusal(dialect, before, body)
    assert "own.cl:2:" in message and "too large" in message


def test_an_array_fits_in_vectors_that_would_not_fit_once_for_each_bird_of_a_work_group():
    body = "float a[500000]; for (int i = 0; i < 500000; i++) a[i] = i; e = a[id * 1000]"
    assert results(ORDINARY, "", body, lanes=8) == [0, 1000, 2000, 3000]
    assert "too large" in refusal(ORDINARY, "", body, "--lanes", 1)


@pytest.mark.parametrize(("dialect", "lanes"), [(ORDINARY, 1), (OLDER, 8)], ids=["ordinary", "older"])
def test_an_index_is_clamped_to_its_array(dialect, lanes):
    before = """constant float table[2][2] = {{1, 2}, {3, 4}};
        #define AT(a, i) a[i]
        void put(float *to, int i) { to[i] += 1000; }
        float second(constant float *from, int i) { return from[i]; }"""
    body = """const int n = 3; int far = (id + 1) * 100000000, one = id >= 0;
        float a[n] = {10, 20, 30}; struct { float b[2]; } s = {{100, 200}};
        AT(a, far) += 5; put(a, far);
        float *end = &a[2 + one]; float4 v = (float4)(0, 20000, 0, 0);
        e = table[far][-far] + end[-one] + s.b[far] + v[one] + 100000 * second(table[0], one)"""
    assert results(dialect, before, body, lanes=lanes) == [3 + 1035 + 200 + 20000 + 200000] * 4


def test_an_offset_and_an_index_of_a_literal_are_clamped():
    body = """float a[3] = {1, 2, 3}; int far = (id + 1) * 100000000; *(a + far - 1) += 4;
        e = a[2] + (float[]){10, 20}[far] + 100 * (&*(a + 3) - a)"""
    assert results(ORDINARY, "", body) == [7 + 20 + 300] * 4


STRAYS = {
    "upward": "float a[8], *p = a; for (uint i = 7; i >= 0; i--) *p++ = i; e = a[id]",
    "downward": "float a[8], *p = a; for (uint i = 7; i >= 0; i--) *p-- = i; e = a[id]",
    "null": "float a[2] = {1, 2}, *p = id > 100 ? a : 0; *p = 3; e = a[1]",
}


@pytest.mark.parametrize("case", STRAYS)
def test_a_stray_pointer_ends_the_program_with_the_rules_name(case):
    assert "'own.cl' read or wrote outside its memory" in refusal(ORDINARY, "", STRAYS[case])


def test_a_stray_pointer_in_start_is_reported_too():
    before = (
        f"void start(Rule rule, Bird *bird) {{ int id = bird->id; float e; {STRAYS['upward']}; bird->state.e = e; }}"
    )
    assert "outside its memory" in refusal(ORDINARY, before, "")


def test_a_stray_pointer_leaves_the_last_checkpoint_sound():
    rule = write(ORDINARY, "", f"if (++bird->state.p == 25) {{ {STRAYS['upward']}; }}")
    assert program("run", "--rule", rule, "-n", 4, "--steps", 50, "--every", 10, "--checkpoint", "c").returncode == 2
    assert program("run", "--rule", rule, "--resume", "c", "--steps", 1).returncode == 0
    assert "outside its memory" in program("run", "--rule", rule, "--resume", "c", "--steps", 30).stderr


def test_a_division_by_a_zero_that_the_optimiser_can_see_does_not_hang():
    body = """int z = 0, n = 9; n %= z; for (int i = 0; i < 10 / z; i++) e += 1;
        for (int i = 0; i < n; i++) e += 1; for (int i = 0; i < 10 % (int)(sums.n) - 1; i++) e += 1"""
    assert program("run", "--rule", write(ORDINARY, "", body), "-n", 4, "--steps", 1).returncode == 0


def test_the_guards_leave_divisions_and_pointers_as_they_are():
    before = """enum { N = 2 }; typedef int Count; typedef struct { int a, b[N]; } Pair;
        int sum(const int *p, int n) { int s = 0; for (const int *end = p + n; p < end;) s += *p++; return s; }"""
    body = """int two = 2 + (id < 0), zero = 0, n = 96, *p = &two;
        const int half_n = 8 / N; int a[half_n] = {1, 2, 3, 4};
        n /= zero ? 1 : two + 1, n %= 40; n /= two++; two--;
        Pair q[] = {{0}, (Pair[N]){{1, {2, 3}}, {n * zero, {5, 6}}}[1]};
        int checks[] = {n == 16, 12 / (two) - 1 == 5, 12 / (Count) - two == -6, 12 / (int) - two * 3 == -18,
            12 / *p / two == 3, 12 / q[1].b[1] == 2, 12 / (Pair){4}.a == 3, 12 / sum(a, 3) == 2,
            16 / sizeof(int) * two == 8,
            1.0 / zero > 1e30, 1 / -(float)zero < 0, ((float3)(4) / (float3)(1, two, 4)).y == 2, 2 * (a + 3 - a) == 6,
            *(a + 1 > a ? p : a) == 2, *(two + a) == 3};
        for (int i = 0; i < 15; i++) e += !checks[i] << i"""
    assert results(ORDINARY, before, body) == [0] * 4
    assert "division by zero" in refusal(ORDINARY, "enum { NONE };", "e = id / NONE")


@BOTH
def test_the_preprocessor_is_that_of_c(dialect):
    before = """#define LEVEL 2 /* switched off:
        SETTING("flock.dt", "none")
        */
        #if LEVEL * 2 - 1 == 3 && !defined(OTHER) && (0 ? 1 / 0 : -1 < 0)
        #  ifndef FLT_MAX
        STATE(Wrong)
        int f(int n) { return f(n); }
        #  elif LEVEL > 2
        #    error
        #  else
        #    define TWICE(a) ((a) + \\
                (a))
        #  endif
        #else
        #  if 1
        STATE(Wrong)
        #  endif
        #endif
        #define ALIAS TWICE
        #define NOTHING()
        #define MINUS -1
        int f(int n) { int f = n; f <<= 1; return f; }
        #define f(a, b) (f(a) + b)"""
    body = "e = ALIAS(TWICE(f(f(1, 0), ((void)0, 1)))) NOTHING() -MINUS + 100 * 'B' + ('e' == 101)"
    assert results(dialect, before, body) == [20 + 1 + 6600 + 1] * 4


@BOTH
def test_the_guards_leave_unusual_code_as_it_is(dialect):
    before = """enum { N = 2 }; typedef struct { float a[N], b[N]; } Pair; int twice(int n) { return 2 * n; }
        constant float table[N] = {[N - 1] = 3}; constant Pair pairs[] = {(Pair){{1}}}, one_pair = (Pair){{2}};"""
    body = """int one = id >= 0; Pair p = {.a[N - 1] = 4}, q[N] = {p, p}; float *row = p.a;
        for (int at[N] = {0, 1}, i = 0; i < N; i++) if (at[i]) e += q[at[i]].a[one] * table[i]; else e += 100;
        e += ({ float t[N]; t[one] = 1000; t[one]; }) + row[one] + twice(sizeof(char[N]))"""
    assert results(dialect, before, body) == [100 + 12 + 1000 + 4 + 4] * 4


def test_the_spaces_of_a_web_page_are_spaces():
    pasted = ORDINARY.replace(" ", "\u00a0").replace("STATE", "\u2003\u200bSTATE")
    pasted = pasted.replace("void\u00a0update", "struct Sums {{ int n; }}; void\u202fupdate")
    assert results(pasted, "float θ(float Δt) { return Δt; }", "e = θ(2)") == [2] * 4


@pytest.mark.parametrize(
    ("before", "body"),
    [("", "bird->state.p += 5e-10"), ('PARAMETER(rate, 1e-12, "", 0, 1, "A rate")', "bird->state.p = rule.rate * id")],
)
def test_a_number_too_small_for_a_field_is_warned_of(before, body):
    with pytest.warns(UserWarning, match="own.cl, line 2.*stored as 0"):
        results(ORDINARY, before, body)


@pytest.mark.filterwarnings("error")
def test_fmod_is_right_at_whole_and_at_large_quotients():
    x = np.float32([27, -27, 1, 1e9, 9e14, 6, 5, 2e7])
    y = np.float32([0.3, 0.3, 0.1, 7, 0.7, 3, -1.5, 7])
    rule = write(ORDINARY, "", "e = fmod(bird->state.p, bird->state.q); bird->state.p += 1 / (id + 1e-12)")
    flock = sturnus.Simulation(rule=rule, birds=8, fields={"p": x, "q": y})
    assert np.array_equal(flock.step().fields["e"], np.fmod(x, y))
