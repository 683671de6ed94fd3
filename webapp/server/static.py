"""Static files, served from the packages that ship them with no step to collect them."""

import gzip
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse
from django.utils.cache import patch_vary_headers
from whitenoise.middleware import WhiteNoiseMiddleware

WORTH_COMPRESSING = 100_000


@cache
def _compressed(name: str) -> bytes:
    return gzip.compress(Path(finders.find(name)).read_bytes(), compresslevel=6)


class CompressingWhiteNoise(WhiteNoiseMiddleware):
    """WhiteNoise wants compressed copies on disk, and we may not write into Plotly's package."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = super().__call__(request)
        if (
            request.path_info in self.files
            and request.method == "GET"
            and response.status_code == 200
            and int(response["Content-Length"]) > WORTH_COMPRESSING
            and "gzip" in request.headers.get("Accept-Encoding", "")
        ):
            content = _compressed(request.path_info.removeprefix(self.static_prefix))
            response.streaming_content = [content]
            response["Content-Length"] = len(content)
            response["Content-Encoding"] = "gzip"
            patch_vary_headers(response, ["Accept-Encoding"])
        return response
