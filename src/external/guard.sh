# Reads the id of a process group's leader. At the next line it kills that group and what descends
# from it. If its input closes instead, it also removes the folder $1.
folder=$1
read -r leader || leader=
if read -r _; then
    folder=
else
    # The pipe closes just before the program's children become orphans. If they were stopped by
    # then, the system would hang them up, and their own children could no longer be traced.
    tries=0
    while [ "$((tries += 1))" -le 1000 ] && read -r line </proc/$$/stat; do
        set -- ${line##*) }
        [ "$2" = "$PPID" ] || break
        sleep 0.002
    done
fi

if [ -n "$leader" ]; then
    # Stopped, they start nothing new while they are listed.
    kill -s STOP -- "-$leader"
    # A program such as `timeout` leaves the group, but is still known by its parent.
    members=" " grown=yes
    while [ -n "$grown" ]; do
        grown=
        for stat in /proc/[0-9]*/stat; do
            read -r line <"$stat" || continue
            process=${line%% *}
            # The fields after the program's name: state, parent, group.
            set -- ${line##*) }
            case $members in
            *" $process "*) continue ;;
            *" $2 "*) ;;
            *) [ "$3" = "$leader" ] || continue ;;
            esac
            kill -s STOP "$process"
            members="$members$process " grown=yes
        done
    done
    kill -s KILL -- "-$leader" $members
fi
[ -z "$folder" ] || rm -rf -- "$folder"
