import uuid

from django.apps.registry import Apps
from django.db import migrations, models


def fill(apps: Apps, _schema_editor: object) -> None:
    model = apps.get_model("issuing", "IssuedReport")
    rows = list(model.objects.only("pk"))
    for row in rows:
        row.uuid = uuid.uuid4()
    model.objects.bulk_update(rows, ["uuid"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [("issuing", "0001_initial")]

    operations = [
        migrations.AddField(model_name="issuedreport", name="uuid", field=models.UUIDField(null=True)),
        migrations.RunPython(fill, migrations.RunPython.noop),
        migrations.AlterField(
            model_name="issuedreport",
            name="uuid",
            field=models.UUIDField(default=uuid.uuid4, editable=False, unique=True),
        ),
    ]
