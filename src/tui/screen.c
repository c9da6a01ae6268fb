#include "tui/screen.h"

#include "bind/bind.h"
#include "repl/signals.h"
#include <curses.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

enum { ESCAPE_MILLISECONDS = 20, COLOURS = 7 };

/* Keys that Lua reads on from. Both forms of mouse report are taken, whichever terminfo names: the
 * newer has no limit on columns, and a terminal that lacks it sends the older. */
static const struct {
    const char *sequence, *name;
} own_keys[] = {{"\033[<", "MOUSE"},
                {"\033[M", "OLD_MOUSE"},
                {"\033[200~", "PASTE"},
                {"\033[201~", "PASTE_END"}};
enum { FIRST_OWN_KEY = 2000 };

/* While the screen is open, standard output and error go to a file in memory, where the Lua line's
 * output can be read back. ncurses has its own descriptor for the terminal. */
static struct {
    SCREEN *curses;
    bool open;
    int terminal, errors, captured;
} screen;

static void fit_to_terminal(void) {
    struct winsize size;
    if (ioctl(screen.terminal, TIOCGWINSZ, &size) == 0 && size.ws_row && size.ws_col)
        resize_term(size.ws_row, size.ws_col);
    clearok(curscr, TRUE);
}

/* Whether the terminal reports the mouse, and marks pasted text. */
static void ask_for_reports(bool on) {
    char state = on ? 'h' : 'l';
    dprintf(screen.terminal, "\033[?1000%c\033[?1006%c\033[?2004%c", state, state, state);
}

static bool start_curses(void) {
    screen.terminal = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3);
    FILE *terminal = fdopen(screen.terminal, "w");
    screen.curses = terminal ? newterm(NULL, terminal, stdin) : NULL;
    if (!screen.curses) {
        if (terminal)
            fclose(terminal);
        return false;
    }
    cbreak();
    noecho();
    nonl();
    keypad(stdscr, TRUE);
    for (int i = 0; i < LENGTH(own_keys); i++) {
        define_key(own_keys[i].sequence, 0);
        define_key(own_keys[i].sequence, FIRST_OWN_KEY + i);
    }
    nodelay(stdscr, TRUE);
    set_escdelay(ESCAPE_MILLISECONDS);
    if (has_colors() && start_color() == OK && use_default_colors() == OK)
        for (int colour = 1; colour <= COLOURS; colour++)
            init_pair((short)colour, (short)colour, -1);
    return true;
}

/* enter(the function for pauses) */
static int enter(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_settop(L, 1);
    if (screen.open)
        raise_error(L, "the full-screen view is already open");
    fflush(NULL);
    signals_defer_suspend(true);
    if (!screen.curses && !start_curses()) {
        signals_defer_suspend(false);
        raise_error(L, "ncurses does not know this terminal; check TERM");
    }
    refresh();
    fit_to_terminal();
    ask_for_reports(true);
    interrupt_set_pause(L);
    screen.open = true;
    screen.errors = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3);
    screen.captured = memfd_create("output", MFD_CLOEXEC);
    dup2(screen.captured, STDOUT_FILENO);
    dup2(screen.captured, STDERR_FILENO);
    return 0;
}

void screen_restore(void) {
    if (!screen.open)
        return;
    screen.open = false;
    signals_pause_every(0);
    fflush(NULL);
    ask_for_reports(false);
    endwin();
    dup2(screen.terminal, STDOUT_FILENO);
    dup2(screen.errors, STDERR_FILENO);
    close(screen.errors);
    close(screen.captured);
    signals_defer_suspend(false);
}

static int leave(lua_State *L) {
    (void)L;
    screen_restore();
    return 0;
}

static void check_open(lua_State *L) {
    if (!screen.open)
        raise_error(L, "the full-screen view is not open");
}

/* What was printed since the last call, or its last mebibyte. */
static int take_output(lua_State *L) {
    check_open(L);
    fflush(NULL);
    off_t end = lseek(screen.captured, 0, SEEK_CUR), size = MAX(0, MIN(end, 1 << 20));
    luaL_Buffer text;
    ssize_t got =
        pread(screen.captured, luaL_buffinitsize(L, &text, (size_t)size), (size_t)size, end - size);
    luaL_pushresultsize(&text, (size_t)MAX(0, got));
    if (ftruncate(screen.captured, 0) == 0)
        lseek(screen.captured, 0, SEEK_SET);
    return 1;
}

static int size(lua_State *L) {
    check_open(L);
    lua_pushinteger(L, COLS);
    lua_pushinteger(L, LINES);
    return 2;
}

/* Follows one "ESC [ n m", the only escape that lua/imlab/util/text.lua writes. */
static const char *apply_style(const char *text) {
    char *end = NULL;
    long code = strtol(text + 1 + (text[1] == '['), &end, 10);
    if (code == 0)
        attrset(A_NORMAL);
    else if (code > 30 && code <= 30 + COLOURS)
        color_set((short)(code - 30), NULL);
    else if (code == 27)
        attroff(A_REVERSE);
    else
        attron(code == 1 ? A_BOLD : code == 2 ? A_DIM : A_REVERSE);
    return *end ? end + 1 : end;
}

/* draw(lines, cursor column or nil): the cursor stands on the last line. */
static int draw(lua_State *L) {
    check_open(L);
    luaL_checktype(L, 1, LUA_TTABLE);
    erase();
    for (int row = 0; row < LINES && lua_rawgeti(L, 1, row + 1) == LUA_TSTRING;
         row++, lua_pop(L, 1)) {
        move(row, 0);
        attrset(A_NORMAL);
        for (const char *text = lua_tostring(L, -1); *text;) {
            int plain = (int)strcspn(text, "\033");
            addnstr(text, plain);
            text = text[plain] ? apply_style(text + plain) : text + plain;
        }
    }
    curs_set(lua_type(L, 2) == LUA_TNUMBER);
    move(LINES - 1, (int)lua_tointeger(L, 2));
    refresh();
    return 0;
}

static int push_key(lua_State *L, int key) {
    if (key >= FIRST_OWN_KEY && key < FIRST_OWN_KEY + LENGTH(own_keys))
        lua_pushstring(L, own_keys[key - FIRST_OWN_KEY].name);
    else if (key >= KEY_MIN)
        lua_pushstring(L, keyname(key));
    else
        lua_pushlstring(L, &(char){(char)key}, 1);
    return 1;
}

/* key(seconds or nil) returns a byte, a curses name such as "KEY_UP", or nothing. */
static int next_key(lua_State *L) {
    check_open(L);
    int key = getch();
    if (key == ERR && signals_wait_for_input(STDIN_FILENO, luaL_optnumber(L, 1, -1))) {
        key = getch();
        if (key == ERR && !isatty(STDIN_FILENO)) /* the terminal is gone */
            raise(SIGTERM);
    }
    if (key != ERR)
        return push_key(L, key);
    bool suspend = signals_take(SIGTSTP);
    if (suspend) {
        ask_for_reports(false);
        endwin();
        signals_obey(SIGTSTP);
        refresh();
        ask_for_reports(true);
    }
    if (!signals_take(SIGWINCH) && !suspend)
        return 0;
    fit_to_terminal();
    return push_key(L, KEY_RESIZE);
}

static int pause_every(lua_State *L) {
    check_open(L);
    signals_pause_every(fmax(0, fmin(luaL_checknumber(L, 1), 60)));
    return 0;
}

/* Stops the running work as Ctrl-C does. */
static int interrupt(lua_State *L) {
    check_open(L);
    raise(SIGINT);
    return 0;
}

int open_screen(lua_State *L) {
    static const luaL_Reg functions[] = {{"enter", enter},
                                         {"leave", leave},
                                         {"size", size},
                                         {"draw", draw},
                                         {"key", next_key},
                                         {"take_output", take_output},
                                         {"pause_every", pause_every},
                                         {"interrupt", interrupt},
                                         {0}};
    luaL_newlib(L, functions);
    return 1;
}
