"""The workers, as their heartbeats show them."""

from datetime import timedelta

from django.conf import settings
from django.db import models
from django.db.models.functions import Now


class WorkerQuerySet(models.QuerySet):
    def alive(self) -> "WorkerQuerySet":
        return self.filter(seen__gt=Now() - timedelta(seconds=settings.LEASE_SECONDS))

    def capacity(self) -> int:
        """How many steps the living workers can take at once."""
        return self.alive().aggregate(total=models.Sum("processes", default=0))["total"]


class Worker(models.Model):
    """One Celery worker. Its times are the database's, since hosts' clocks differ."""

    name = models.CharField(primary_key=True, max_length=300)
    processes = models.PositiveIntegerField()
    threads = models.PositiveIntegerField()
    started = models.DateTimeField(db_default=Now())
    seen = models.DateTimeField(db_default=Now())

    objects = WorkerQuerySet.as_manager()

    class Meta:
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def beat(cls, name: str, processes: int, threads: int) -> None:
        if not cls.objects.filter(name=name).update(seen=Now()):
            cls.objects.create(name=name, processes=processes, threads=threads)
