# Shared by the scripts in this folder.

# Nothing here is built twice.
export CARGO_INCREMENTAL=0

step() {
    printf '\n== [%d s] %s\n' "$SECONDS" "$*"
    "$@"
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install_packages() {
    if ! dpkg --status "$@" > /dev/null 2>&1; then
        as_root apt-get update -qq
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" > /dev/null
    fi
}
