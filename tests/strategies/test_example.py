from apps.strategies.models import Strategy


def test_loads(example):
    study = example("metro-emu")
    assert Strategy.objects.filter(study=study, mean_life=None, spare_cost=None).count() == 18
