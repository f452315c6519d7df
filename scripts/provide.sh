# Installs a system package where no password is needed; otherwise prints the command and stops.
provide() {
  local what=$1 apt=$2 dnf=$3 brew=$4 command sudo=""
  [ "$(id -u)" = 0 ] || sudo="sudo "
  if command -v apt-get >/dev/null; then
    command="${sudo}apt-get update && ${sudo}apt-get install -y $apt"
  elif command -v dnf >/dev/null; then
    command="${sudo}dnf install -y $dnf"
  elif command -v brew >/dev/null; then
    command="brew install $brew" sudo=""
  else
    echo "$what is missing. Install it with your system's package manager (Debian calls it: $apt)." >&2
    exit 1
  fi
  if [ -z "$sudo" ] || sudo -n true 2>/dev/null; then
    echo "Installing $what..."
    DEBIAN_FRONTEND=noninteractive sh -c "$command" >/dev/null && return
  fi
  printf '%s is missing. Run this, and then try again:\n  %s\n' "$what" "$command" >&2
  exit 1
}
