#!/usr/bin/env bash
# The manual: its commands work, and its links lead somewhere.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

pages=("$repository"/{README,CONTRIBUTING}.md "$repository"/docs/*.md)

# blocks LANGUAGE PAGE prints a page's code in that language; first_block prints only the first piece.
blocks() { awk -v fence="\`\`\`$1" '/^```/ { inside = $0 == fence; next } inside' "$2"; }
first_block() { awk -v fence="\`\`\`$1" '/^```/ { if (inside) exit; inside = $0 == fence; next } inside' "$2"; }

# The viewer's page needs a window, and test_viewer.sh covers it. Python's example is run by the package's tests.
test_each_pages_opening_example_runs() {
    local page count=0
    for page in a-shot adding-a-model engine files keys models performance rendering scenes validation; do
        mkdir "$page"
        ln -s "$repository/examples" "$page/examples"
        first_block ini "$repository/docs/$page.md" >"$page/mine.ini"
        first_block c "$repository/docs/$page.md" >"$page/mine.cl"
        first_block sh "$repository/docs/$page.md" | grep -v '^sturnus view' >"$page/example.sh"
        (cd "$page" || exit; PATH=$(dirname "$sturnus"):$PATH bash -e example.sh >log 2>&1) || fail "$page: $(cat "$page/log")"
        count=$((count + $(grep -c '^sturnus' "$page/example.sh")))
    done
    ((count >= 12)) || fail "only $count commands ran"
}

# Most other commands take minutes, or need the reader's own files. With --help, a command still parses its options.
test_every_command_has_options_that_exist() {
    local page line words count=0
    for page in "${pages[@]}"; do
        while read -r line; do
            read -ra words <<<"$line"
            "$sturnus" "${words[@]}" --help >/dev/null || fail "$page: sturnus $line"
            count=$((count + 1))
        done < <(blocks sh "$page" | sed -nE 's/^ *(parallel )?(sturnus|\.\/run) (view|render|run|analyze|bench|devices|scene)\b/\3/p' |
            sed -E 's/ +(#|\||>|:::).*//; s/ \|$//')
    done
    ((count >= 40)) || fail "only $count commands were found"
}

test_every_link_leads_to_a_file_and_a_heading() {
    local page link file
    for page in "${pages[@]}"; do
        while read -r link; do
            file=$(dirname "$page")/${link%%#*}
            [[ $link != '#'* ]] || file=$page
            [[ -e $file ]] || fail "$page links to $link"
            [[ $link == *'#'* ]] || continue
            sed -nE 's/^#+ //p' "$file" | tr '[:upper:] ' '[:lower:]-' | tr -cd '[:alnum:]\n-' >headings
            grep -qx -- "${link#*#}" headings || fail "$page links to $link, which has no such heading"
        done < <(grep -oE '\]\([^):]+\)' "$page" | sed -E 's/^..(.*).$/\1/' || true)
    done
}

run_tests
