"""Who may ask, and what they are told when a page fails.

Any site that the user has open can send requests to this computer's ports. So a request needs
the token, must name this host, and must not come from another site's page.
"""

import logging
from collections.abc import Callable
from secrets import compare_digest

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseForbidden, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from syncsuite.model import InputError
from syncsuite.model.errors import as_bug
from syncsuite.web.site import CONTENT_POLICY
from syncsuite.web.workbench.bench import Bench, NoFolderError, bench_of
from syncsuite.web.workbench.wording import for_a_page

_log = logging.getLogger("syncsuite")
_READING = ("GET", "HEAD")


class Guards:
    """Django's middleware."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        bench = bench_of(request)
        cookie = f"syncsuite_{bench.port}"  # a host's cookies are sent to all of its ports
        shown = _is_token(request.GET.get("token"), bench)
        known = shown or _is_token(request.COOKIES.get(cookie), bench)
        if refusal := _refusal(request, bench, known=known, shown=shown):
            return HttpResponseForbidden(refusal, content_type="text/plain; charset=utf-8")
        response = self._respond(request)
        if shown:
            response.set_cookie(cookie, bench.token, httponly=True, samesite="Strict")
        response.setdefault("Content-Security-Policy", CONTENT_POLICY)
        response.setdefault("Cache-Control", "no-store")
        response["Cross-Origin-Resource-Policy"] = "same-origin"
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse:
        if isinstance(error, NoFolderError):
            return redirect("home")
        if isinstance(error, Http404):
            return not_found(request)
        if isinstance(error, OSError) and error.filename:  # as when a drive was pulled out
            cause = f"It cannot be opened: {error.strerror}."
            error = InputError(error.filename, cause, "Check its name and its permissions.")
        if isinstance(error, InputError):
            return _failed(request, for_a_page(str(error)), 400)
        _log.error("The workbench failed on %s", request.path, exc_info=error)
        return _failed(request, as_bug(error), 500)


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return _failed(request, "There is no such page. The study may have changed since.", 404)


def _refusal(request: HttpRequest, bench: Bench, *, known: bool, shown: bool) -> str | None:
    """A browser says where a request comes from. A script does not, and shows the token."""
    host, origin = request.headers.get("Host"), request.headers.get("Origin")
    if host not in (f"127.0.0.1:{bench.port}", f"localhost:{bench.port}"):
        return "The workbench answers only under its own address."
    from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if from_elsewhere or origin not in (None, f"http://{host}"):
        return "The workbench takes no requests from other sites."
    if not known or (request.method not in _READING and not (origin or shown)):
        return "Open the whole address that `syncsuite app` printed, with its token."
    return None


def _is_token(given: str | None, bench: Bench) -> bool:
    return compare_digest((given or "").encode(errors="replace"), bench.token.encode())


def _failed(request: HttpRequest, message: str, status: int) -> HttpResponse:
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"error": message}, status=status)
    context = {"message": message, "bench": bench_of(request)}
    return render(request, "failed.html", context, status=status)
