#!/usr/bin/env bash
# Prints docs/keys.md from the program's own parameter tables:  docs/keys.sh build/sturnus > docs/keys.md
set -euo pipefail
sturnus=$1

cat <<'END'
# Scene keys

This page lists every key of a scene, with its default, range and unit. A model may have its own defaults for the common
sections, and this prints the values in force:

```sh
sturnus scene boids --set boids.cohesion=3
```

`docs/keys.sh` makes the page from the program's own tables.
END

{
    for model in $("$sturnus" scene starling | sed -n 's/^# The rules that the birds follow (\(.*\))$/\1/p' | sed 's/,//g; s/ or rule//'); do
        "$sturnus" scene <(printf '[flock]\nmodel = %s\n' "$model")
    done
    "$sturnus" scene starling --set obstacle.NAME.shape=sphere --set predator.NAME.hunts=false \
        --set keyframe.NAME.time=0 --set waypoint.NAME.time=0 --set shape.NAME.width=200 \
        --set party.NAME.share=0.1 --set stoop.NAME.time=30
} | awk '
    /^# / { comment = substr($0, 3); next }
    /^\[/ { fresh = !seen[$0]++
            keyframe = /keyframe/
            also = keyframe ? " It also takes the camera keys from `azimuth` to `roll`." : ""
            if (fresh) printf "\n## %s\n\n%s.%s\n\n| Key | Default | Range | Meaning |\n|---|---|---|---|\n", $0, comment, also
            next }
    keyframe && $1 != "time" { next }
    fresh && / = / { match(comment, / \([^(]*\)$/)
                     printf "| `%s` | %s | %s | %s |\n", $1, substr($0, index($0, "=") + 2),
                            substr(comment, RSTART + 2, RLENGTH - 3), substr(comment, 1, RSTART - 1) }'
