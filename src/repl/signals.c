#include "repl/signals.h"

#include "base/clock.h"
#include "bind/bind.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

/* After SIGTERM or SIGHUP the program has this long to save its work. */
enum { GRACE_SECONDS = 10 };

static lua_State *volatile interrupted_state;
static pthread_t main_thread;
static int wake_up[2] = {-1, -1};
static atomic_int resized, suspended;

static void on_signal(int number) {
    int saved = errno;
    if (!pthread_equal(pthread_self(), main_thread)) { /* a library's thread got it */
        pthread_kill(main_thread, number);
        return;
    }
    int pending = interrupt_pending();
    if (number == SIGWINCH || number == SIGTSTP)
        atomic_store(number == SIGWINCH ? &resized : &suspended, 1);
    else if (interrupted_state && number == SIGRTMIN)
        interrupt_request_pause(interrupted_state);
    else if (interrupted_state && (!pending || pending == SIGINT))
        interrupt_request(interrupted_state, number);
    if (number == SIGTERM || number == SIGHUP)
        alarm(GRACE_SECONDS);
    ssize_t ignored = write(wake_up[1], "", 1);
    (void)ignored;
    errno = saved;
}

static void handle(int number, void (*handler)(int)) {
    /* Interrupts break a blocking read, so that a script waiting for input ends too. */
    bool harmless = number == SIGWINCH || number == SIGTSTP || number == SIGRTMIN;
    struct sigaction action = {.sa_handler = handler, .sa_flags = harmless ? SA_RESTART : 0};
    sigaction(number, &action, NULL);
}

void signals_install(lua_State *L) {
    interrupted_state = L;
    main_thread = pthread_self();
    if (pipe2(wake_up, O_CLOEXEC | O_NONBLOCK) != 0)
        return;
    handle(SIGINT, on_signal);
    handle(SIGTERM, on_signal);
    handle(SIGWINCH, on_signal);
    handle(SIGXFSZ, SIG_IGN);               /* a file size limit becomes a write error */
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) /* as it is under nohup */
        handle(SIGHUP, on_signal);
}

void signals_detach(void) {
    interrupted_state = NULL;
}

void signals_defer_suspend(bool defer) {
    handle(SIGTSTP, defer ? on_signal : SIG_DFL);
}

void signals_pause_every(double seconds) {
    static timer_t timer;
    static bool has_timer;
    if (!has_timer) {
        handle(SIGRTMIN, on_signal);
        struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN};
        has_timer = timer_create(CLOCK_MONOTONIC, &event, &timer) == 0;
    }
    if (has_timer)
        timer_settime(timer, 0, &(struct itimerspec){timespec_of(seconds), timespec_of(seconds)},
                      NULL);
}

bool signals_take(int number) {
    return atomic_exchange(number == SIGWINCH ? &resized : &suspended, 0);
}

void signals_obey(int number) {
    handle(number, SIG_DFL);
    raise(number);
    handle(number, on_signal);
}

bool signals_wait_for_input(int fd, double seconds) {
    struct pollfd watched[] = {{.fd = fd, .events = POLLIN}, {.fd = wake_up[0], .events = POLLIN}};
    poll(watched, 2, seconds < 0 ? -1 : (int)(1000 * seconds));
    for (char drained[64]; read(wake_up[0], drained, sizeof drained) > 0;)
        continue;
    return watched[0].revents != 0;
}
