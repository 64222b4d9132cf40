# Sourced by the other scripts. `environment EXTRAS` leaves .venv with the project and those extras, on the PATH.
# PYTHON chooses the interpreter, and GPU_HLRP_EXTRAS adds extras, such as cuda13.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

environment() {
  local venv="$root/.venv" extras
  extras=$(echo "$1" "${GPU_HLRP_EXTRAS:-}" | xargs | tr ' ' ,)
  local stamp="$venv/installed-${extras:-base}" wanted
  wanted="$root $(cksum <"$root/pyproject.toml")"
  if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
    echo "Installing into $venv" >&2
    [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root${extras:+[$extras]}" >&2
    echo "$wanted" >"$stamp"
  fi
  # Where Python may not write its bytecode as it goes, each start would compile our source anew.
  "$venv/bin/python" -m compileall -q "$root/gpu_hlrp" >/dev/null || true
  export PATH="$venv/bin:$PATH"
}
