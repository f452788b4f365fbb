#!/usr/bin/env bash
# Takes a package through its life in a throwaway container, starting as an upgrade: upgrade.sh OLD.deb NEW.deb
set -euxo pipefail
old=$1 new=$2
config=/etc/tfcid/tfcid.yaml
state=/var/lib/tfcid/links.db
enabled=/etc/systemd/system/multi-user.target.wants/tfcid.service

# No systemd runs here. A stand-in notes what the package's scripts ask of it.
mkdir -p /run/systemd/system
rm -f /usr/sbin/policy-rc.d
printf '#!/bin/sh\necho "$*" >>/tmp/asked\n' >/usr/bin/systemctl
chmod +x /usr/bin/systemctl

run_apt() {
    : >/tmp/asked
    DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Options::=--force-confold "$@" </dev/null
}

# Checks the commands that the last run of apt gave for the service.
expect_asked() {
    [[ $(sed -En 's/(^|.* )(start|stop|restart|try-restart|enable|preset) .*tfcid.*/\2/p' /tmp/asked | xargs) == "$1" ]]
}

start_tfcid() {
    coproc tfcid { exec tfcid --config "$config"; }
    pid=$!
    read -r _ <&"${tfcid[0]}"
}

stop_tfcid() {
    kill "$pid"
    wait "$pid"
}

run_apt update
run_apt install "$old"
mkdir -p "$(dirname "$state")" "$(dirname "$enabled")"
ln -s /lib/systemd/system/tfcid.service "$enabled"
sed -i "/^state:/,/path:/s,path: ,path: $state ," "$config"
start_tfcid
tfcictl setup --split hard --tfci2-bits 3
word=$(tfcictl encode --link 1:0 5,2)
stop_tfcid
sha256sum "$config" "$state" >/tmp/sums

# An upgrade restarts the service only if it runs, and leaves it enabled.
dpkg --compare-versions "$(dpkg-deb --field "$new" Version)" gt "$(dpkg-deb --field "$old" Version)"
run_apt install "$new"
[[ $(dpkg-query --show --showformat='${Version}' tfcid) == "$(dpkg-deb --field "$new" Version)" ]]
expect_asked try-restart
grep -q daemon-reload /tmp/asked
[[ -L $enabled ]]
sha256sum --check /tmp/sums
[[ $(ldconfig -p) == *libtfci.so.1* ]]
start_tfcid
[[ $(tfcictl encode --link 1:0 5,2) == "$word" ]]
stop_tfcid

# Removing stops and disables it, and installing again does not bring it back.
run_apt remove tfcid
expect_asked stop
[[ ! -L $enabled && ! -e /usr/bin/tfcid && -e $config ]]
run_apt install "$new"
[[ ! -L $enabled ]]

run_apt purge tfcid
[[ ! -e /etc/tfcid && -e $state ]]

# Neither a first installation nor a later upgrade enables or starts it.
run_apt install "$new"
expect_asked ''
run_apt install --reinstall "$new"
expect_asked try-restart
[[ ! -L $enabled ]]
echo "Upgrade: PASSED"
