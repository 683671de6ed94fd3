"""The heartbeat, by which pages and other workers know that this worker is alive."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from celery import bootsteps
from celery.worker.consumer import Consumer
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection

from permsure.engine.drawing import thread_count
from webapp import environment
from webapp.analyses.models import Worker

BEATS_PER_LEASE = 4

logger = logging.getLogger(__name__)


def threads() -> int:
    return int(environment.number("PERMSURE_THREADS", thread_count(None)))


@contextmanager
def brief_connection() -> Iterator[None]:
    """A missed beat is no disaster, and no connection may stay open for a fork to inherit."""
    try:
        yield
    except DatabaseError as fault:
        logger.warning("A heartbeat did not reach the database: %s", fault)
    finally:
        connection.close()


class Heartbeat(bootsteps.StartStopStep):
    """Part of the consumer, so that a worker that has lost its broker does not count as alive."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer = None

    def start(self, consumer: Consumer) -> None:
        self.beat(consumer)
        interval = settings.LEASE_SECONDS / BEATS_PER_LEASE
        self.timer = consumer.timer.call_repeatedly(interval, self.beat, (consumer,))

    def beat(self, consumer: Consumer) -> None:
        with brief_connection():
            Worker.beat(consumer.hostname, consumer.controller.concurrency, threads())
            if alive_file := environment.text("PERMSURE_ALIVE_FILE"):
                Path(alive_file).touch()

    def stop(self, consumer: Consumer) -> None:
        if self.timer:
            self.timer.cancel()
            self.timer = None

    def shutdown(self, consumer: Consumer) -> None:
        self.stop(consumer)
        with brief_connection():
            Worker.objects.filter(name=consumer.hostname).delete()
