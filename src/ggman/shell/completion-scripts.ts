// Each shell passes the words up to the cursor to `ggman __complete`, and shows the lines that come back.
// Exit code 1 asks for the shell's own completion of file names.
import { COMPLETED_NAMES } from './completed-names.js';

const NAMES = COMPLETED_NAMES.join(' ');

const BASH = `# ggman's completion for bash: eval "$(ggman completion bash)"
_ggman_complete() {
  local words=() word answer index
  # Bash makes words of "=", "@" and ":" too, and replaces only what follows the last of them.
  for ((index = 0; index <= COMP_CWORD; index++)); do
    word=\${COMP_WORDS[index]-}
    if ((index > 0)) && [[ -n $word && ($word == [=@:] || \${COMP_WORDS[index - 1]} == [=@:]) ]]; then
      words[\${#words[@]} - 1]+=$word
    else
      words+=("$word")
    fi
  done
  word=\${words[\${#words[@]} - 1]//\\\\/}
  word=\${word#[\\"\\']}
  words[\${#words[@]} - 1]=$word
  COMPREPLY=()
  if ! answer=$(command ggman __complete "\${words[@]}" 2>/dev/null); then
    compopt -o default 2>/dev/null
    return 0
  fi
  local kept=\${word%"\${word##*[=:]}"}
  while IFS= read -r word; do
    [[ -n $word ]] && COMPREPLY+=("$(printf %q "\${word#"$kept"}")")
  done <<<"$answer"
  return 0
}
if type compopt >/dev/null 2>&1; then
  complete -F _ggman_complete ${NAMES}
else
  # Bash 3.2 cannot ask for file names case by case, so it gets them wherever nothing else fits.
  complete -o default -F _ggman_complete ${NAMES}
fi
`;

const ZSH = `#compdef ${NAMES}
# ggman's completion for zsh: eval "$(ggman completion zsh)"
_ggman() {
  local answer
  if answer=$(command ggman __complete "\${(@Q)words[1,CURRENT-1]}" "\${(Q)PREFIX}" 2>/dev/null); then
    compadd -- \${(f)answer}
  else
    _files
  fi
}
if [[ \${funcstack[1]-} == _ggman ]]; then
  _ggman "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i; }
  compdef _ggman ${NAMES}
fi
`;

const FISH = `# ggman's completion for fish: ggman completion fish | source
function _ggman_complete
    set -l current (commandline -ct | string unescape)
    command ggman __complete (commandline -opc) "$current" 2>/dev/null
    or __fish_complete_path "$current"
end
for name in ${NAMES}
    complete --command $name --erase
    complete --command $name --no-files --arguments '(_ggman_complete)'
end
`;

export const COMPLETION_SCRIPTS: ReadonlyMap<string, string> = new Map([
  ['bash', BASH],
  ['zsh', ZSH],
  ['fish', FISH],
]);
