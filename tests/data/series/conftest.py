import pytest

from fishsim.data.series import ReadOptions, read_catch_index


@pytest.fixture
def read(tmp_path):
    def read(*texts, reader=read_catch_index, **options):
        paths = [tmp_path / f"file{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return reader(paths, ReadOptions(**options))

    return read
