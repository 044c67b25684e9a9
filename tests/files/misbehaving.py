"""Readers that act as a library may. The child process imports them from here."""

import errno
import os
import time

from problems.files.errors import prefix_errors


def process_id(files):
    return os.getpid()


def crash(files):
    os.abort()


def hang(files):
    time.sleep(20)


def fill_memory(files):
    held = b"x" * 400 * 2**20
    time.sleep(20)
    return len(held)


def chatter(files):
    os.write(1, b"a warning\n")
    return files["A"].read()


def run_out_of_files(files):
    with prefix_errors("A"):
        raise OSError(errno.EMFILE, "Too many open files")
