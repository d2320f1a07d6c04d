"""django-stubs' plugin for mypy, less a wait that can last for ever.

For a form with no ``Meta``, the plugin asks mypy for another pass, in case one turns up. On this
project's forms mypy never reaches its last pass, and stops with an internal error.
"""

from collections.abc import Callable

from mypy.plugin import ClassDefContext
from mypy_django_plugin.main import NewSemanalDjangoPlugin
from mypy_django_plugin.transformers.forms import transform_form_class

Hook = Callable[[ClassDefContext], None]


def _transform_form(context: ClassDefContext) -> None:
    if "Meta" in context.cls.info.names:
        transform_form_class(context)


class Plugin(NewSemanalDjangoPlugin):
    def get_base_class_hook(self, fullname: str) -> Hook | None:
        hook = super().get_base_class_hook(fullname)
        return _transform_form if hook is transform_form_class else hook


def plugin(version: str) -> type[Plugin]:
    return Plugin
