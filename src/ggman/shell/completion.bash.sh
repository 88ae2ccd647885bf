# ggman's completion for bash: eval "$(ggman completion bash)"
_ggman_complete() {
  local words=() word answer index

  # Bash splits words at "=", "@" and ":" too. Join those parts again.
  for ((index = 0; index <= COMP_CWORD; index++)); do
    word=${COMP_WORDS[index]-}
    if ((index > 0)) && [[ -n $word && ($word == [=@:] || ${COMP_WORDS[index - 1]} == [=@:]) ]]; then
      words[${#words[@]} - 1]+=$word
    else
      words+=("$word")
    fi
  done

  # Take the backslashes and an opening quote off the word at the cursor.
  word=${words[${#words[@]} - 1]//\\/}
  word=${word#[\"\']}
  words[${#words[@]} - 1]=$word

  # ggman prints the completions, or fails to ask for file names.
  COMPREPLY=()
  if ! answer=$(command ggman __complete "${words[@]}" 2>/dev/null); then
    compopt -o default 2>/dev/null
    return 0
  fi

  # Bash replaces only what follows the last "=" or ":", so leave out what comes before.
  local kept=${word%"${word##*[=:]}"}
  while IFS= read -r word; do
    [[ -n $word ]] && COMPREPLY+=("$(printf %q "${word#"$kept"}")")
  done <<<"$answer"
  return 0
}

if type compopt >/dev/null 2>&1; then
  complete -F _ggman_complete @COMMANDS@
else
  # Bash 3.2 has no compopt to ask for file names, so it gets them wherever nothing else fits.
  complete -o default -F _ggman_complete @COMMANDS@
fi
