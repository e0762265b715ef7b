#!/usr/bin/env bash
# Installs the committed tree as an sdist, a wheel and a git URL, with and without a C compiler,
# each into a clean environment outside the checkout, and runs the main job there.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone -q "$checkout" clone
"$python" -m venv builder
builder/bin/python -m pip install -q --prefer-binary build
builder/bin/python -m build --outdir dist clone >build.log 2>&1 || { cat build.log; exit 1; }

check() {
    local source=$1 compiler=$2 expected=$3
    rm -rf env
    "$python" -m venv env
    CC=$compiler env/bin/python -m pip install -q --prefer-binary --no-cache-dir --no-compile "$source"
    env/bin/lazytower "exp(sin(x))/(1+x^2)" --at 0.5 -n 20 >table.txt
    grep -q "^ *20 " table.txt
    env/bin/python - "$expected" <<'PYTHON'
import sys

import lazytower as lt
from lazytower.engine.evaluate.kernel.schedule import kernel

assert (kernel is not None) == (sys.argv[1] == "kernel")
f = lambda x: lt.exp(lt.sin(x)) / (1 + x * x)
assert abs(lt.taylor(f, 0.5, 1000)[1000] / lt.taylor(f, 0.5, 1000, digits=20)[1000] - 1) < 1e-10
assert abs(lt.compile(f, 20)([0.5])[20, 0] / lt.derivative(f, 0.5, 20) - 1) < 1e-10
assert abs(lt.derivative(lt.gamma, __import__("numpy").ones(2))[0] + 0.5772156649015329) < 1e-12
w = lt.Tower(0, lambda: lt.exp(-w) / (1 + w))
assert w.derivative(100) == (-100) ** 99
PYTHON
    echo "ok: $(basename "$source"), CC=$compiler: $(env/bin/lazytower --version)"
}

# `false` stands in for a missing compiler. A wheel needs none.
check dist/*.whl cc kernel
check dist/*.whl false kernel
check dist/*.tar.gz cc kernel
check dist/*.tar.gz false reference
check "git+file://$scratch/clone" cc kernel
check "git+file://$scratch/clone" false reference
