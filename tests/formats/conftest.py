import pytest

from cyclecover.cli.source import SourceFlags


@pytest.fixture
def load(tmp_path):
    """Save text or bytes under a name, and read it as a command does, so that messages name flags."""

    def load(content, name="input.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return SourceFlags(path, **options).load()[0]

    return load
