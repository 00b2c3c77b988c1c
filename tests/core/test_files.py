import pytest

from waitlab.core.files import replacing, write_whole


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path):
    write_whole(tmp_path / "a.csv", "old")
    with pytest.raises(OSError, match=r"No space left.*a\.csv"), replacing(tmp_path / "a.csv") as scratch:
        scratch.write_text("half of the n")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "old")]
