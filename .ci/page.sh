# Sourced by the scripts that try the installing commands of the manual.

# Enters a new clone of HEAD, in $scratch, which is removed at exit. With KEEP=1 it stays, for a look
# at what failed.
enter_clone() {
    export SCMA_PEER_DATA=${SCMA_PEER_DATA:-$PWD/../shared/peers}
    scratch=$(mktemp -d)
    echo "working in $scratch"
    [[ ${KEEP-} ]] || trap 'rm -rf "$scratch"' EXIT
    git clone --quiet . "$scratch/gr-scma"
    cd "$scratch/gr-scma"
}

# commands_of NAME PAGE prints the commands of each block that follows `<!-- run by .ci/NAME -->`.
commands_of() {
    awk -v mark="<!-- run by .ci/$1 -->" '
        $0 == mark { marked = 1 }
        /^```/ { if (inside) marked = 0; inside = marked; next }
        inside && (sub(/^\$ /, "") || continued) { print; continued = /\\$/; found = 1 }
        END { exit !found }
    ' "$2"
}

# Runs them in this shell, as a reader would, and stops at the first that fails. Without -r, `read`
# joins continued lines.
follow() {
    local commands command
    commands=$(commands_of "$@")
    while read -u 3 command; do
        printf '\n$ %s\n' "$command"
        eval "$command"
    done 3<<<"$commands"
}
