/* The program's signal handlers, and waiting for input without missing a signal. */
#ifndef REPL_SIGNALS_H
#define REPL_SIGNALS_H

#include <lua.h>
#include <stdbool.h>

/* SIGINT, SIGTERM and SIGHUP then interrupt this Lua state. */
void signals_install(lua_State *L);

/* Call before that state is closed. */
void signals_detach(void);

/* Whether Ctrl-Z is only noted, for a caller that must restore the terminal first. */
void signals_defer_suspend(bool defer);

/* Asks the running work for a pause this often, or with 0 no more. */
void signals_pause_every(double seconds);

/* Whether SIGWINCH or SIGTSTP has come since the last call. */
bool signals_take(int number);

/* Acts on a signal as if no handler were there. */
void signals_obey(int number);

/* Waits for input on fd, a signal, or `seconds`, where negative is for ever. True for input. */
bool signals_wait_for_input(int fd, double seconds);

#endif
