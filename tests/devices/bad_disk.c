// `bad_disk IMAGE OFFSET MOUNT`: shows IMAGE as MOUNT/disk, where any read that touches OFFSET fails.

#define FUSE_USE_VERSION 31
#include <errno.h>
#include <fuse.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int image;
static off_t bad;

static int look(const char *path, struct stat *found, struct fuse_file_info *file) {
    if (!strcmp(path, "/disk")) return fstat(image, found);
    *found = (struct stat){.st_mode = S_IFDIR | 0755};
    return strcmp(path, "/") ? -ENOENT : 0;
}

// The only page cache is then that of the device above.
static int open_uncached(const char *path, struct fuse_file_info *file) {
    file->direct_io = 1;
    return 0;
}

static int read_or_fail(const char *path, char *buffer, size_t len, off_t offset, struct fuse_file_info *file) {
    return offset <= bad && bad < offset + (off_t)len ? -EIO : pread(image, buffer, len, offset);
}

int main(int argc, char **argv) {
    struct fuse_operations operations = {.getattr = look, .open = open_uncached, .read = read_or_fail};
    image = open(argv[1], O_RDONLY);
    bad = atol(argv[2]);
    return fuse_main(2, ((char *[]){argv[0], argv[3], NULL}), &operations, NULL);
}
