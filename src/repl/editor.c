#include "repl/editor.h"

#include "bind/bind.h"
#include "repl/signals.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

enum { HISTORY_LINES = 2000 };

static const char completer_key[] = "imlab.completer";

/* Readline's callbacks take no context. */
static struct {
    lua_State *L;
    bool finished;
    char *line;        /* NULL at the end of input */
    const char *keys;  /* what is left of the keys being fed */
    char *suggestions; /* of the last completion in a hidden line */
} editor;

static void on_line(char *line) {
    editor.finished = true;
    editor.line = line;
    rl_callback_handler_remove();
}

/* The completer's list is on top of the Lua stack. */
static char *next_match(const char *word, int state) {
    (void)word;
    bool found = lua_rawgeti(editor.L, -1, state + 1) == LUA_TSTRING;
    char *match = found ? strdup(lua_tostring(editor.L, -1)) : NULL;
    lua_pop(editor.L, 1);
    return match;
}

/* Protected, since no Lua error may pass through readline: (start, end) */
static int call_completer(lua_State *L) {
    size_t start = (size_t)lua_tointeger(L, 1), end = (size_t)lua_tointeger(L, 2);
    lua_getfield(L, LUA_REGISTRYINDEX, completer_key);
    lua_pushlstring(L, rl_line_buffer, start);
    lua_pushlstring(L, rl_line_buffer + start, end - start);
    lua_call(L, 2, 1);
    return 1;
}

static char **complete(const char *word, int start, int end) {
    lua_State *L = editor.L;
    char **matches = NULL;
    lua_pushcfunction(L, call_completer);
    lua_pushinteger(L, start);
    lua_pushinteger(L, end);
    if (lua_pcall(L, 2, 1, 0) == LUA_OK && lua_istable(L, -1))
        matches = rl_completion_matches(word, next_match);
    lua_pop(L, 1);
    rl_attempted_completion_over = 1;
    rl_completion_suppress_append = 1;
    return matches;
}

/* The TUI sends these keys as xterm does, whatever the terminal and the editing mode. */
static void bind_editing_keys(Keymap mode) {
    rl_bind_keyseq_if_unbound_in_map("\\e[H", rl_beg_of_line, mode);
    rl_bind_keyseq_if_unbound_in_map("\\e[F", rl_end_of_line, mode);
    rl_bind_keyseq_if_unbound_in_map("\\e[3~", rl_delete, mode);
}

/* setup(completer, history path or nil) */
static int setup(lua_State *L) {
    lua_pushvalue(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, completer_key);
    rl_readline_name = "imlab";
    rl_attempted_completion_function = complete;
    rl_completer_word_break_characters = " \t\n\"'`~!@#$%^&*()=+[]{}\\|;:,.<>/?";
    rl_catch_signals = rl_catch_sigwinch = 0;
    rl_change_environment = 0; /* LINES and COLUMNS would pin ncurses to this size */
    rl_variable_bind("show-all-if-ambiguous", "on"); /* before ~/.inputrc, which may differ */
    rl_initialize();
    bind_editing_keys(emacs_standard_keymap);
    bind_editing_keys(vi_insertion_keymap);
    bind_editing_keys(vi_movement_keymap);
    stifle_history(HISTORY_LINES);
    if (lua_isstring(L, 2)) {
        history_truncate_file(lua_tostring(L, 2), HISTORY_LINES);
        read_history(lua_tostring(L, 2));
    }
    return 0;
}

/* remember(line, history path or nil): appends at once, so that several prompts lose nothing. */
static int remember(lua_State *L) {
    const char *line = luaL_checkstring(L, 1), *path = lua_tostring(L, 2);
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (last && strcmp(last->line, line) == 0)
        return 0;
    add_history(line);
    if (path && append_history(1, path) != 0)
        write_history(path);
    return 0;
}

static int push_line(lua_State *L) {
    lua_pushstring(L, editor.line);
    free(editor.line);
    editor.line = NULL;
    return 1;
}

static void abandon_line(void) {
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_callback_handler_remove();
}

/* read(prompt) returns the line, nil at the end of input, or false after an interrupt. */
static int read_line(lua_State *L) {
    editor.L = L;
    editor.finished = false;
    rl_reset_screen_size();
    rl_callback_handler_install(luaL_checkstring(L, 1), on_line);
    signals_defer_suspend(true);
    while (!editor.finished && !interrupt_pending()) {
        if (signals_wait_for_input(STDIN_FILENO, -1))
            rl_callback_read_char();
        if (signals_take(SIGWINCH))
            rl_resize_terminal();
        if (signals_take(SIGTSTP)) {
            rl_cleanup_after_signal();
            signals_obey(SIGTSTP);
            rl_reset_after_signal();
            rl_forced_update_display();
        }
    }
    signals_defer_suspend(false);
    if (editor.finished)
        return push_line(L);
    abandon_line();
    lua_pushboolean(L, false);
    return 1;
}

/* A hidden line gets its keys from Lua and is drawn by Lua, so readline leaves the terminal alone.
 */
static int next_key(FILE *stream) {
    (void)stream;
    return editor.keys && *editor.keys ? (unsigned char)*editor.keys++ : 0;
}

static int keys_are_waiting(void) {
    return editor.keys && *editor.keys;
}

static void draw_nothing(void) {
}

static void keep_suggestions(char **matches, int count, int longest) {
    (void)longest;
    size_t size = 0;
    free(editor.suggestions);
    FILE *text = open_memstream(&editor.suggestions, &size);
    for (int i = 1; text && i <= count; i++)
        fprintf(text, "%s  ", matches[i]);
    if (text)
        fclose(text);
}

static void hide(bool hidden) {
    rl_getc_function = hidden ? next_key : rl_getc;
    rl_input_available_hook = hidden ? keys_are_waiting : NULL;
    rl_redisplay_function = hidden ? draw_nothing : rl_redisplay;
    rl_prep_term_function = hidden ? NULL : rl_prep_terminal;
    rl_deprep_term_function = hidden ? NULL : rl_deprep_terminal;
    rl_completion_display_matches_hook = hidden ? keep_suggestions : NULL;
}

/* begin(text) opens a hidden line. */
static int begin(lua_State *L) {
    const char *text = luaL_checkstring(L, 1);
    hide(true);
    editor.finished = false;
    rl_callback_handler_install("", on_line);
    rl_insert_text(text);
    return 0;
}

static int cancel(lua_State *L) {
    (void)L;
    abandon_line();
    hide(false);
    return 0;
}

/* feed(keys) returns the text, and unless the line is done, the cursor and any suggestions. */
static int feed(lua_State *L) {
    editor.L = L;
    for (editor.keys = luaL_checkstring(L, 1); *editor.keys && !editor.finished;)
        rl_callback_read_char();
    editor.keys = NULL;
    if (editor.finished) {
        hide(false);
        return push_line(L);
    }
    lua_pushlstring(L, rl_line_buffer, (size_t)rl_end);
    lua_pushinteger(L, rl_point);
    lua_pushstring(L, editor.suggestions);
    free(editor.suggestions);
    editor.suggestions = NULL;
    return 3;
}

int open_editor(lua_State *L) {
    static const luaL_Reg functions[] = {{"setup", setup},
                                         {"remember", remember},
                                         {"read", read_line},
                                         {"begin", begin},
                                         {"feed", feed},
                                         {"cancel", cancel},
                                         {0}};
    luaL_newlib(L, functions);
    return 1;
}
