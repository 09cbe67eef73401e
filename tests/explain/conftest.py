import json
import shutil

import pytest


@pytest.fixture
def release(tmp_path):
    """Archive the saved estimate of a model for the economy xx, as the next release."""

    def archive(model, name):
        home = tmp_path / "output/xx"
        folder = home / "releases" / name
        shutil.copytree(home / model, folder / model)
        number = len(list(folder.parent.iterdir()))
        record = {"number": number, "country": "xx", "models": {model: {}}, "files": {}}
        (folder / "release.json").write_text(json.dumps(record))
        return folder

    return archive
