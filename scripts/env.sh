# Source this to put ROS 2 and the package that make built on the path:  . scripts/env.sh
# shellcheck shell=sh

# A plain sh does not tell a sourced file where it is; there, source it from the project's root.
_tfot_root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE:-$0}")/.." 2>/dev/null && pwd)
[ -f "$_tfot_root/scripts/env.sh" ] || _tfot_root=$PWD

if [ -d "$_tfot_root/.venv" ]; then
  export VIRTUAL_ENV="$_tfot_root/.venv"
  export PATH="$VIRTUAL_ENV/bin:$PATH"
  if [ -d "$VIRTUAL_ENV/share/rclpy" ]; then
    export AMENT_PREFIX_PATH="$VIRTUAL_ENV${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}"
    export CMAKE_PREFIX_PATH="$VIRTUAL_ENV${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}"
  fi
else
  echo "tfot_ros is not set up yet: run make build" >&2
fi

_tfot_install="$_tfot_root/.workspace/install"
if [ -f "$_tfot_install/setup.sh" ]; then
  _tfot_options=$-
  set +u  # colcon's scripts read variables that are not set
  COLCON_CURRENT_PREFIX=$_tfot_install
  . "$_tfot_install/setup.sh"
  case $_tfot_options in *u*) set -u ;; esac
  export PATH="$_tfot_install/tfot_ros/lib/tfot_ros:$PATH"
fi
unset _tfot_root _tfot_install _tfot_options
