from khepera_nav.inputs.parameters import Parameters, parameter


class LocalisationParameters(Parameters):
    particles: int = parameter(300, "How many, while it is unsure which wall it sees", range=(10, 5000))
    wheel_variance: float = parameter(
        1e-6, "Variance that a wheel's travel gains for each metre that it rolls", unit="m²/m", range=(0, 1)
    )
    wheel_mismatch: float = parameter(
        0.003, "The share by which the two wheels may differ, as a standard deviation", range=(0, 0.2), fixed=True
    )
    wheel_size_error: float = parameter(0.004, "The same for their mean radius", range=(0, 0.2), fixed=True)
    wheel_base_error: float = parameter(0.012, "The same for the wheel base", range=(0, 0.2), fixed=True)
    map_error: float = parameter(
        0.001,
        "The least error to expect of the map and the ranges; it learns a larger one",
        unit="m",
        range=(0.0001, 1),
        scale="reach",
    )
    start_error: float = parameter(
        0.002, "Standard deviation of a given start's position", unit="m", range=(0, 10), scale="size", fixed=True
    )
    start_heading_error: float = parameter(0.005, "The same for its heading", unit="rad", range=(0, 1), fixed=True)
    lost_distance: float = parameter(
        0.6,
        "It is lost after driving this far with rays that contradict the map",
        unit="m",
        range=(0.01, 1e6),
        scale="size",
    )
