# How a script inside git talks to ggman. This is put in front of ssh.sh and of credential-helper.sh.
# The message format is described in ../messages.ts.
#
# Set by ggman:
#   gg_folder   the private folder of the run, which holds the named pipe "bell"
#   gg_command  the number of the git command that this script runs under
#
# printf and read are shell builtins, so a secret is never in a file or in a program's arguments.

# Opens descriptor 3 for requests and descriptor 4 for replies, and tells ggman about them.
# Fails if ggman has ended, as it may have for a hook that runs on in the background.
gg_connect() {
  [ -p "$gg_folder/bell" ] || return
  command -p mkfifo "$gg_folder/$$.request" "$gg_folder/$$.reply" 2>/dev/null || return
  # Opening a pipe for both reading and writing never blocks.
  exec 3<>"$gg_folder/$$.request" 4<>"$gg_folder/$$.reply"
  echo "$$ $gg_command" 1<>"$gg_folder/bell"
}

# gg_field NAME VALUE...: sends one field of a request for each value.
gg_field() {
  gg_name=$1
  shift
  printf "$gg_name=%s\\0" "$@" >&3
}

# Ends the request, and reads the reply. Sets gg_next, and gg_ssh_options if the reply has them.
gg_send() {
  printf '\0' >&3
  # In a UTF-8 locale, bash would misread a password that is not UTF-8.
  while LC_ALL=C IFS= read -r gg_line <&4; do
    case $gg_line in
      stdout=*) printf '%s\n' "${gg_line#*=}" ;;
      stderr=*) printf '%s\n' "${gg_line#*=}" >&2 ;;
      ssh-options=*) gg_ssh_options=${gg_line#*=} ;;
      next=*) gg_next=${gg_line#*=}; return ;;
    esac
  done
  gg_next=fall-back
}
