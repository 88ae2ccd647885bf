// The functions of `ggman shellrc`. They end with `return`, never `exit`, which would close the user's shell.

export const POSIX_FUNCTIONS = `# ggman's shell functions, for bash, dash and zsh: eval "$(ggman shellrc)"

# Prints the best match. One unreadable repository elsewhere does not stop it.
_ggman_best() {
  local found
  found="$(command ggman --for "$1" ls --one)" || :
  [ -n "$found" ] || return 1
  printf '%s\\n' "$found"
}

ggdo() {
  local found
  if [ "$#" -lt 2 ]; then
    echo 'usage: ggdo PATTERN COMMAND [ARG...]' >&2
    return 4
  fi
  found="$(_ggman_best "$1")" || return 1
  shift
  printf '%s\\n' "$found"
  "$@" "$found"
}

# With no pattern, a person chooses. Further arguments go before the path.
_ggman_open() {
  local program="$1" found code
  shift
  if [ "$#" -eq 0 ]; then
    found="$(command gg-scan | command gg-pick --format '{path}')"
    code=$?
    [ -n "$found" ] || return "$code"
  else
    found="$(_ggman_best "$1")" || return 1
    shift
  fi
  printf '%s\\n' "$found"
  "$program" "$@" "$found"
}

_ggman_show() { command ggman --for "$1" exec --no-repo git -c core.pager= show --no-patch HEAD; }

ggcd() { _ggman_open cd \${1+"$1"}; }
ggcode() { _ggman_open code "$@"; }
ggcursor() { _ggman_open cursor "$@"; }
ggshow() { _ggman_open _ggman_show \${1+"$1"}; }

ggclone() {
  local found=
  if [ "$#" -eq 1 ]; then
    found="$(command ggman --for "$1\\$" ls --one 2>/dev/null)" || :
  fi
  [ -n "$found" ] || found="$(command ggman clone --force "$@")" || return
  printf '%s\\n' "$found"
  cd "$found"
}

command -v gg >/dev/null 2>&1 || eval 'gg() { ggdo "$@"; }'
`;

export const FISH_FUNCTIONS = `# ggman's shell functions, for fish: ggman shellrc fish | source

function ggdo --description 'Run a command on the path of the best match'
    if test (count $argv) -lt 2
        echo 'usage: ggdo PATTERN COMMAND [ARG...]' >&2
        return 4
    end
    set -l found (command ggman --for "$argv[1]" ls --one | string collect)
    test -n "$found"; or return 1
    printf '%s\\n' $found
    $argv[2..-1] $found
end

# With no pattern, a person chooses. Further arguments go before the path.
function _ggman_open
    if test (count $argv) -gt 1
        ggdo $argv[2] $argv[1] $argv[3..-1]
        return
    end
    set -l found (command gg-scan | command gg-pick --format '{path}')
    set -l code $status
    test -n "$found"; or return $code
    set found (string join \\n -- $found | string collect)
    printf '%s\\n' $found
    $argv[1] $found
end

function ggcd --description 'Change into the best match'
    _ggman_open cd $argv[1]
end

function ggcode --description 'Open the best match in VS Code'
    _ggman_open code $argv
end

function ggcursor --description 'Open the best match in Cursor'
    _ggman_open cursor $argv
end

function _ggman_show
    command ggman --for $argv[1] exec --no-repo git -c core.pager= show --no-patch HEAD
end

function ggshow --description 'Show the last commit of the best match'
    _ggman_open _ggman_show $argv[1]
end

function ggclone --description 'Clone a repository if need be, and change into it'
    set -l found
    if test (count $argv) -eq 1
        set found (command ggman --for "$argv[1]\\$" ls --one 2>/dev/null | string collect)
    end
    if test -z "$found"
        set found (command ggman clone --force $argv)
        or return
        set found (string join \\n -- $found | string collect)
    end
    printf '%s\\n' $found
    cd $found
end

if not type -q gg
    function gg --wraps ggdo
        ggdo $argv
    end
end
`;
