# Completion for tfcictl and tfcid. It reads their --help, so it cannot fall behind them.
# shellcheck shell=bash

# The words that may follow "$@" as the next word of a command's name.
_tfcid_commands() {
    local program=$1
    shift
    "$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([^[:upper:]]*\).*/\1/p' |
        sed -n "s/^${1:+$* }\([a-z-]\+\).*/\1/p" | sort -u
}

_tfcid() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command=("${COMP_WORDS[0]/#\~/$HOME}") choices
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    while choices=$(_tfcid_commands "${command[@]}") && [[ $choices ]] && ((${#command[@]} < COMP_CWORD)); do
        grep -qxFe "${COMP_WORDS[${#command[@]}]}" <<<"$choices" || return 0
        command+=("${COMP_WORDS[${#command[@]}]}")
    done
    if [[ -z $choices && $current == -* ]]; then
        choices="--help $("${command[@]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z0-9-]\+\).*/\1/p')"
    elif [[ -z $choices && $previous =~ ^--[a-z0-9-]+$ ]]; then
        choices=$("${command[@]}" --help 2>/dev/null |
            sed -n "s/^  $previous \([a-z0-9-]\+|[a-z0-9|-]\+\).*/\1/p" | tr '|' ' ')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _tfcid tfcictl tfcid
