#!/usr/bin/env bash
# A shell test fails whenever one of its commands does.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/shell.sh"

passes() {
    printf 'source %q\ntest_it() {\n%s\ntrue\n}\nrun_tests\n' "$repository/tests/support/shell.sh" "$1" >inner.sh
    bash inner.sh "$sturnus" >log 2>&1
}

# shellcheck disable=SC2016 # the inner script expands these
test_no_failure_is_ignored() {
    local body bodies=('false && true' '! true' 'same "$(false)" "$(false)"' 'same "$(false | cat)" ""' 'cat <(false)'
        'for i in $(false); do :; done' 'local x=$(false; echo 1)' 'same "$(fail why)" ""' 'lacks nowhere word')
    for body in "${bodies[@]}"; do
        if passes "$body"; then fail "this passed: $body"; fi
    done
    passes 'same "$(echo 1)" 1; [[ 1 && 2 ]]; false && true || true; ! false || fail' || fail "$(cat log)"
}

test_a_missing_package_is_a_skip_except_on_debian_12() {
    local code=0 expected=77
    if grep -qs '^12\.' /etc/debian_version; then expected=1; fi
    passes 'needs something true' || fail "$(cat log)"
    passes 'needs something false' || code=$?
    same "$code" "$expected"
    holds log something
}

run_tests
