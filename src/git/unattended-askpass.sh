#!/bin/sh
# The askpass program of an ssh that has nobody to ask (see unattended.ts). Its argument is the prompt.
#
# When ssh cannot read a password, it sends an empty one, three times over. Servers count those, and may lock
# the account. Failing here would have the same effect, so this script ends the ssh that started it.

prompt=$1

# A wrapper such as sshpass gives ssh a terminal of its own, and answers there.
if [ -z "$SSH_ASKPASS_PROMPT" ] && (: </dev/tty) 2>/dev/null; then
  stty -echo </dev/tty
  printf '%s' "$prompt" >/dev/tty
  IFS= read -r answer </dev/tty
  stty echo </dev/tty
  printf '%s\n' "$answer"
  exit
fi

case $prompt in
  # These are ssh's prompts for the methods "password" and "keyboard-interactive".
  *"'s password: " | "("*@*") "*)
    echo "Permission denied (the server asks for a password, and nothing can prompt here)." >&2
    kill "$PPID"
    ;;
esac

# No other answer goes to a server. Ssh then skips a key with a passphrase, or refuses an unknown host.
exit 1
