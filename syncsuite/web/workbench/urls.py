"""Each page lists its own addresses."""

from django.urls import path

from syncsuite.web.site import static
from syncsuite.web.workbench import guards, home, running

urlpatterns = [
    path("static/<name>", static, name="static"),
    *home.urlpatterns,
    *running.urlpatterns,
]
handler404 = guards.not_found
