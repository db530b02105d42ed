class DataError(ValueError):
    """Input that cannot be used. It is a `ValueError`, whose message names the cause in words meant for the user.

    Examples
    --------
    >>> from birddash.data import DataError, Series
    >>> try:
    ...     Series.of([2001, 2002], [10])
    ... except DataError as problem:
    ...     print(problem)
    Give one count for each year.
    """
