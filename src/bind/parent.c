/* The socket to the program that has started this one. A message begins with its number of bytes,
 * as those of io/child.h do. Ctrl-C never cuts one short. */
#include "bind/bind.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 1000 };

static int check_socket(lua_State *L) {
    return check_range(L, 1, "the socket", 0, INT32_MAX);
}

static bool is_told_to_end(void) {
    const int signal = interrupt_pending();
    return signal && signal != SIGINT;
}

/* Returns false if the other side has gone. */
static bool move_all(int socket, bytes part, bool is_sending) {
    for (size_t done = 0; done < part.size;) {
        if (is_told_to_end())
            return false;
        const ssize_t moved = is_sending
                                  ? send(socket, part.data + done, part.size - done, MSG_NOSIGNAL)
                                  : recv(socket, part.data + done, part.size - done, 0);
        if (moved == 0 || (moved < 0 && errno != EINTR))
            return false;
        done += (size_t)MAX(0, moved);
    }
    return true;
}

/* Short parts go together, since each send wakes the other side. */
static bool send_parts(int socket, const bytes *parts, int count) {
    char gathered[1 << 14];
    size_t size = 0;
    for (int i = 0; i < count; i++) {
        if (size + parts[i].size > sizeof gathered) {
            if (!move_all(socket, (bytes){gathered, size}, true))
                return false;
            size = 0;
        }
        if (parts[i].size <= sizeof gathered) {
            memcpy(gathered + size, parts[i].data, parts[i].size);
            size += parts[i].size;
        } else if (!move_all(socket, parts[i], true)) {
            return false;
        }
    }
    return move_all(socket, (bytes){gathered, size}, true);
}

/* send_message(socket, parts) returns whether the other side is still there. */
static int send_message(lua_State *L) {
    const int socket = check_socket(L);
    luaL_checktype(L, 2, LUA_TTABLE);
    const int count = (int)MIN(lua_rawlen(L, 2), (size_t)INT32_MAX - 1);
    bytes *parts = lua_newuserdatauv(L, (size_t)(count + 1) * sizeof *parts, 0);
    arena *memory = scoped_arena(L);
    uint64_t size = 0;
    parts[0] = (bytes){(char *)&size, sizeof size};
    for (int i = 1; i <= count; i++, lua_pop(L, 1)) {
        lua_rawgeti(L, 2, i);
        parts[i] = message_part(L, memory);
        size += parts[i].size;
    }
    lua_pushboolean(L, send_parts(socket, parts, count + 1));
    return 1;
}

/* receive_message(socket) returns it, false after a second of silence, or nothing at the end. */
static int receive_message(lua_State *L) {
    const int socket = check_socket(L);
    if (!is_told_to_end() && poll(&(struct pollfd){socket, POLLIN}, 1, POLL_MILLISECONDS) <= 0) {
        lua_pushboolean(L, false);
        return 1;
    }
    uint64_t size = 0;
    if (!move_all(socket, (bytes){(char *)&size, sizeof size}, false))
        return 0;
    luaL_Buffer message;
    if (!move_all(socket, (bytes){luaL_buffinitsize(L, &message, size), size}, false))
        return 0;
    luaL_pushresultsize(&message, size);
    return 1;
}

/* keep_from_children(socket): one that held it open would hide the end of this process. */
static int keep_from_children(lua_State *L) {
    if (fcntl(check_socket(L), F_SETFD, FD_CLOEXEC) != 0)
        raise_error(L, "there is no socket %d", check_socket(L));
    return 0;
}

static int change_folder(lua_State *L) {
    if (chdir(check_path(L, 1)) != 0)
        raise_error(L, "cannot go to the folder %s: %s", check_path(L, 1), strerror(errno));
    return 0;
}

void open_parent(lua_State *L) {
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"send_message", send_message},
                               {"receive_message", receive_message},
                               {"keep_from_children", keep_from_children},
                               {"change_folder", change_folder},
                               {0}},
                  0);
}
