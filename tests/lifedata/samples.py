from apps.lifedata.engine.records import Sample


def sample(failures, suspensions=()):
    return Sample.of([(0, age, age, 1) for age in failures] + [(0, age, None, 1) for age in suspensions])
