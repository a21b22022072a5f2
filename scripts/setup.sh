#!/usr/bin/env bash
# Fill .venv with all that the project needs: on top of ROS 2 if one is sourced, else with ROS 2.
# WHEELS=jazzy or kilted chooses which, and is remembered.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}

missing() { echo "tfot_ros needs $1" >&2; exit 1; }
command -v "$python" >/dev/null || missing "Python 3.10 or later (sudo apt install python3)"
command -v c++ >/dev/null || missing "a C++ compiler (sudo apt install g++)"
"$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' || missing "Python 3.10 or later"
"$python" -c 'import ensurepip, venv' 2>/dev/null || missing "venv (sudo apt install python3-venv)"
headers=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
[ -f "$headers/Python.h" ] || missing "Python's headers (sudo apt install python3-dev)"

wheels=${WHEELS:-$(cat .venv/.wheels 2>/dev/null || echo kilted)}
case $wheels in jazzy | kilted) ;; *) missing "WHEELS to be jazzy or kilted, not $wheels" ;; esac

pip=(.venv/bin/python -m pip install --quiet --disable-pip-version-check)
make_venv() {
  "$python" -m venv "$@" .venv
  # Ubuntu 22.04's pip builds with the system's setuptools, which is too old for pyproject.toml:
  # it would install an empty "UNKNOWN" package, and no dependency.
  "${pip[@]}" "pip>=23"
}
wanted=(. -r scripts/requirements-check.txt)
command -v cmake >/dev/null || wanted+=("cmake<4")
if [ -n "${ROS_DISTRO:-}" ] && "$python" -c 'import rclpy' 2>/dev/null; then
  [ -z "${WHEELS:-}" ] || missing "a shell with no ROS 2 sourced for WHEELS=$WHEELS"
  echo "Setting up .venv on ROS 2 $ROS_DISTRO"
  make_venv --system-site-packages
  # ROS was compiled against the system's NumPy.
  wanted+=("numpy==$("$python" -c 'import numpy; print(numpy.__version__)')")
  "$python" -c 'import colcon_ros' 2>/dev/null || wanted+=(colcon-common-extensions)
  "${pip[@]}" "${wanted[@]}"
else
  [ "$(uname -sm)" = "Linux x86_64" ] || missing "ROS 2 sourced: its wheels are for x86-64 Linux"
  "$python" -c 'import sys; sys.exit(sys.version_info >= (3, 14))' ||
    missing "ROS 2 sourced, or Python 3.10 to 3.13 for its wheels (make PYTHON=python3.12)"
  echo "Setting up .venv with ROS 2 $wheels from wheels; this takes a few minutes, once"
  make_venv
  echo "$wheels" >.venv/.wheels
  "${pip[@]}" "${wanted[@]}" -r "scripts/requirements-$wheels.txt"
  # The wheels' CMake files name the include folders of the machine that built them.
  numpy=$(.venv/bin/python -c 'import numpy; print(numpy.get_include())')
  sed -i -E "s#/opt/python/[^;\"]*/numpy/_?core/include#$numpy#g
             s#/opt/python/[^;\"]*/include/python3[.0-9]*#$headers#g" \
    .venv/share/*/cmake/*Export.cmake
  touch .venv/local_setup.{sh,bash,zsh}  # colcon warns of a prefix without them
fi
.venv/bin/python -I -c 'from importlib import metadata; metadata.version("tfot_ros")' 2>/dev/null ||
  missing "a pip that reads pyproject.toml: this one installed neither it nor its dependencies"
# Only its dependencies were wanted: colcon installs the package itself, with its messages.
.venv/bin/python -m pip uninstall --quiet --yes tfot_ros
rm -rf build/lib* build/temp.* build/bdist.* tfot_ros.egg-info
rmdir build 2>/dev/null || true
