/* Reading and writing files, from Lua. Decoders' messages leave the file's name to the caller. */
#include "bind/bind.h"
#include "io/npy.h"
#include "io/save.h"
#include "io/text.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

bytes bytes_check(lua_State *L, int index) {
    bytes b = {0};
    b.data = (char *)luaL_checklstring(L, index, &b.size);
    return b;
}

int push_bytes(lua_State *L, bool ok, const bytes *b, const imlab_error *error) {
    check_ok(L, ok, error);
    lua_pushlstring(L, b->data, b->size);
    return 1;
}

/* read(path, mebibytes) */
static int read_file(lua_State *L) {
    const char *path = check_path(L, 1);
    size_t limit = (size_t)check_range(L, 2, "limit", 1, 1024) << 20;
    imlab_error error;
    bytes content;
    return push_bytes(L, file_read(path, limit, scoped_arena(L), &content, &error), &content,
                      &error);
}

/* read_start(path, bytes) */
static int read_start(lua_State *L) {
    const char *path = check_path(L, 1);
    size_t most = (size_t)check_range(L, 2, "bytes", 1, 1 << 20);
    imlab_error error;
    bytes start;
    return push_bytes(L, file_read_start(path, most, scoped_arena(L), &start, &error), &start,
                      &error);
}

/* write(path, content, lock): without content, only checks that it could be written. */
static int write_file(lua_State *L) {
    bytes content = lua_isnoneornil(L, 2) ? (bytes){0} : bytes_check(L, 2);
    imlab_error error;
    const save_lock *own = luaL_testudata(L, 3, "imlab.lock");
    check_ok(L, save_file(check_path(L, 1), content.data, content.size, own, &error), &error);
    return 0;
}

static int take_lock(lua_State *L) {
    const char *path = check_path(L, 1);
    imlab_error error;
    check_ok(L, save_lock_take(new_object(L, "imlab.lock", sizeof(save_lock)), path, &error),
             &error);
    return 1;
}

static int release_lock(lua_State *L) {
    save_lock_release(luaL_checkudata(L, 1, "imlab.lock"));
    return 0;
}

static int exists(lua_State *L) {
    lua_pushboolean(L, access(check_path(L, 1), F_OK) == 0);
    return 1;
}

/* stamp(path): for a regular file its size, and text that changes when it is written. */
static int stamp(lua_State *L) {
    struct stat status;
    if (stat(check_path(L, 1), &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    lua_pushinteger(L, status.st_size);
    lua_pushfstring(L, "%I %I %I.%I", (lua_Integer)status.st_size, (lua_Integer)status.st_ino,
                    (lua_Integer)status.st_ctim.tv_sec, (lua_Integer)status.st_ctim.tv_nsec);
    return 2;
}

static int close_folder(lua_State *L) {
    DIR **folder = luaL_checkudata(L, 1, "imlab.folder");
    if (*folder)
        closedir(*folder);
    *folder = NULL;
    return 0;
}

/* list(folder) returns "folder" or "file" by each name in it. A link counts as a file. */
static int list_folder(lua_State *L) {
    const char *path = check_path(L, 1);
    DIR **folder = new_object(L, "imlab.folder", sizeof(DIR *));
    lua_toclose(L, -1);
    *folder = opendir(path);
    if (!*folder)
        raise_error(L, "cannot read %s: %s", path, strerror(errno));
    lua_newtable(L);
    for (const struct dirent *entry; (entry = readdir(*folder));) {
        struct stat status;
        bool is_folder =
            fstatat(dirfd(*folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISDIR(status.st_mode);
        set_string(L, entry->d_name, is_folder ? "folder" : "file");
    }
    return 1;
}

static int make_folder(lua_State *L) {
    if (mkdir(check_path(L, 1), 0777) != 0 && errno != EEXIST)
        raise_error(L, "cannot make %s: %s", check_path(L, 1), strerror(errno));
    return 0;
}

static int decode_text(lua_State *L) {
    bytes in = bytes_check(L, 1), out;
    imlab_error error;
    return push_bytes(L, text_decode(in, scoped_arena(L), &out, &error), &out, &error);
}

/* split(text, delimiter): a list of rows, each a list of cells with its `line`. */
static int split(lua_State *L) {
    bytes text = bytes_check(L, 1);
    char delimiter = *luaL_checkstring(L, 2);
    text_cell *cells = NULL;
    int count = 0, rows = 0;
    imlab_error error;
    check_ok(L, text_split(text, delimiter, scoped_arena(L), &cells, &count, &error), &error);
    lua_newtable(L);
    for (int i = 0; i < count; i++) {
        if (cells[i].column == 1) {
            lua_newtable(L);
            set_integer(L, "line", cells[i].line);
        }
        lua_pushlstring(L, cells[i].text, cells[i].size);
        lua_rawseti(L, -2, cells[i].column);
        if (i + 1 == count || cells[i + 1].column == 1)
            lua_rawseti(L, -2, ++rows);
    }
    return 1;
}

static int decode_npy(lua_State *L) {
    bytes file = bytes_check(L, 1);
    array a;
    imlab_error error;
    check_ok(L, npy_decode(file, scoped_arena(L), &a, &error), &error);
    array_push(L, &a);
    return 1;
}

static int encode_npy(lua_State *L) {
    const array *a = array_check(L, 1, ANY_RANK, "the array");
    bytes out;
    imlab_error error;
    return push_bytes(L, npy_encode(a, scoped_arena(L), &out, &error), &out, &error);
}

void open_files(lua_State *L) {
    static const luaL_Reg functions[] = {{"read", read_file},
                                         {"lock", take_lock},
                                         {"read_start", read_start},
                                         {"write", write_file},
                                         {"exists", exists},
                                         {"decode_text", decode_text},
                                         {"split", split},
                                         {"decode_npy", decode_npy},
                                         {"encode_npy", encode_npy},
                                         {"stamp", stamp},
                                         {"list", list_folder},
                                         {"make_folder", make_folder},
                                         {0}};
    define_type(L, "imlab.folder", NULL, close_folder);
    define_type(L, "imlab.lock", NULL, release_lock);
    luaL_setfuncs(L, functions, 0);
}
