"""How much a reading may take on."""

from dataclasses import dataclass
from typing import Any, Self

from birddash.data.errors import DataError

MB = 1_000_000


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 100 * MB
    unpacked_bytes: int = 500 * MB
    rows: int = 5_000_000
    columns: int = 2_000
    years: int = 1_000
    tables: int = 500

    @classmethod
    def of_host(cls, settings: Any) -> Self:
        """From anything that has the host's `max_*` settings."""
        sizes = int(settings.max_file_mb * MB), int(settings.max_unpacked_mb * MB)
        return cls(*sizes, settings.max_rows, settings.max_columns, settings.max_years)

    def check_file(self, size: int) -> None:
        if size > self.file_bytes:
            raise DataError(f"The file is larger than the limit of {self.file_bytes / MB:g} MB.")

    def check_unpacked(self, size: int) -> None:
        if size > self.unpacked_bytes:
            raise DataError(f"Unpacked, this is larger than the limit of {self.unpacked_bytes / MB:g} MB.")

    def check_rows(self, rows: int) -> None:
        if rows > self.rows:
            raise DataError(f"This makes more than the limit of {self.rows:,} rows.")

    def check_columns(self, columns: int) -> None:
        if columns > self.columns:
            raise DataError(f"There are more than the limit of {self.columns:,} columns.")

    def check_tables(self, tables: int) -> None:
        if tables > self.tables:
            raise DataError(f"There are more than the limit of {self.tables:,} files and sheets.")

    def check_span(self, first: int, last: int) -> None:
        if last - first >= self.years:
            raise DataError(
                f"A series runs from {first} to {last}, past the limit of {self.years:,} years. Is a year mistyped?"
            )


DEFAULT_LIMITS = Limits()
