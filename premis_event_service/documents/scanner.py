"""One pass over a document, which follows its nesting and fills a ``Scan``."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from typing import Any, NamedTuple

from .. import premis
from ..errors import Invalid
from ..premis.versions import split_name
from . import limits, marks, mets, other_namespaces, roles
from .bin_data import BinData
from .open_object import OpenObject
from .parsing import Element, Visitor, visit, visit_children
from .roles import Role
from .scanning import Origin, Reading, Scan, read_identifier
from .scope import Place


class Context(NamedTuple):
    """What an element hands down to those inside it."""

    place: Place = Place()
    #: Whether PREMIS's names count in any namespace here.
    any_namespace: bool = False
    #: The number of a ``premis`` element of another namespace around it. That is the part only
    #: of elements that are outside PREMIS's namespaces too.
    foreign_part: int = 0
    #: The line of the ``binData`` around it.
    bin_data_line: int | None = None
    reading: Reading | None = None


class OpenElement(NamedTuple):
    """An element whose end tag is still to come."""

    element: Element
    role: Role
    is_foreign: bool
    number: int
    context: Context


class Scanner(Visitor):
    """Scans one file. It notes each ``mdRef`` to PREMIS as unread; subclasses know more."""

    def __init__(self, scan: Scan, max_bytes: int | None, *, any_namespace: bool = False) -> None:
        self.scan, self.max_bytes = scan, max_bytes
        self.open: list[OpenElement] = []
        self._outermost = Context(any_namespace=any_namespace)
        self._count = 0
        self._objects: list[OpenObject] = []
        self._bin_data: BinData | None = None

    def read(self, chunks: Iterable[bytes]) -> None:
        """Scan the file to its end. Raises ``Invalid`` if it is not well-formed."""
        try:
            visit(chunks, self, self.max_bytes)
        finally:
            if self._bin_data:
                self._bin_data.close()
        self.scan.structure.finish()

    def read_inside(self, chunks: Iterable[bytes], context: Context) -> None:
        """Scan another, well-formed, document as the content of the innermost open element."""
        self.open[-1] = self.open[-1]._replace(role=Role.NONE, context=context)
        visit(chunks, self, self.max_bytes)

    def md_ref(self, element: Element, context: Context) -> None:
        """Deal with a reference to another file."""
        if mets.says_premis(element):
            line = context.bin_data_line or element.sourceline
            self.scan.unread.append((line, mets.MdRef.of(element).location))

    def start(self, element: Element) -> bool:
        parent = self.open[-1] if self.open else None
        context = parent.context if parent else self._outermost
        role, is_foreign = roles.role_of(str(element.tag), context.any_namespace)
        self._count += 1
        if role in roles.OF_AN_OBJECT:
            holders = (Role.OBJECT, Role.CHARACTERISTICS) if role is Role.FACT else (Role.OBJECT,)
            if parent and parent.role in holders and (parent.is_foreign or not is_foreign):
                is_foreign = parent.is_foreign
            else:
                role = Role.NONE
        elif role in roles.OF_METS:
            context = self._in_mets(element, role, context)
        elif role is Role.OBJECT:
            self._objects.append(OpenObject.of(element))
            self._objects[-1].facts = self.scan.take_marked_facts()
        elif role is Role.METS:
            place = Place(self._count, True, (), element.get("OBJID", "").strip())
            context = context._replace(place=place, any_namespace=False)
            self.scan.structure.objects.add_from_mets(element, "mets", self._count, 0, place.part)
        elif role is Role.PREMIS:
            context = self._in_premis(is_foreign, context)
        elif role is Role.SIGN:
            self._refuse_stray(split_name(str(element.tag))[1])
        self.open.append(OpenElement(element, role, is_foreign, self._count, context))
        return role in roles.WHOLE

    def end(self, element: Element) -> None:
        _, role, is_foreign, number, context = this = self.open[-1]
        try:
            if role is Role.FACT:
                self._objects[-1].read(element, split_name(str(element.tag))[1])
            elif role in (Role.IDENTIFIER, Role.POINTER):
                self._read_part_of_object(this)
            elif role in roles.WHOLE:
                if not is_foreign or other_namespaces.has_premis_children(element):
                    self._read_entity(this)
                else:  # Another format's event or agent, which may have PREMIS inside.
                    visit_children(element, self)
            elif role is Role.OBJECT:
                part, line = (
                    self._place(this, False).part,
                    context.bin_data_line or element.sourceline,
                )
                self.scan.structure.objects.add_object(number, part, line, self._objects.pop())
            elif role is Role.BIN_DATA:
                self._read_bin_data(element, context)
            elif role is Role.MD_REF:
                self.md_ref(element, context)
        except Invalid as refusal:
            line = context.bin_data_line or refusal.line or element.sourceline
            self.scan.refusals.append((line, refusal.reason))
        self.open.pop()

    def instruction(self, instruction: Any) -> None:
        if instruction.target == marks.TARGET:
            self.scan.instruction = instruction.text or ""

    def too_large(self, element: Element, limit: str) -> None:
        this = self.open[-1]
        origin = self._origin(this)
        if this.role is Role.EVENT:
            self.scan.add_refused_event(element, this.number, self._place(this, located=True))
        name = split_name(str(element.tag))[1]
        self.scan.refusals.append((origin.line, f"This {name} is past the limit of {limit}."))
        self.open[-1] = this._replace(role=Role.REFUSED)

    def before_pruning(self) -> None:
        if len(self.scan.refusals) - len(self.scan.events) > limits.MAX_REFUSALS:
            line, reason = next(iter(self.scan.refusals))
            raise Invalid(limits.too_many_refusals(reason), line=line)
        if self._bin_data:
            self._bin_data.take_text()

    def _in_premis(self, is_foreign: bool, context: Context) -> Context:
        if is_foreign:
            context = context._replace(foreign_part=context.foreign_part or self._count)
        elif not context.place.part:
            context = context._replace(place=Place(self._count))
        return context._replace(any_namespace=True)

    def _in_mets(self, element: Element, role: Role, context: Context) -> Context:
        """Note the sections that a METS element names, and return the context inside it."""
        place = context.place
        named = [f"{place.part} {name}" for name in mets.named_sections(element)]
        if role is Role.SECTION:
            if (name := element.get("ID", "").strip()) or named:
                section = f"{place.part} {name}" if name else str(self._count)
                place = place._replace(sections=(*place.sections, section))
                if named:  # A section that names others belongs with them.
                    named.append(section)
            context = context._replace(place=place, any_namespace=True)
        elif role is Role.BIN_DATA and not self._bin_data:
            self._bin_data = BinData(element)
        elif role is Role.IN_METS and place.in_mets:
            name, parent = split_name(str(element.tag))[1], self.open[-1].number
            if name in mets.FILE_POINTERS:
                divs = (it for it in reversed(self.open) if str(it.element.tag).endswith("}div"))
                parent = next(divs, self.open[-1]).number
            self.scan.structure.objects.add_from_mets(
                element, name, self._count, parent, place.part
            )
        if named:
            self.scan.structure.add_reference(self._count, named)
            if context.bin_data_line:
                self.scan.structure.add_extra(self._count)
        return context

    def _refuse_stray(self, sign: str) -> None:
        """Refuse the event or agent around this PREMIS name: its namespace is not read here."""
        kind, levels = other_namespaces.SIGNS.get(sign) or other_namespaces.WEAK_SIGNS[sign]
        if len(self.open) < levels or (around := self.open[-levels]).role is Role.REFUSED:
            return
        namespace, local = split_name(str(around.element.tag))
        if local == kind:
            self.open[-levels] = around._replace(role=Role.REFUSED)
            scan, line = self.scan, around.context.bin_data_line or around.element.sourceline
            reason = f"This {kind} is {other_namespaces.whereabouts(namespace)}"
            scan.refusals.append((line, reason))
            scan.strays += 1
            scan.first_stray = scan.first_stray or (line, namespace)

    def _read_entity(self, this: OpenElement) -> None:
        original = premis.as_received(this.element)
        if this.is_foreign:
            other_namespaces.move_to_premis(this.element)
        add = self.scan.add_event if this.role is Role.EVENT else self.scan.add_agent
        add(this.element, original, this.number, self._place(this, True), self._origin(this))

    def _read_part_of_object(self, this: OpenElement) -> None:
        owner = self.open[-2]
        if this.is_foreign:
            other_namespaces.move_to_premis(this.element)
        link = read_identifier(this.element, split_name(str(this.element.tag))[1])
        if not link.value:
            return
        origin = self._origin(owner)
        if this.role is Role.POINTER:
            self.scan.structure.pointers.add(owner.number, link, self._place(this, located=True))
        elif link == marks.EXPORT_OBJECT:
            if not origin.is_extra and not origin.reading:
                self.scan.exports.add(this.context.place.part)
        else:
            if not self._objects[-1].identifiers:
                self.scan.structure.add_object(owner.number, link, self._place(this, located=False))
            self._objects[-1].identifiers.setdefault(link.value, link)

    def _read_bin_data(self, element: Element, context: Context) -> None:
        if not self._bin_data or self._bin_data.element is not element:
            return
        with closing(self._bin_data) as data:
            self._bin_data = None
            if data.holds_metadata(mets.says_premis(element.getparent()), self.max_bytes):
                line = context.bin_data_line or element.sourceline
                self.read_inside(data.chunks(), context._replace(bin_data_line=line))

    def _place(self, this: OpenElement, located: bool) -> Place:
        """Return the place of the innermost open element; if ``located``, with the path to it."""
        place = this.context.place
        if this.is_foreign and not place.part:
            place = place._replace(part=this.context.foreign_part)
        if located:
            return place._replace(path=tuple([around.number for around in self.open[:-1]]))
        return place

    def _origin(self, this: OpenElement) -> Origin:
        """Return where an element comes from, and note in the structure if it is an extra."""
        context = this.context
        is_extra = this.is_foreign or context.bin_data_line is not None
        if is_extra:
            self.scan.structure.add_extra(this.number)
        return Origin(context.bin_data_line or this.element.sourceline, is_extra, context.reading)
