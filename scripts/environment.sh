# shellcheck shell=sh
# Sourced by scripts/start, scripts/test and .ci/run, each of which stands one folder below the root.

root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
venv=$root/.venv

say() { printf '%s\n' "$@" >&2; }
fail() { say "$@"; exit 2; }

is_recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

find_python() {
    for python in ${PYTHON:+"$PYTHON"} python3 python python3.14 python3.13 python3.12 python3.11; do
        is_recent "$python" && return
    done
    fail "Tradespace needs Python 3.11 or later, and none was found." \
        "Install one, or name it: PYTHON=/path/to/python $0"
}

make_venv() {
    find_python
    "$python" -c 'import ensurepip, venv' 2>/dev/null ||
        fail "$python lacks its venv module. On Debian or Ubuntu, install it with:" \
            "    sudo apt-get install python3-venv"
    say "Making $venv"
    "$python" -m venv --clear "$venv" ||
        fail "Could not make $venv. Check that the folder is writable and the disk not full."
}

# A strict editable install links each file, so it holds until one is added, removed or moved.
fingerprint() {
    (
        cd "$root" && pwd && cat pyproject.toml &&
            find app docs engine models resources samplers -name __pycache__ -prune -o \
                -type f ! -name '.*' -print | LC_ALL=C sort
    ) | cksum
}

# install_tradespace [EXTRA]: installs the checkout into .venv, unless that is already done.
install_tradespace() {
    record=$venv/installed
    target=.${1:+[$1]}
    is_recent "$venv/bin/python" && [ -x "$venv/bin/pip" ] || make_venv
    current=$(fingerprint)
    if [ ! -d "$root/build" ] || ! grep -qsxF "$current" "$record"; then
        printf '%s\n' "$current" >"$record"
    fi
    grep -qxF "$target" "$record" && return
    say "Installing Tradespace and its libraries. The first time takes a minute or two."
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
        --editable "$target" --config-settings editable_mode=strict >&2) ||
        fail "The installation failed, for the reason above. Correct that and run $0 again."
    printf '%s\n' . "$target" >>"$record"
    [ "${1:-}" != dev ] || echo '.[test]' >>"$record" # which it includes
}
