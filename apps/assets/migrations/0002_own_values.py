from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("assets", "0001_initial")]

    operations = [
        migrations.RenameField("asset", "own_columns", "own_values"),
        migrations.RenameField("historicalasset", "own_columns", "own_values"),
    ]
