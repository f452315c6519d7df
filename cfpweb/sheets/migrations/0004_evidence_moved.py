from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("evidence", "0001_initial"), ("sheets", "0003_answers_and_layouts")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="import",
                    name="evidence",
                    field=models.ManyToManyField(related_name="imports", to="evidence.evidence"),
                ),
            ]
        ),
    ]
