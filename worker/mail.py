"""Mail to the owner of a long analysis when it ends."""

import logging

from django.conf import settings
from django.core.mail import send_mail

from webapp.analyses.models import Analysis, Status

logger = logging.getLogger(__name__)


def tell_owner(analysis: Analysis) -> None:
    """Best effort: a mail server that is away must not fail an analysis."""
    was_long = (analysis.ended - analysis.started).total_seconds() >= settings.MAIL_AFTER_SECONDS
    is_news = analysis.status != Status.CANCELLED
    if not (settings.SENDS_MAIL and was_long and is_news and analysis.owner.email):
        return
    result = analysis.result
    news = (
        result.narrative["answer"] if result and not analysis.error else analysis.error["message"]
    )
    try:
        send_mail(
            f"Permsure: “{analysis.name}” has {analysis.status}",
            f"{news}\n\n{settings.SITE_URL}{analysis.get_absolute_url()}\n",
            None,
            [analysis.owner.email],
        )
    except OSError as fault:
        logger.warning("The mail about analysis %s was not sent: %s", analysis.pk, fault)
