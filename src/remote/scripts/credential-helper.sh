# The only credential helper that the git of a transfer knows. It hands each request to ggman
# (../credentials.ts), which asks the user's own helpers. Git calls it with "get", "store" or "erase".
#
# Set by ggman:
#   gg_our_config  the part of GIT_CONFIG_PARAMETERS that hides the user's helpers and adds this one

gg_credential_helper() {
  gg_action=$1
  case $gg_action in
    get) gg_verb=fill ;;
    store) gg_verb=approve ;;
    erase) gg_verb=reject ;;
    *) exit ;;
  esac

  # Takes our settings out, so that "git credential" sees the user's helpers and cannot call this one again.
  # A setting without meaning fills the gap, because git accepts no stray space in the list.
  case $GIT_CONFIG_PARAMETERS in
    *"$gg_our_config"*) ;;
    *) exit ;;
  esac
  gg_before=${GIT_CONFIG_PARAMETERS%%"$gg_our_config"*}
  gg_after=${GIT_CONFIG_PARAMETERS#*"$gg_our_config"}
  GIT_CONFIG_PARAMETERS="$gg_before'ggman.login=1'$gg_after"

  # The lines of git's request become the positional parameters.
  set --
  while LC_ALL=C IFS= read -r gg_line; do
    set -- "$@" "$gg_line"
  done

  if gg_connect; then
    gg_field type "credential-$gg_action"
    gg_field cwd "$PWD"
    gg_field git-dir "$GIT_DIR"
    gg_field config "$GIT_CONFIG_PARAMETERS"
    gg_field line "$@"
    gg_send
    [ "$gg_next" = fall-back ] || exit 0
  fi

  # Without ggman, do what git would have done.
  printf '%s\n' "$@" | git credential "$gg_verb" || echo quit=1
}

# Git appends the action to this line.
gg_credential_helper
