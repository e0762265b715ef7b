#!/usr/bin/env bash
# Runs the tests with the lowest version of each dependency that pyproject.toml allows.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

git clone -q "$checkout" "$scratch/clone"
cd "$scratch/clone"
"$python" - >../lowest.txt <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["scipy"] + extras["plot"]:
    print(requirement.replace(">=", "=="))
PYTHON
"$python" -m venv ../env
../env/bin/python -m pip install -q --prefer-binary --no-compile -r ../lowest.txt -e ".[test]"
cat ../lowest.txt
../env/bin/python -m pytest -q -n auto
