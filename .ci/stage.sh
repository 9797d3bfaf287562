# Runs a command, and prints its time. Stages run side by side, so the CPU time is the better guide.
stage() {
  local TIMEFORMAT="== $1: %0R s, and of CPU time %0U + %0S s"
  shift
  # In a subshell, the times leave out other stages that end meanwhile.
  (time "$@")
}
