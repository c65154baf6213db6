# Sourced by the scripts beside it: `use_environment [EXTRAS [PIP_OPTION]...]` makes .venv in the
# checkout and enters it.

use_environment() {
    cd "$(dirname "${BASH_SOURCE[0]}")/.."
    local python=${PYTHON:-python3} extras=${1:-}
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "Sureseed needs Python 3.11 or later; name one in PYTHON" >&2
        exit 1
    fi
    [ -x .venv/bin/pip ] || "$python" -m venv .venv
    local installed=".venv/installed-$extras.toml"
    if ! cmp -s pyproject.toml "$installed"; then
        echo "Installing into .venv" >&2
        .venv/bin/pip install --quiet --disable-pip-version-check "${@:2}" --editable ".${extras:+[$extras]}"
        cp pyproject.toml "$installed"
    fi
    unset PYTHONDONTWRITEBYTECODE  # an installed copy has its byte code, and start-up is timed
    export PATH="$PWD/.venv/bin:$PATH"
}
