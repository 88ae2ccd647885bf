# The ssh command of a transfer. It asks ggman (../ssh-sessions.ts) which options to add, and runs the user's
# own ssh with them. Git's data flows straight through that ssh, and never through ggman.
#
# Set by ggman:
#   gg_ssh          the user's ssh command for the repository, as shell code
#   gg_repository   that repository's folder; empty if GIT_SSH_COMMAND chose gg_ssh for all repositories
#   gg_default_ssh  the ssh command for a repository without core.sshCommand

# In another folder, as for a submodule or a hook, another core.sshCommand may hold.
if [ -n "$gg_repository" ] && ! [ . -ef "$gg_repository" ]; then
  gg_ssh=$(git config core.sshCommand) || gg_ssh=$gg_default_ssh
fi

gg_next=fall-back
if gg_connect; then
  gg_field type ssh-start
  gg_field cwd "$PWD"
  gg_field ssh "$gg_ssh"
  gg_field arg "$@"
  gg_send
fi

# Without ggman, or for a call that it does not know, do what git would have done.
if [ "$gg_next" = fall-back ]; then
  eval "$gg_ssh \"\$@\""
  exit
fi

# If the server turned the session away, ggman has ssh run again. Git sees only the last run.
while [ "$gg_next" = run-ssh ]; do
  eval "$gg_ssh $gg_ssh_options \"\$@\""
  gg_code=$?
  gg_field type ssh-exit
  gg_field code "$gg_code"
  gg_send
done

[ "$gg_next" != fail ] || exit 255
exit "$gg_code"
