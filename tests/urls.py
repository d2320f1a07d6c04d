from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    path("", include("premis_event_service.urls")),
    path("admin/", admin.site.urls),
]
