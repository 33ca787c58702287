/* bench FIRMWARE.elf [FAULT]
 *
 * Runs the firmware in real time and prints the path of the pty that carries its UART.
 * Each line on stdin names a fault, which replaces the last; "none" clears it.
 * Ends when stdin does, or with status 1 as soon as the firmware breaks a rule.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "board.h"

#define SLICE (2 * MILLISECOND)

static int pty;
static uint8_t outbox[4096];
static size_t n_waiting;

static void fail(const char *problem, const char *detail)
{
    fprintf(stderr, "bench: %s: %s\n", problem, detail);
    exit(1);
}

void violation(const char *rule)
{
    fail("the firmware broke a rule", rule);
}

static void set_fault(const char *name)
{
    model_faults faults = {0};
    const bool choked = !strcmp(name, "choked");
    if (!strcmp(name, "absent")) {
        faults.absent = true;
    } else if (!strcmp(name, "stalled")) {
        faults.stalled = true;
    } else if (!strcmp(name, "stuck-register")) {
        faults.stuck_register = true;
    } else if (!strcmp(name, "garbled")) {
        faults.garbled = true;
    } else if (!strcmp(name, "glitchy")) {
        faults.glitchy = true;
    } else if (sscanf(name, "open-%hhx", &faults.open_inputs) == 1) {
        faults.steady = true;
    } else if (!strcmp(name, "late")) {
        board_hold_cpu(20 * MILLISECOND);
    } else if (!strcmp(name, "hung")) {
        board_hold_cpu(60000 * MILLISECOND);
    } else if (!choked && strcmp(name, "none")) {
        fail("no such fault", name);
    }
    board_choke_uart(choked);
    model_set_faults(faults, board_time());
}

static void serve_stdin(int timeout_ms)
{
    char name[32];
    if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, timeout_ms) > 0) {
        if (!fgets(name, sizeof name, stdin)) {
            exit(0);
        }
        name[strcspn(name, "\n")] = '\0';
        set_fault(name);
    }
}

static const char *open_pty(void)
{
    pty = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (pty < 0 || grantpt(pty) || unlockpt(pty)) {
        fail("cannot open", "a pty");
    }
    /* Held open, so that the far end stays raw and can be closed and opened again. */
    const int far_end = open(ptsname(pty), O_RDWR | O_NOCTTY);
    struct termios settings;
    if (tcgetattr(far_end, &settings)) {
        fail("cannot open", ptsname(pty));
    }
    cfmakeraw(&settings);
    tcsetattr(far_end, TCSANOW, &settings);
    return ptsname(pty);
}

static void collect(uint8_t byte)
{
    if (n_waiting == sizeof outbox) {
        violation("the UART was written faster than it sends");
    }
    outbox[n_waiting++] = byte;
}

/* A slow reader stops the simulation's clock, so every loss a test sees is the firmware's. */
static void deliver(void)
{
    for (size_t n_sent = 0; n_sent < n_waiting;) {
        const ssize_t n_written = write(pty, outbox + n_sent, n_waiting - n_sent);
        if (n_written > 0) {
            n_sent += n_written;
        } else {
            serve_stdin(5);
        }
    }
    n_waiting = 0;
}

static nanoseconds wall_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 * MILLISECOND + now.tv_nsec;
}

int main(int argc, char **argv)
{
    if (argc < 2 || argc > 3) {
        fail("usage", "bench FIRMWARE.elf [FAULT]");
    }
    const int real_stdout = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO); /* simavr chatters there */
    setvbuf(stdin, NULL, _IONBF, 0);    /* or poll() would miss a buffered line */
    if (!board_power_on(argv[1], collect)) {
        fail("cannot load", argv[1]);
    }
    set_fault(argc == 3 ? argv[2] : "none");
    dprintf(real_stdout, "%s\n", open_pty());

    const nanoseconds began = wall_time();
    while (board_run_until(board_time() + SLICE)) {
        deliver();
        const nanoseconds ahead = board_time() - (wall_time() - began);
        serve_stdin(ahead > 0 ? ahead / MILLISECOND : 0);
    }
    fail("the firmware crashed", argv[1]);
}
