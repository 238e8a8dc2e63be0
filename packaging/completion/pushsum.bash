# shellcheck shell=bash
# Completion for pushsum. It reads --help, so it knows whatever the program does.

_pushsum() {
  local word=${COMP_WORDS[COMP_CWORD]} command=("$1") typed help subcommands='' options
  for typed in "${COMP_WORDS[@]:1:COMP_CWORD-1}" ''; do
    help=$("${command[@]}" --help 2>/dev/null)
    subcommands=$(sed -nE '/^Subcommands:/,/^Examples:/s/^  ([a-z][a-z-]*).*/\1/p' <<<"$help")
    if [ -z "$typed" ] || ! grep -qxF -- "$typed" <<<"$subcommands"; then break; fi
    command+=("$typed")
  done
  options=$(sed -nE 's/^  (-[a-z],)?(--[a-z-]+).*/\2/p' <<<"$help")
  # With no match, the shell offers file names.
  if [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$options" -- "$word")
  else
    mapfile -t COMPREPLY < <(compgen -W "$subcommands" -- "$word")
  fi
}

complete -o default -F _pushsum pushsum
