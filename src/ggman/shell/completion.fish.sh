# ggman's completion for fish: ggman completion fish | source
function _ggman_complete
    set -l current (commandline -ct | string unescape)
    # ggman prints the completions, or fails to ask for file names.
    command ggman __complete (commandline -opc) "$current" 2>/dev/null
    or __fish_complete_path "$current"
end

for name in @COMMANDS@
    complete --command $name --erase
    complete --command $name --no-files --arguments '(_ggman_complete)'
end
