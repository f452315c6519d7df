"""A test client that reads pages and sends their forms as a browser would."""

from django.test import Client
from lxml import html

from cfpweb.engine import calculate
from cfpweb.studies.documents import snapshot


def tree(response):
    return html.fromstring(response.content.decode())


def text(response):
    return " ".join(tree(response).text_content().split())


def errors(response):
    """By field."""
    fields = tree(response).xpath("//*[@name][contains(@class, 'is-invalid')]")
    message = "string(ancestor::div[starts-with(@id, 'div_')][1]//*[contains(@class, 'invalid-feedback')])"
    return {field.get("name"): field.xpath(message).strip() for field in fields}


def result_of(study):
    return calculate(snapshot(study.pk)[1])


class Visitor:
    def __init__(self, user, on_commit):
        self.user, self.on_commit = user, on_commit
        self.client = Client(headers={"accept-language": "en"})
        self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")

    def get(self, url, **query):
        return self.client.get(url, query or None, follow=True)

    def post(self, url, data=None, follow=True):
        """Tasks run before the redirect is followed, as a quick worker would run them."""
        with self.on_commit(execute=True):
            response = self.client.post(url, data or {})
        if follow and response.status_code == 302:
            return self.get(response.url)
        return response

    def submit(self, page, typed=None, where="main//form[@data-guard or @method='post']", follow=True):
        found = tree(page).xpath(f"//{where}") or tree(page).xpath("//form[@hx-post][not(ancestor::body/header)]")
        form, data = found[0], {}
        for name, value in form.form_values():
            data.setdefault(name, []).append(value)
        unknown = set(typed or {}) - {field.get("name") for field in form.xpath(".//*[@name]")}
        assert not unknown, f"The form has no {unknown}"
        url = form.get("hx-post") or form.get("action") or page.wsgi_request.get_full_path()
        return self.post(url, data | (typed or {}), follow)

    def fill_row(self, study, table, name, typed):
        """The suggested row of this name."""
        page = self.get(f"/studies/{study.pk}/tables/{table}/")
        return self.submit(page, typed, f"form[.//input[@name='name'][@value='{name}']]")

    def add_row(self, study, table, section, typed):
        process = study.processes.filter(sheet__key=table).first()
        return self.submit(self.get(f"/studies/{study.pk}/processes/{process.pk}/rows/new/", section=section), typed)

    def set_output(self, study, table, typed):
        return self.submit(self.get(f"/studies/{study.pk}/tables/{table}/"), typed, "form[@class='output']")

    def edit_row(self, line, typed):
        return self.submit(self.get(f"/studies/{line.study_id}/lines/{line.pk}/row/edit/"), typed)

    def approve(self, study):
        self.submit(self.get(f"/studies/{study.pk}/review/"), {"approve": ""}, "form[.//button[@name='approve']]")
        study.refresh_from_db()

    def issue(self, study, **typed):
        self.calculate(study)
        self.approve(study)
        self.submit(self.get(f"/studies/{study.pk}/issue/"), typed)
        study.refresh_from_db()
        return study.report

    def calculate(self, study):
        page = self.post(f"/studies/{study.pk}/calculate/")
        study.refresh_from_db()
        return page
