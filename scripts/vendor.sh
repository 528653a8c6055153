#!/usr/bin/env bash
# Refreshes static/vendor from the libraries' npm packages. Needed only to change a version.
set -euo pipefail
vendor="$(cd "$(dirname "$0")/.." && pwd)/static/vendor"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT

copy() {
    local folder="$1" package="$2"
    shift 2
    rm -rf "$work/package" "${vendor:?}/$folder"
    mkdir -p "$vendor/$folder"
    tar -xzf "$work/$(npm pack --silent --pack-destination "$work" "$package")" -C "$work"
    cp "$work/package/LICENSE" "$vendor/$folder/"
    for file in "$@"; do
        # The source maps are not shipped, so their comments would only cause failed requests.
        sed -E 's#/[/*]\# sourceMappingURL=.*$##' "$work/package/$file" >"$vendor/$folder/$(basename "$file")"
    done
}

copy bootstrap bootstrap@5.3.9 dist/css/bootstrap.min.css dist/js/bootstrap.bundle.min.js
copy htmx htmx.org@2.0.11 dist/htmx.min.js
copy tabulator tabulator-tables@6.7.1 dist/css/tabulator.min.css dist/js/tabulator_esm.min.js
copy joint @joint/core@4.3.3 dist/joint.min.js
copy dagre @dagrejs/dagre@3.1.5 dist/dagre.min.js
