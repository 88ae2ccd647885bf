# Runs each argument as a line of shell, in order, and stops at the first that fails.
# uninterrupted.ts starts this script in a session of its own, where signals to ggman do not reach it.
#
# Standard output has all that the steps print, a line "ggman-step-done" after each step that
# succeeds, and a line "ggman-steps-end". The end of the output cannot serve as that last sign,
# because a hook may leave a process in the background that keeps the pipe open.

# A write beyond "ulimit -f" then fails like any other, and does not kill git while it holds a lock.
trap '' XFSZ

run_steps() {
  for step in "$@"; do
    (eval "$step") </dev/null 2>&1 || break
    printf '\nggman-step-done\n'
  done
  printf '\nggman-steps-end\n'
}

# If ggman has ended, a write to it kills the writer. That must not be git, so cat takes the risk,
# and a second cat reads what is left.
run_steps "$@" | { cat || cat >/dev/null; }
