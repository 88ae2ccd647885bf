# The start of the reaper's input (see reaper.ts). The lines after it add and remove tasks:
#
#   task7='rm -rf /tmp/x'; last_task=7
#   unset task7
#
# The shell exits when its input ends, which is when ggman has ended, in whatever way.

last_task=0

# Runs the tasks that are left, newest first, so that a folder goes after all that used it.
run_tasks() {
  while [ "$last_task" -gt 0 ]; do
    eval "task=\${task$last_task-}"
    eval "$task"
    last_task=$((last_task - 1))
  done
}

trap run_tasks EXIT
