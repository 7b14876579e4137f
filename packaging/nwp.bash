# Bash completion for nwp. It reads the commands, the options and their values from --help.
# shellcheck shell=bash

_nwp_words() {
  mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

_nwp() {
  local program=${1/#\~/$HOME} word=$2 previous=$3 command=${COMP_WORDS[1]} help values rules='' each
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    _nwp_words "--help --version $("$program" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p')" "$word"
    return
  fi

  for each in "${COMP_WORDS[@]:2:COMP_CWORD-2}"; do
    if [[ $each == *.nwp ]]; then rules=$each; fi
  done
  help=$("$program" "$command" --help 2>/dev/null)
  if [[ $command == run && $rules ]]; then
    # A monitor has the options of `show` that are about reading, and these. Asking it would compile it.
    help+=$'\n'$("$program" show --help | grep -v -e --nodes -e --with)
    help+=$'\n  --output {text,json,junit}\n  --report FILE\n  --all\n  --early-exit\n  --allow-empty\n  --keep-going'
    help+=$'\n  --cache-bytes N\n  --version\n  --strict\n  --violations-only\n  --output-file FILE'
    help+=$(printf '\n  --%s' exec listen quiet-time max-trace-age max-held-bytes max-history-bytes max-request-bytes \
      request-timeout token-file no-token allow-origin save max-saved-bytes forward kafka topic group kafka-config \
      verdict-topic until-end max-remembered-bytes jobs)
  fi

  # Bash splits `--emit=lib` into three words.
  if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
  if [[ $previous == --input ]]; then
    values=$(sed -n 's/^  --input FORMAT *//p' <<<"$help" | sed 's/ or / /')
  elif [[ $previous =~ ^--[a-z-]+$ ]]; then
    values=$(sed -n "s/^  $previous [A-Z:]*{\([^}]*\)}.*/\1/p" <<<"$help")
  fi

  if [[ ${values:-} ]]; then
    _nwp_words "${values//,/ }" "$word"
  elif [[ $word == -* ]]; then
    _nwp_words "$(sed -n 's/^  \(-[a-z],\)\?\(--[a-z-]*\).*/\2/p' <<<"$help" | sort -u)" "$word"
  elif [[ $previous != -* && $command != show && ! ($command == run && $rules) ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -X '!*.nwp' -- "$word")
  fi
}

complete -o default -F _nwp nwp
