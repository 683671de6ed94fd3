"""The API's page, drawn from its OpenAPI document. It needs no script and no other host."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.api.routes import api


@require_safe
def reference_page(request: HttpRequest) -> HttpResponse:
    document = api.get_openapi_schema()
    schemas = document["components"]["schemas"]
    context = {
        "operations": list(_operations(document)),
        "analysis_fields": schemas["AnalysisOut"]["properties"].items(),
        "problem_fields": schemas["Problem"]["properties"].items(),
    }
    return render(request, "api/reference.html", context)


def _operations(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            body = operation.get("requestBody", {}).get("content", {}).get("multipart/form-data")
            query = {p["name"]: p for p in operation["parameters"] if p["in"] == "query"}
            yield {
                "method": method.upper(),
                "path": path,
                "summary": operation["summary"].capitalize(),
                "description": operation["description"].replace("`", ""),
                "status": min(operation["responses"]),
                "fields": (body["schema"]["properties"] if body else query).items(),
            }
