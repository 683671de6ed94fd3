"""The Celery worker: it takes the steps that the database lists, one at a time."""
