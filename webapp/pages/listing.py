"""The start page, and the list of analyses."""

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from webapp.analyses.models import Analysis

ANALYSES_PER_PAGE = 25


@login_required
def home(request: HttpRequest) -> HttpResponse:
    return redirect("analyses" if Analysis.objects.visible_to(request.user).exists() else "new")


@login_required
def analyses(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("q", "").strip()
    found = Analysis.objects.visible_to(request.user).named_like(search).select_related("owner")
    page = Paginator(found, ANALYSES_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "analyses/list.html", {"page": page, "search": search})
