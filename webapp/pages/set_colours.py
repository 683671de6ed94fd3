"""The three sets' colours as a stylesheet, so that pages and charts cannot disagree."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control

from permsure.reports.sets import SETS


@cache_control(max_age=86_400)
def set_colours(request: HttpRequest) -> HttpResponse:
    rules = [f".{name} {{ --set: {s.colour}; --set-ink: {s.ink}; }}" for name, s in SETS.items()]
    return HttpResponse("\n".join(rules), content_type="text/css")
