# shellcheck shell=bash
# Completes met-intercept's commands, flags and their choices, all of which it reads from the help.

_met_intercept_words() {
  local program=${1/#\~\//$HOME/} current=$2 previous=$3
  if ((COMP_CWORD == 1)); then
    printf '%s\n' --help --version
    "$program" --help | sed -nE 's/^  ([a-z]+) .*/\1/p'
  elif [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]]; then
    return
  elif [[ "$current" == -* ]]; then
    "$program" "${COMP_WORDS[1]}" --help | sed -nE 's/^ {2,10}(-[a-z], *)?(--[a-z-]+).*/\2/p'
  elif [[ "$previous" =~ ^--[a-z-]+$ ]]; then
    "$program" "${COMP_WORDS[1]}" --help |
      sed -nE "s/^ {2,10}(-[a-z], *)?$previous +([a-z]+(\|[a-z]+)+).*/\2/p" | tr '|' '\n'
  fi
}

_met_intercept() {
  mapfile -t COMPREPLY < <(compgen -W "$(_met_intercept_words "$@" 2>/dev/null)" -- "$2")
}

# With no words to offer, bash completes file names.
complete -o default -F _met_intercept met-intercept
