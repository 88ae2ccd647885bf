#compdef @COMMANDS@
# ggman's completion for zsh: eval "$(ggman completion zsh)"
_ggman() {
  local answer
  # ggman gets the words without their quotes. It prints the completions, or fails to ask for file names.
  if answer=$(command ggman __complete "${(@Q)words[1,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null); then
    compadd -- ${(f)answer}
  else
    _files
  fi
}

if [[ ${funcstack[1]-} == _ggman ]]; then
  # This script was saved as _ggman in $fpath, and zsh has loaded it to complete a word.
  _ggman "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i; }
  compdef _ggman @COMMANDS@
fi
