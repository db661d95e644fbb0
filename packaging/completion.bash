# shellcheck shell=bash
# Bash completion for sturnus. It asks the program, so it never falls behind.
_sturnus() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} choices=
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$program" --help | awk '/^Commands/ { on = 1; next } !NF { on = 0 } on { print $1 }')"
    elif [[ $word == -* ]]; then
        choices=$("$program" "$command" --help 2>/dev/null | grep -oE '^ +(-., )?--[a-z-]+' | grep -oE -- '--[a-z-]+')
    elif [[ $previous == --set ]]; then
        local scene=${COMP_WORDS[2]}
        [[ $scene != -* ]] || scene=murmuration
        choices=$("$program" scene "$scene" 2>/dev/null | awk -F '[][ ]' '/^\[/ { section = $2 } /^[a-z]/ { print section "." $1 "=" }')
        compopt -o nospace 2>/dev/null || true
    elif [[ $previous == --* ]]; then
        choices=$("$program" "$command" --help 2>/dev/null | awk -v name="$previous" '$1 == name && $2 ~ /^[a-z0-9|-]+$/ && $2 ~ /[|]/ { gsub(/[|]/, " ", $2); print $2 }')
    elif ((COMP_CWORD == 2)) && [[ $command =~ ^(view|render|run|scene)$ ]]; then
        choices=$("$program" scene | awk '{ print $1 }')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _sturnus sturnus
