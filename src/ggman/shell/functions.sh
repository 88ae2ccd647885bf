# ggman's shell functions, for bash, dash and zsh: eval "$(ggman shellrc)"
# They end with "return", never with "exit", which would close your shell.

# _ggman_best PATTERN: prints the path of the repository or worktree that matches best.
_ggman_best() {
  local found
  # Only the output counts, so that one unreadable repository elsewhere does no harm.
  found="$(command ggman __best "$1")" || :
  [ -n "$found" ] || return 1
  printf '%s\n' "$found"
}

# ggdo PATTERN COMMAND [ARG...]: runs COMMAND with the path of the best match as its last argument.
ggdo() {
  local found
  if [ "$#" -lt 2 ]; then
    echo 'usage: ggdo PATTERN COMMAND [ARG...]' >&2
    return 4
  fi
  found="$(_ggman_best "$1")" || return 1
  shift
  printf '%s\n' "$found"
  "$@" "$found"
}

# _ggman_open PROGRAM [PATTERN [ARG...]]: as ggdo, but without a pattern it opens the picker.
_ggman_open() {
  local program="$1" found code
  shift
  if [ "$#" -eq 0 ]; then
    found="$(command gg-scan --worktrees | command gg-pick --format '{path}')"
    code=$?
    [ -n "$found" ] || return "$code"
  else
    found="$(_ggman_best "$1")" || return 1
    shift
  fi
  printf '%s\n' "$found"
  "$program" "$@" "$found"
}

# _ggman_show PATH: shows the last commit there, without its patch.
_ggman_show() { command git -C "$1" --no-pager show --no-patch HEAD; }

# ${1+"$1"} is the first argument if there is one, and otherwise no word at all.
ggcd() { _ggman_open cd ${1+"$1"}; }
ggcode() { _ggman_open code "$@"; }
ggcursor() { _ggman_open cursor "$@"; }
ggshow() { _ggman_open _ggman_show ${1+"$1"}; }

# ggclone URL [ARG...]: changes into the clone of URL, and clones it first if there is none.
ggclone() {
  local found=
  if [ "$#" -eq 1 ]; then
    # The final $ asks for a remote that ends so, and turns off fuzzy matching.
    found="$(command ggman --for "$1\$" ls --one 2>/dev/null)" || :
  fi
  [ -n "$found" ] || found="$(command ggman clone --force "$@")" || return
  printf '%s\n' "$found"
  cd "$found"
}

# gg is short for ggdo, unless the name is taken. "eval" keeps an alias of that name from breaking the definition.
command -v gg >/dev/null 2>&1 || eval 'gg() { ggdo "$@"; }'
