# ggman's shell functions, for fish: ggman shellrc fish | source
# "string collect" keeps a path with a line break in one piece.

function ggdo --description 'Run a command on the path of the best match'
    if test (count $argv) -lt 2
        echo 'usage: ggdo PATTERN COMMAND [ARG...]' >&2
        return 4
    end
    set -l found (command ggman __best "$argv[1]" | string collect)
    test -n "$found"; or return 1
    printf '%s\n' $found
    $argv[2..-1] $found
end

# _ggman_open PROGRAM [PATTERN [ARG...]]: as ggdo, but without a pattern it opens the picker.
function _ggman_open
    if test (count $argv) -gt 1
        ggdo $argv[2] $argv[1] $argv[3..-1]
        return
    end
    set -l found (command gg-scan --worktrees | command gg-pick --format '{path}')
    set -l code $status
    test -n "$found"; or return $code
    set found (string join \n -- $found | string collect)
    printf '%s\n' $found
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

# _ggman_show PATH: shows the last commit there, without its patch.
function _ggman_show
    command git -C $argv[1] --no-pager show --no-patch HEAD
end

function ggshow --description 'Show the last commit of the best match'
    _ggman_open _ggman_show $argv[1]
end

function ggclone --description 'Clone a repository if need be, and change into it'
    set -l found
    if test (count $argv) -eq 1
        # The final $ asks for a remote that ends so, and turns off fuzzy matching.
        set found (command ggman --for "$argv[1]\$" ls --one 2>/dev/null | string collect)
    end
    if test -z "$found"
        set found (command ggman clone --force $argv)
        or return
        set found (string join \n -- $found | string collect)
    end
    printf '%s\n' $found
    cd $found
end

# gg is short for ggdo, unless the name is taken.
if not type -q gg
    function gg --wraps ggdo
        ggdo $argv
    end
end
