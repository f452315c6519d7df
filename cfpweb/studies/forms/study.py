"""Starting a study, and changing its scope."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from crispy_forms.bootstrap import InlineCheckboxes, InlineRadios
from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div
from dateutil.relativedelta import relativedelta
from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from cfpweb.accounts.models import Enterprise, Role, User
from cfpweb.engine import schema
from cfpweb.engine.errors import Problem
from cfpweb.engine.limits import MAX_MB
from cfpweb.engine.rules import Rule
from cfpweb.engine.text import say
from cfpweb.language import choices, local
from cfpweb.studies import checking
from cfpweb.studies.commands.scope import Assignment
from cfpweb.studies.documents import Document, scope_document
from cfpweb.studies.forms.base import DocumentForm, LayoutItem, Panel, grid
from cfpweb.studies.forms.unit import (
    MASS_AMOUNT,
    MASS_UNIT,
    UnitQuestions,
    hidden_for_a_mass,
    mass_fields,
    mass_problems,
    quantity_text,
    read_mass,
)
from cfpweb.studies.models import Product, Study
from cfpweb.studies.rescaling import UnitChange, tables_for_one_unit
from cfpweb.studies.rule_files import available_rules
from cfpweb.web.conflicts import ConflictCheck
from cfpweb.web.fields import DayField, NumberField, TextField, UnitField, YearField, helper, select, tick


class _ScopeForm(DocumentForm):
    def scope_panel(
        self, *more: LayoutItem, rules: Iterable[Rule] = (), unit_hint: str = "", mass_hint: str = ""
    ) -> Panel:
        """`rules` are those among which the form lets one choose."""
        self.field_for_key = {"period": "period.end", "functional_unit": MASS_UNIT}
        purpose = _(
            "Of one piece or set, however many the functional unit holds. The mass balance and the checks for slips "
            "need it. It can be entered later."
        )
        return Panel(
            _("Scope"),
            grid(
                self.add(
                    "functional_unit.amount",
                    NumberField(
                        _("Functional unit"),
                        required=True,
                        help_text=_("The amount of product that the footprint refers to."),
                    ),
                ),
                self.add("functional_unit.unit", UnitField(_("Unit"), help_text=unit_hint)),
                self.add(
                    "assessment_year",
                    YearField(_("Assessment year"), required=True, help_text=_("The age of data is counted from it.")),
                ),
            ),
            hidden_for_a_mass(mass_fields(self, _("Product mass, without packaging"), mass_hint or purpose), rules),
            grid(
                self.add("period.start", DayField(_("Period from"), required=True)),
                self.add("period.end", DayField(_("Period to"), required=True)),
            ),
            self.add("new_product", tick(_("Production began less than a year ago"))),
            *more,
        )

    def merge(self) -> Document:
        document = super().merge()
        read_mass(self, document["functional_unit"])
        return document

    def problems(self, document: Document) -> Iterable[Problem]:
        return checking.format_problems(schema.Study, checking.EMPTY_STUDY | document)


class _ChangedScopeForm(_ScopeForm):
    """The scope of a study that may have amounts for its present functional unit."""

    study: Study
    helper: FormHelper
    kept_mass: Document | None  # What `inherited_mass` gave.
    unit_change: UnitChange | None = None

    def tables_to_rescale(self) -> list[str]:
        raise NotImplementedError

    def inherited_mass(self, typed: Document | None) -> Document | None:
        """The study's own, where the form leaves it as it was."""
        raise NotImplementedError

    def is_same_product(self) -> bool:
        return True

    def merge(self) -> Document:
        document = super().merge()
        unit = document["functional_unit"]
        self.kept_mass = self.inherited_mass(unit.get("conversion"))
        if self.kept_mass:
            unit.pop("conversion", None)  # It is put back once the new unit is known to be sound.
        return document

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        unit = self.document["functional_unit"]
        if self.kept_mass:
            unit["conversion"] = self.kept_mass
        tables = self.tables_to_rescale()
        questions = UnitQuestions(self, self.study.functional_unit, tables, same_product=self.is_same_product())
        questions.settle(unit, inherits_mass=bool(self.kept_mass))
        self.unit_change = questions.change
        if questions.asked:
            self.helper.layout.insert(0, questions.panel())
        if not self.errors:
            for _key, cause in mass_problems(unit):
                self.add_error(MASS_AMOUNT, local(cause))


def _rule_label(rule: Rule) -> str:
    parts = [local(rule.name), rule.number]
    return " · ".join(part for part in parts if part)


class NewStudyForm(_ScopeForm):
    def __init__(self, data: QueryDict | None, user: User, initial: dict[str, Any]) -> None:
        year = timezone.localdate().year
        period = {"start": f"{year - 1}-01-01", "end": f"{year - 1}-12-31"}
        start = {"format": schema.FORMAT, "functional_unit": {"amount": 1}, "assessment_year": year, "period": period}
        super().__init__(data, start, initial=initial)
        self.rules = available_rules(user.firm_id)
        rules = sorted(self.rules.values(), key=lambda rule: rule.key == "general")
        options = [(rule.key, _rule_label(rule)) for rule in rules]
        enterprise = forms.ModelChoiceField(
            Enterprise.objects.restrict(user), label=_("Enterprise"), required=False, empty_label=_("A new enterprise")
        )
        self.helper = helper(
            Panel(
                _("Enterprise and product"),
                grid(
                    self.extra("enterprise", enterprise),
                    self.extra("enterprise_name", TextField(_("Name of the new enterprise"), max_length=1000)),
                ),
                grid(
                    self.extra("product", TextField(_("Product name"), required=True, max_length=1000)),
                    self.extra("model", TextField(_("Model or specification"), max_length=1000)),
                ),
            ),
            Panel(
                _("Product rule"),
                Div(
                    InlineRadios(
                        self.add("rule", select(_("Standard"), options, required=True, widget=forms.RadioSelect))
                    ),
                    css_class="choice-cards",
                ),
                hint=_("It decides the tables, the checks and the report, and cannot be changed later."),
            ),
            self.scope_panel(
                grid(self.extra("due", DayField(_("Due date")))),
                rules=rules,
                unit_hint=_("If blank, the rule's own, where it names one."),
            ),
        )

    def problems(self, document: Document) -> Iterable[Problem]:
        if "unit" not in document["functional_unit"]:
            yield "functional_unit.unit", say("This rule leaves the unit to you, such as kg or piece.")
        yield from super().problems(document)

    def merge(self) -> Document:
        document = super().merge()
        rule = self.rules[document["rule"]]
        if rule.unit:
            document["functional_unit"].setdefault("unit", rule.unit)
        has_chosen_one = bool(self.cleaned_data["enterprise"])
        has_named_one = bool(self.cleaned_data["enterprise_name"])
        if has_chosen_one == has_named_one:
            self.add_error("enterprise_name", _("Either choose an enterprise or name a new one."))
        return document


def _period_a_year_later(study: Study) -> Document:
    one_day = timedelta(days=1)
    one_year = relativedelta(years=1)
    start = study.period_start + one_year
    day_after_end = study.period_end + one_day + one_year  # So that February still ends on its last day.
    return {"start": str(start), "end": str(day_after_end - one_day)}


class CarryOverForm(_ChangedScopeForm):
    def __init__(self, data: QueryDict | None, study: Study) -> None:
        next_scope = scope_document(study) | {
            "period": _period_a_year_later(study),
            "assessment_year": study.assessment_year + 1,
            "new_product": False,
            # The mass starts blank, so that one that is typed is known to be meant for the copy.
            "functional_unit": study.unit_quantity,
        }
        super().__init__(data, next_scope)
        self.study = study
        product = study.product
        hint = _(
            "Rows, factors, distances, suppliers' shares and use scenarios are kept. Amounts, outputs and "
            "allocation figures are left for you to enter. For a sibling product, change its name or model."
        )
        name = TextField(_("Product name"), required=True, max_length=1000, initial=product.name)
        model = TextField(_("Model or specification"), max_length=1000, initial=product.model)
        mass_hint = ""
        mass = study.functional_unit.get("conversion")
        if mass:
            mass_hint = _("If blank, the same product keeps its %(mass)s. Another product needs its own.")
            mass_hint %= {"mass": f"{quantity_text(mass)}/{study.functional_unit['unit']}"}
        self.helper = helper(
            Panel(_("Product"), grid(self.extra("product", name), self.extra("model", model)), hint=hint),
            self.scope_panel(grid(self.extra("due", DayField(_("Due date")))), mass_hint=mass_hint),
        )

    def tables_to_rescale(self) -> list[str]:
        return tables_for_one_unit(self.study, kept_in_a_copy=True)

    def is_same_product(self) -> bool:
        product = self.study.product
        return self.cleaned_data["product"] == product.name and self.cleaned_data["model"] == product.model

    def inherited_mass(self, typed: Document | None) -> Document | None:
        if typed or not self.is_same_product():
            return None
        return self.study.functional_unit.get("conversion")


class ScopeForm(_ChangedScopeForm):
    def __init__(self, data: QueryDict | None, study: Study) -> None:
        super().__init__(data, scope_document(study) | {"boundary": study.stages})
        self.study = study
        stages = choices({key: stage.name for key, stage in study.product_rule.stages.items()})
        boundary = forms.MultipleChoiceField(
            label=_("System boundary"), choices=stages, widget=forms.CheckboxSelectMultiple
        )
        verifiers = forms.ModelMultipleChoiceField(
            User.objects.filter(firm=study.product.enterprise.firm_id, role=Role.VERIFIER),
            label=_("Verifiers who may read it"),
            required=False,
            initial=study.verifiers.all(),
            widget=forms.CheckboxSelectMultiple,
            help_text=_("Invite a new one from the study's overview."),
        )
        label = TextField(
            _("Label"), max_length=200, initial=study.label, help_text=_("Tells apart several studies of one product.")
        )
        consultants = User.objects.filter(firm=study.product.enterprise.firm_id, role__in=[Role.ADMIN, Role.CONSULTANT])
        owner = forms.ModelChoiceField(
            consultants, label=_("Consultant in charge"), required=False, initial=study.owner_id
        )
        due = DayField(_("Due date"), initial=study.due)
        self.helper = helper(
            self.scope_panel(InlineCheckboxes(self.add("boundary", boundary))),
            Panel(
                _("Who and when"),
                grid(self.extra("owner", owner), self.extra("due", due), self.extra("label", label)),
                InlineCheckboxes(self.extra("verifiers", verifiers)),
            ),
        )

    @property
    def assignment(self) -> Assignment:
        typed = self.cleaned_data
        return Assignment(label=typed["label"], owner=typed["owner"], due=typed["due"], verifiers=typed["verifiers"])

    def tables_to_rescale(self) -> list[str]:
        return tables_for_one_unit(self.study)

    def inherited_mass(self, typed: Document | None) -> Document | None:
        return typed if typed == self.study.functional_unit.get("conversion") else None


class ProductForm(ConflictCheck, forms.ModelForm):
    helper = helper()
    name = TextField(gettext_lazy("Product name"), required=True, max_length=1000)
    model = TextField(gettext_lazy("Model or specification"), max_length=1000)

    class Meta:
        model = Product
        fields = ["name", "model"]

    def clean(self) -> None:
        super().clean()
        others = self.instance.enterprise.products.exclude(pk=self.instance.pk)
        if not self.errors and others.filter(**self.cleaned_data).exists():
            self.add_error("name", _("The enterprise already has this product."))


class CopyForm(forms.Form):
    helper = helper()
    label = TextField(
        gettext_lazy("Label"),
        required=True,
        max_length=200,
        help_text=gettext_lazy("What you want to try, such as “solar power”."),
    )


class ImportForm(forms.Form):
    helper = helper()
    file = forms.FileField(
        label=gettext_lazy("Study file"),
        help_text=gettext_lazy(
            "A JSON file exported from cfpweb. Its enterprise and product are found by name, or created."
        ),
        widget=forms.FileInput({"accept": ".json,application/json"}),
    )

    def content(self) -> bytes:
        """One byte more than the engine takes, so that it refuses a larger file."""
        return self.cleaned_data["file"].read(MAX_MB * 2**20 + 1)
