"""The firm, its enterprises and their products."""

from django.contrib import messages
from django.db.models import Count, Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from cfpweb.accounts.forms import EnterpriseForm
from cfpweb.accounts.models import Enterprise, Request
from cfpweb.studies.commands.clients import describe_firm, save_enterprise, save_product
from cfpweb.studies.forms.descriptions import DescriptionForm
from cfpweb.studies.forms.study import ProductForm
from cfpweb.studies.models import Product, Study
from cfpweb.web.http import form_page, posted
from cfpweb.web.permissions import require


def _enterprise(request: Request, enterprise_id: int) -> Enterprise:
    return get_object_or_404(Enterprise.objects.restrict(request.user), pk=enterprise_id)


def enterprises(request: Request) -> HttpResponse:
    require(request.user.can_manage)
    with_counts = Enterprise.objects.restrict(request.user).annotate(
        product_count=Count("products", distinct=True),
        study_count=Count("products__studies", distinct=True),
        clerk_count=Count("clerks", distinct=True),
    )
    return render(request, "studies/enterprises.html", {"enterprises": with_counts.order_by("name")})


def enterprise(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = _enterprise(request, enterprise_id)
    products = enterprise.products.prefetch_related(Prefetch("studies", Study.objects.light()))
    return render(request, "studies/enterprise.html", {"enterprise": enterprise, "products": products})


def edit_enterprise(request: Request, enterprise_id: int | None = None) -> HttpResponse:
    enterprise = Enterprise(firm=request.user.firm) if enterprise_id is None else _enterprise(request, enterprise_id)
    require(request.user.can_manage)
    form = EnterpriseForm(posted(request), instance=enterprise)
    if form.is_valid():
        save_enterprise(form.save(commit=False), by=request.user)
        return redirect("enterprise", enterprise.pk)
    if enterprise_id:
        return form_page(request, form, _("Rename the enterprise"), back=reverse("enterprise", args=[enterprise.pk]))
    return form_page(request, form, _("New enterprise"), back=reverse("enterprises"))


def edit_product(request: Request, enterprise_id: int, product_id: int | None = None) -> HttpResponse:
    enterprise = _enterprise(request, enterprise_id)
    if product_id is None:
        product = Product(enterprise=enterprise)
    else:
        product = get_object_or_404(enterprise.products, pk=product_id)
    form = ProductForm(posted(request), instance=product)
    if form.is_valid():
        save_product(form.save(commit=False), by=request.user)
        return redirect("enterprise", enterprise.pk)
    title = _("Rename the product") if product_id else _("New product")
    return form_page(request, form, title, lead=enterprise, back=reverse("enterprise", args=[enterprise.pk]))


def firm(request: Request) -> HttpResponse:
    require(request.user.can_administer)
    form = DescriptionForm(posted(request), request.FILES or None, "assessor", request.user.firm.assessor)
    form.fields["name"].required = True
    if form.is_valid():
        describe_firm(form.document, by=request.user)
        messages.success(request, _("Saved. New studies, and those not yet approved, print these details."))
        return redirect("firm")
    return form_page(request, form, _("The firm's details"), back=reverse("people"))
