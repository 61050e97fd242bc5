// Preloaded into the program by failures.rs, to make the system fail as these variables say:
//
//   FAIL_READ="SUFFIX ERRNO FROM TO"  reads that touch those bytes of files so named
//   FAIL_OPEN="SUFFIX ERRNO", FAIL_STAT="SUFFIX ERRNO"
//   FAIL_FILE_SYNC=ERRNO, FAIL_FOLDER_SYNC=ERRNO
//   FAIL_RENAME=N                     the Nth rename, from 1
//   SIGNAL_AT_RENAME="N SIGNAL", SIGNAL_AT_WRITE=SIGNAL
//   SLOW_SIGNALS=1                    the thread that waits for one is slow to act on it
//   NO_LINKS=1                        no hard links and no nameless files, as on FAT
//   LIKE_WINDOWS=1                    no rename while a file under the working folder is open
//   MAX_THREADS=N
//   PEAK_MEMORY=1                     prints it at the end

#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))

static const char *setting(const char *name) { return getenv(name) ? getenv(name) : ""; }

static int fail(int error) {
    errno = error;
    return -1;
}

// The error that the variable has for these bytes of `path`, or 0.
static int error_for(const char *variable, const char *path, long start, long end) {
    char suffix[256];
    int error;
    long from = 0, to = LONG_MAX;
    if (!path || sscanf(setting(variable), "%255s %d %ld %ld", suffix, &error, &from, &to) < 2) return 0;
    size_t len = strlen(path), suffix_len = strlen(suffix);
    return len >= suffix_len && !strcmp(path + len - suffix_len, suffix) && start < to && from < end ? error : 0;
}

static void path_of(int descriptor, char path[PATH_MAX]) {
    char link[32];
    sprintf(link, "/proc/self/fd/%d", descriptor);
    ssize_t len = readlink(link, path, PATH_MAX - 1);
    path[len < 0 ? 0 : len] = 0;
}

ssize_t pread64(int descriptor, void *buffer, size_t len, off64_t offset) {
    char path[PATH_MAX];
    path_of(descriptor, path);
    int error = error_for("FAIL_READ", path, offset, offset + len);
    return error ? fail(error) : REAL(pread64)(descriptor, buffer, len, offset);
}

ssize_t pwrite64(int descriptor, const void *bytes, size_t len, off64_t offset) {
    if (*setting("SIGNAL_AT_WRITE")) {
        kill(getpid(), atoi(setting("SIGNAL_AT_WRITE")));
        usleep(200000);
    }
    return REAL(pwrite64)(descriptor, bytes, len, offset);
}

int sigwait(const sigset_t *signals, int *taken) {
    int result = REAL(sigwait)(signals, taken);
    if (*setting("SLOW_SIGNALS")) usleep(300000);
    return result;
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int), error = error_for("FAIL_OPEN", path, 0, 1);
    va_end(rest);
    if (*setting("NO_LINKS") && (flags & O_TMPFILE) == O_TMPFILE) error = EOPNOTSUPP;
    return error ? fail(error) : REAL(open64)(path, flags, mode);
}

int statx(int folder, const char *path, int flags, unsigned mask, struct statx *found) {
    // Rust probes for this call with a null path.
    const char *volatile name = path;
    int error = error_for("FAIL_STAT", name, 0, 1);
    return error ? fail(error) : REAL(statx)(folder, path, flags, mask, found);
}

int fsync(int descriptor) {
    struct stat found;
    fstat(descriptor, &found);
    int error = atoi(setting(S_ISDIR(found.st_mode) ? "FAIL_FOLDER_SYNC" : "FAIL_FILE_SYNC"));
    return error ? fail(error) : REAL(fsync)(descriptor);
}

int fdatasync(int descriptor) { return fsync(descriptor); }

int linkat(int old_folder, const char *old, int new_folder, const char *new, int flags) {
    return *setting("NO_LINKS") ? fail(EPERM) : REAL(linkat)(old_folder, old, new_folder, new, flags);
}

static int has_open_file(void) {
    char here[PATH_MAX], path[PATH_MAX];
    if (!getcwd(here, sizeof here)) abort();
    for (int descriptor = 3; descriptor < 256; descriptor++) {
        struct stat found;
        path_of(descriptor, path);
        if (!strncmp(path, here, strlen(here)) && !fstat(descriptor, &found) && S_ISREG(found.st_mode)) return 1;
    }
    return 0;
}

int rename(const char *old, const char *new) {
    static int count;
    int at, signal;
    count++;
    if (sscanf(setting("SIGNAL_AT_RENAME"), "%d %d", &at, &signal) == 2 && at == count) {
        kill(getpid(), signal);
        usleep(20000);
    }
    if (count == atoi(setting("FAIL_RENAME"))) return fail(ENOSPC);
    return *setting("LIKE_WINDOWS") && has_open_file() ? fail(EBUSY) : REAL(rename)(old, new);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *), void *argument) {
    static _Atomic int count;
    if (*setting("MAX_THREADS") && ++count > atoi(setting("MAX_THREADS"))) return EAGAIN;
    return REAL(pthread_create)(thread, attributes, start, argument);
}

__attribute__((destructor)) static void print_peak_memory(void) {
    char line[256];
    FILE *status = *setting("PEAK_MEMORY") ? fopen("/proc/self/status", "r") : NULL;
    while (status && fgets(line, sizeof line, status))
        if (!strncmp(line, "VmHWM", 5)) fputs(line, stderr);
}
