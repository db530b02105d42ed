"""Everything that a host can set, each by a `BIRDDASH_*` variable."""

from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from birddash.data import DataError

MB = 1_000_000
DAY = 86_400


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BIRDDASH_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("birddash", appauthor=False))
    database_url: str = Field(default="", repr=False)  # may hold a password
    redis_url: str = Field(default="", repr=False)
    library: Path | None = None
    lessons: Path | None = None
    catalogue_url: str | None = None
    weather: bool = True
    weather_url: str | None = None
    weather_key: str | None = Field(default=None, repr=False)
    weather_limits: bool = True

    hosted: bool = False
    allowed_hosts: Annotated[tuple[str, ...], NoDecode] = ()
    path_prefix: str = "/"
    public_url: str = ""
    proxies: int = Field(default=0, ge=0, le=5)
    log_format: Literal["json", "text"] | None = None

    visitor_uploads: bool | None = None
    public_library: bool | None = None
    visitor_days: float = Field(default=14, gt=0)
    visitor_quota_mb: float = Field(default=50, gt=0)
    visitor_cells: int = Field(default=5_000_000, ge=1)
    all_visitors_quota_mb: float = Field(default=5000, gt=0)
    workspace_quota_mb: float = Field(default=5000, gt=0)
    max_studies: int = Field(default=500, ge=1)
    invitation_days: float = Field(default=7, gt=0)
    class_link_hours: float = Field(default=12, gt=0)
    login_days: float = Field(default=30, gt=0)
    uploads_per_minute: int = Field(default=120, ge=1)
    jobs_per_minute: int = Field(default=30, ge=1)
    max_waiting_jobs: int = Field(default=12, ge=1)

    start_worker: bool = True
    quick_jobs: int = Field(default=2, ge=1, le=64)
    slow_jobs: int = Field(default=1, ge=1, le=64)
    fetch_jobs: int = Field(default=4, ge=1, le=64)
    upload_jobs: int = Field(default=1, ge=1, le=64)
    job_minutes: float = Field(default=60, gt=0)
    visitor_job_minutes: float = Field(default=10, gt=0)
    quick_job_mb: float | None = Field(default=None, gt=0)
    slow_job_mb: float | None = Field(default=None, gt=0)
    upload_job_mb: float | None = Field(default=None, gt=0)
    request_seconds: float | None = Field(default=None, gt=0)
    job_niceness: int = Field(default=5, ge=0, le=19)
    job_silence_seconds: float = Field(default=15, ge=1)

    max_file_mb: float = Field(default=100, gt=0, le=100)
    max_unpacked_mb: float = Field(default=500, gt=0, le=500)
    max_rows: int = Field(default=5_000_000, ge=1, le=5_000_000)
    max_columns: int = Field(default=2000, ge=1, le=2000)
    max_years: int = Field(default=1000, ge=1, le=1000)
    max_sites: int = Field(default=5000, ge=1, le=5000)

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _host_names(cls, given: str | list[str]) -> list[str]:
        return [name.lower() for name in (given.replace(",", " ").split() if isinstance(given, str) else given)]

    @field_validator("path_prefix")
    @classmethod
    def _between_slashes(cls, given: str) -> str:
        return f"/{given.strip('/')}/" if given.strip("/") else "/"

    @field_validator("public_url")
    @classmethod
    def _whole_address(cls, given: str) -> str:
        if given and not (given.startswith(("http://", "https://")) and urlsplit(given).hostname):
            raise ValueError("it must be a whole address, such as https://birds.example.org/")
        return given

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, given: Path) -> Path:
        return given.expanduser().resolve()

    @property
    def database(self) -> str:
        """The address of the database, as SQLAlchemy spells it."""
        scheme, _, rest = self.database_url.partition("://")
        if scheme in ("postgres", "postgresql"):
            return f"postgresql+psycopg://{rest}"
        return self.database_url or f"sqlite:///{self.data_dir / 'birddash.sqlite'}"

    def site_url(self, fallback: str) -> str:
        """The address at which others reach the site, with the path prefix and a closing slash."""
        address = urlsplit(self.public_url or fallback)
        path = address.path.strip("/")
        return f"{address.scheme}://{address.netloc}{f'/{path}/' if path else self.path_prefix}"

    @property
    def open_to_others(self) -> bool:
        """Whether other computers can reach it, so that visitors' quotas and rate limits apply."""
        return self.hosted or bool(self.allowed_hosts)

    @property
    def seconds_in_request(self) -> float:
        """The processor time beyond which work is a job. On a laptop it holds up nobody else."""
        return self.request_seconds or (1 if self.open_to_others else 3)

    def jobs_at_once(self, lane: str) -> int:
        return getattr(self, f"{lane}_jobs")

    def job_mb(self, lane: str) -> float:
        """The defaults of a hosted site fit a server of 4 GB. A laptop gives half of what it has."""
        import psutil

        caps = {"slow": (self.slow_job_mb, 1800), "upload": (self.upload_job_mb, 1250)}
        given, hosted = caps.get(lane, (self.quick_job_mb, 750))
        return given or (hosted if self.hosted else max(hosted, psutil.virtual_memory().total / MB / 2))

    @property
    def visitors_may_upload(self) -> bool:
        return not self.hosted if self.visitor_uploads is None else self.visitor_uploads

    @property
    def visitors_see_library(self) -> bool:
        return not self.hosted if self.public_library is None else self.public_library

    def folder(self, name: str = "") -> Path:
        """The data folder or one inside it, made so that other users of the machine cannot read it."""
        self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        (self.data_dir / name).mkdir(mode=0o700, exist_ok=True)
        return self.data_dir / name


def load_config(**given: Any) -> Config:
    """The settings, or a message that names the variable that is wrong."""
    try:
        return Config(**given)
    except ValidationError as problem:
        wrong = (f"BIRDDASH_{str(each['loc'][0]).upper()}: {each['msg']}." for each in problem.errors())
        raise DataError(" ".join(wrong)) from None
