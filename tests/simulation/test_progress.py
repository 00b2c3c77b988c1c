import os
import pty
import select
import signal
import subprocess
import sys
import time

# Hours of work, so it ends only if it is interrupted.
ENDLESS = "from waitlab import *; simulate(ErlangC(arrival_rate=6, service_rate=1, servers=8), seed=1, size=10**12)"
HANG = 300
HIDE_CURSOR, SHOW_CURSOR = b"\x1b[?25l", b"\x1b[?25h"


def read_until(terminal, text):
    shown, deadline = b"", time.monotonic() + HANG
    while text not in shown:
        assert time.monotonic() < deadline and select.select([terminal], [], [], HANG)[0], shown[-1000:]
        shown += os.read(terminal, 4096)
    return shown


def test_a_long_run_shows_its_progress_on_a_terminal_and_ends_at_an_interrupt():
    terminal, stderr = pty.openpty()
    # A shell starts background jobs with interrupts ignored.
    code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {ENDLESS}"
    run = subprocess.Popen([sys.executable, "-c", code], stderr=stderr, env=os.environ | {"TERM": "xterm"})
    os.close(stderr)
    try:
        assert HIDE_CURSOR in read_until(terminal, b"Simulating customers")
        run.send_signal(signal.SIGINT)
        assert SHOW_CURSOR in read_until(terminal, b"KeyboardInterrupt")
        assert run.wait(HANG) == -signal.SIGINT
    finally:
        run.kill()
        run.wait()
        os.close(terminal)


INTERRUPT_A_WORKER = """
import signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)

def interrupt():
    while not (workers := [each for each in threading.enumerate() if each.name.startswith("ThreadPool")]):
        time.sleep(0.1)
    time.sleep(1)
    signal.pthread_kill(workers[0].ident, signal.SIGINT)

threading.Thread(target=interrupt, daemon=True).start()
"""


def test_an_interrupt_that_the_system_hands_to_a_worker_thread_ends_the_run():
    run = subprocess.run([sys.executable, "-c", INTERRUPT_A_WORKER + ENDLESS], capture_output=True, timeout=HANG)
    assert run.returncode == -signal.SIGINT
