"""Starting a local Ray that stays on loopback, or joining a cluster."""

import contextlib
import functools
import logging
import os
import secrets
import site
import socket
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ftsearch.errors import BreakdownError, InputError
from ftsearch.kernel_cache import cache_root

QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    # Ray's own handler would answer SIGTERM with a stack dump.
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
}
# Ray's default of 15 leaves the trials 3% of a core beside any other busy program.
FULL_PRIORITY = {"RAY_worker_niceness": "0"}
# Detecting accelerators can also ask a cloud-metadata address.
LOCAL_NODE: dict[str, Any] = {"num_gpus": 0, "resources": {"TPU": 0}, "object_store_memory": 80 << 20}
LONGEST_TEMP_PATH = 24
"""Ray puts sockets deep in its folder, and a socket's path holds about 100 bytes."""
CONNECT_SECONDS = 5


@contextlib.contextmanager
def loopback_settings() -> Iterator[str]:
    """An environment in which Ray stays on loopback. Yields the private folder that must be Ray's HOME."""
    short = None if len(tempfile.gettempdir()) <= LONGEST_TEMP_PATH else "/tmp"
    with tempfile.TemporaryDirectory(prefix="fts-", dir=short, ignore_cleanup_errors=True) as name:
        home = Path(name)
        # Without this file in its home, Ray asks the cloud-metadata addresses where it is running.
        (home / "ray_bootstrap_config.yaml").write_text("{}\n")
        (home / "token").write_text(_token())
        settings = QUIET | {
            # Despite its name, this keeps Ray on 127.0.0.1 on every system.
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN_PATH": str(home / "token"),
            # Two things that workers would otherwise look for in the private home.
            "FTSEARCH_CACHE_DIR": str(cache_root().absolute()),
            "PYTHONUSERBASE": site.getuserbase(),
        }
        with environment(settings):
            import ray

            if ray.is_initialized() or ray._private.ray_constants.ENABLE_RAY_CLUSTER:
                raise BreakdownError(
                    "this process already uses Ray, so a new one cannot be kept on loopback: "
                    "give the address of a running Ray, or use one worker"
                )
            yield name


@contextlib.contextmanager
def local_ray(workers: int, memory: int) -> Iterator[None]:
    """A private Ray, which ends with the block or with the thread that entered it."""
    with loopback_settings() as home:
        import ray

        try:
            with environment({"HOME": home} | FULL_PRIORITY):
                ray.init(
                    address="local",
                    num_cpus=workers,
                    include_dashboard=False,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                    _memory=memory,
                    _temp_dir=home,
                    **LOCAL_NODE,
                )
            yield
        finally:
            ray.shutdown()


@contextlib.contextmanager
def cluster_ray(address: str) -> Iterator[None]:
    """A connection to a running Ray, with the user's own token. The cluster outlives the block."""
    _check_reachable(address)
    with environment(QUIET):
        import ray

        try:
            ray.init(
                address=address,
                runtime_env={"env_vars": FULL_PRIORITY},
                log_to_driver=False,
                logging_level=logging.ERROR,
            )
        except Exception as error:
            ray.shutdown()
            raise InputError(f"cannot join the Ray cluster at {address}: {error}") from None
        try:
            yield
        finally:
            ray.shutdown()


def _check_reachable(address: str) -> None:
    """Fail in seconds, where Ray would keep trying for minutes."""
    if address == "auto":
        return
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f"{address!r} is not a Ray address: give the head node's HOST:PORT, or auto")
    try:
        socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"no Ray answers at {address} ({error}): check the address, or leave out --address"
        ) from None


class HeadWatch:
    """Gives up on a silent head before Ray does, which would end this process with exit code 1."""

    def __init__(self) -> None:
        self._patience = float(os.environ.get("RAY_gcs_rpc_server_reconnect_timeout_s") or 60) * 2 / 3  # noqa: SIM112
        self._silence: float | None = None
        self._checked_at = time.monotonic()

    def heard(self) -> None:
        self._silence = 0.0

    def check(self) -> None:
        """Call this several times a second. A longer gap means that the whole job was suspended."""
        before, self._checked_at = self._checked_at, time.monotonic()
        if self._silence is not None:
            self._silence += min(self._checked_at - before, 1.0)
            if self._silence > self._patience:
                raise BreakdownError(
                    f"Ray's head node has not answered for {self._patience:g} s. What was stored is intact: "
                    "check the node, then resume"
                )


@functools.cache
def _token() -> str:
    """One for the process, because Ray remembers the first token that it reads."""
    return secrets.token_hex(32)


@contextlib.contextmanager
def environment(settings: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
