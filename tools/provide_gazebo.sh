#!/usr/bin/env bash
# Provide Gazebo Classic 11, its development files and a C++ compiler.
#
# An installed Gazebo 11 is left to do the job. Otherwise this makes a Debian 11 root, since that is the last Debian
# release to package it, in
#
#   ${KHEPERA_NAV_CACHE:-${XDG_CACHE_HOME:-~/.cache}/khepera_nav}/gazebo-root
#
# The root gets that name only when it is whole, and belongs to whoever ran this: `rm -rf` removes it. Programs in it
# run under bubblewrap, which needs no privileges and whose mounts and processes end with it. See `in_root` below.
#
# The mirror, proxy and certificate settings are apt's. KHEPERA_NAV_DEBIAN_MIRROR names another mirror.
set -euo pipefail

readonly SUITE=bullseye
readonly PACKAGES=gazebo,libgazebo-dev,g++,make,cmake,pkg-config
readonly KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg
readonly RETIRED_KEYRING=/usr/share/keyrings/debian-archive-removed-keys.gpg
readonly NEEDED_GB=6

say() { printf '%s\n' "$@"; }
die() { say "$@" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }
is_root() { ((EUID == 0)); }

# in_root ROOT COMMAND...
in_root() {
    bwrap --ro-bind "$1" / --dev /dev --proc /proc --tmpfs /tmp --unshare-pid --die-with-parent --chdir / \
        /usr/bin/env -i PATH=/usr/bin:/bin HOME=/tmp "${@:2}"
}

has_installed_gazebo() {
    have gzserver && have pkg-config && [[ $(pkg-config --modversion gazebo 2>/dev/null) == 11.* ]]
}

# require FILE_OR_COMMAND:PACKAGE...  Root gets what is missing installed; anyone else is told how.
require() {
    local pair missing=()
    for pair; do
        [[ ${pair%:*} == /* && -e ${pair%:*} ]] || have "${pair%:*}" || missing+=("${pair#*:}")
    done
    ((${#missing[@]})) || return 0
    if is_root && have apt-get; then
        say "Installing ${missing[*]}."
        apt-get update -qq || true # One unreachable source need not matter.
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" && return
    fi
    die "Missing: ${missing[*]}. On Debian or Ubuntu, run this and try again:" \
        "  sudo apt-get install ${missing[*]}"
}

require_namespaces() {
    local error
    error=$(in_root / true 2>&1) && return
    is_root && die "bubblewrap cannot make namespaces here: $error" \
        "Start this container with --privileged, or install Gazebo 11 and its development files in it."
    die_without_user_namespaces "$error"
}

die_without_user_namespaces() {
    die "This user may not make user namespaces: $1" \
        "Allow them with whichever of these settings your system has, and try again:" \
        "  sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0    # Ubuntu 24.04 and later" \
        "  sudo sysctl kernel.unprivileged_userns_clone=1" \
        "  sudo sysctl user.max_user_namespaces=15000"
}

# Debian's packages make files for several users, so installing them without root takes a range of spare ids.
require_spare_ids() {
    local user file first error
    user=$(id -un)
    for file in /etc/subuid /etc/subgid; do
        grep -qs "^$user:" "$file" && continue
        first=$(cat /etc/subuid /etc/subgid 2>/dev/null |
            awk -F: 'BEGIN {n = 100000} $2 + $3 > n {n = $2 + $3} END {printf "%.0f", n}' || true)
        die "$file gives $user no subordinate ids. Run this and try again:" \
            "  sudo usermod --add-subuids $first-$((first + 65535)) --add-subgids $first-$((first + 65535)) $user"
    done
    error=$(unshare --map-root-user --mount true 2>&1) || die_without_user_namespaces "$error"
}

# Prints nothing where apt has no Debian source, as on Ubuntu. mmdebstrap then takes its default.
# shellcheck disable=SC2016 # apt expands the formats.
apt_mirror() {
    {
        apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian'
        # Before the first `apt-get update` no source has an origin yet, so go by the usual path.
        apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Component: main' | grep '/debian/$' || true
    } | sed -n 1p
}

# Proxies, certificates, retries and date checks; not the choice of index files, which is mmdebstrap's business.
apt_network_settings() {
    apt-config dump --no-empty | grep -iE '^Acquire::(https?::|Retries |ForceIPv[46] |Check-(Date|Valid-Until) )' || true
}

# bootstrap DIRECTORY. Going through tar gives every file to this user, and keeps mmdebstrap's mounts out of the cache.
bootstrap() {
    local mirror options=(--mode=unshare --variant=apt --format=tar --include="$PACKAGES" --keyring="$KEYRING")
    [[ -e $RETIRED_KEYRING ]] && options+=(--keyring="$RETIRED_KEYRING")
    while IFS= read -r setting; do options+=(--aptopt="$setting"); done < <(apt_network_settings)
    options+=(--dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/man/*')
    mirror=${KHEPERA_NAV_DEBIAN_MIRROR:-$(apt_mirror)}

    # The root never runs apt again, so it keeps no copy of apt's settings, which may hold a password.
    mmdebstrap "${options[@]}" "$SUITE" - ${mirror:+"$mirror"} </dev/null |
        tar -x -C "$1" --no-same-owner --no-same-permissions --anchored --exclude='./dev/*' \
            --exclude=./etc/apt/apt.conf.d/99mmdebstrap --exclude=./etc/apt/sources.list
}

# Prints Gazebo's version if the server loads and the tools for a plugin are there.
working_version() {
    in_root "$1" sh -c 'gzserver --version 2>&1 | grep -q "version 11\." && g++ --version >/dev/null &&
        pkg-config --cflags --libs gazebo >/dev/null && pkg-config --modversion gazebo'
}

main() {
    (($# == 0)) || { say "usage: $0    (no arguments; KHEPERA_NAV_CACHE chooses the folder)" >&2; exit 2; }

    if has_installed_gazebo; then
        say "Gazebo $(pkg-config --modversion gazebo) is installed with its development files. Nothing to do."
        return
    fi
    [[ $(uname -s) == Linux ]] || die "This works only on Linux. Install Gazebo Classic 11 and its development files."

    local cache=${KHEPERA_NAV_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/khepera_nav} root version
    { mkdir -p -- "$cache" && [[ -w $cache ]]; } ||
        die "Cannot write to $cache. Set KHEPERA_NAV_CACHE to a folder of your own."
    cache=$(realpath -- "$cache")
    root=$cache/gazebo-root

    require bwrap:bubblewrap flock:util-linux
    require_namespaces

    exec 9>"$root.lock"
    flock --nonblock 9 || { say "Waiting for another run that is making $root."; flock 9; }

    if [[ -e $root ]]; then
        version=$(working_version "$root") || die "Gazebo does not run in $root. Remove that folder and try again."
        say "Gazebo $version is ready in $root. Nothing to do."
        return
    fi

    local tools=(mmdebstrap:mmdebstrap "$KEYRING:debian-archive-keyring")
    is_root || tools+=(newuidmap:uidmap)
    require "${tools[@]}"
    is_root || require_spare_ids

    partial=$root.partial
    rm -rf -- "$partial"
    (($(df --output=avail -BG "$cache" | tr -dc 0-9) >= NEEDED_GB)) ||
        die "$cache has under $NEEDED_GB GB free. Make room, or set KHEPERA_NAV_CACHE to a folder on another disk."
    trap 'rm -rf -- "$partial"' EXIT
    trap 'exit 130' INT
    mkdir -- "$partial"

    say "Making a Debian 11 root with Gazebo 11 in $root. It takes about 2 GB and several minutes."
    bootstrap "$partial" || die "Could not make the root; the cause is above." \
        "If the mirror no longer has Debian 11 ($SUITE), set KHEPERA_NAV_DEBIAN_MIRROR to one that does." \
        "If ${TMPDIR:-/tmp} is full, set TMPDIR to a folder that has 3 GB free and that every user can write to."
    version=$(working_version "$partial") || die "Gazebo does not run in the new root; the cause is above."
    sync --file-system "$partial"
    mv -T -- "$partial" "$root"
    say "Gazebo $version is ready in $root."
}

main "$@"
