"""The queue. It only wakes workers: what there is to do, they learn from the database."""

import logging
from functools import cache

from celery import Celery
from django.conf import settings
from kombu.exceptions import KombuError
from redis import RedisError

TASK = "permsure.take_step"
QUEUE = "permsure"
# Spare messages are harmless, and this keeps them from piling up while all workers are busy.
STALE_SECONDS = 600

logger = logging.getLogger(__name__)


@cache
def _sender() -> Celery:
    """A client that gives up at once, so that no request waits for a broker that is down."""
    app = Celery(broker=settings.BROKER_URL, set_as_current=False, fixups=[])
    app.conf.update(
        task_default_queue=QUEUE,
        task_publish_retry_policy={"max_retries": 1, "interval_start": 0, "interval_max": 0},
        broker_transport_options={
            "max_retries": 0,
            "socket_timeout": 2,
            "socket_connect_timeout": 2,
        },
    )
    return app


def wake_workers(count: int = 1) -> None:
    """Ask for this many steps to be taken. If the broker is away, the sweep asks again later."""
    try:
        for _ in range(count):
            _sender().send_task(TASK, ignore_result=True, expires=STALE_SECONDS)
    except (KombuError, RedisError, OSError) as fault:
        logger.warning("The broker is away, so work will wait for the sweep: %s", fault)
