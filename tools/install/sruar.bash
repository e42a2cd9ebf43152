# Bash completion for sruar. Commands and options come from --help, so they are never out of date.

_sruar_values() {
    case $1 in
    --level) echo fast default best ;;
    --profile) echo bounded exact ;;
    --order) echo C F ;;
    --format) echo npy raw tiff png fits nifti netcdf hdf5 tar zip ;;
    --dtype) echo bool {,u}int{8,16,32,64} float{16,32,64} complex{64,128} ;;
    esac
}

_sruar() {
    local tool=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    local choices
    # Bash splits --level=fast into three words.
    [[ $word == = ]] && word=
    [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$tool" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\).*/\1/p')"
    elif [[ $word == -* ]]; then
        choices=$("$tool" "${COMP_WORDS[1]}" --help 2>/dev/null |
            sed -n '/^Options:/,/^$/s/^ *\(-., \)\?\(--[a-z-]*\).*/\2/p')
    else
        choices=$(_sruar_values "$before")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

# Where nothing is offered, bash completes file names.
complete -o default -F _sruar sruar
