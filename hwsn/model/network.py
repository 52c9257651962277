"""The network: clusters that all observe one source."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from hwsn import _checks
from hwsn._checks import Floats, Seed
from hwsn.model import layouts
from hwsn.model.cluster import Cluster, read_only
from hwsn.model.curves import Curves
from hwsn.model.lasso import lasso_path
from hwsn.model.spectrum import Spectrum, decompose
from hwsn.model.units import from_db
from hwsn.options import Sharing
from hwsn.results import UnitWarning

_SPEED_OF_LIGHT = 299_792_458.0  # m/s
_THERMAL_MW_PER_HZ = 1.380649e-23 * 290 * 1000  # k T


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """L clusters and the source that they observe. Immutable; ``len(network)`` is L.

    Parameters
    ----------
    clusters : iterable of Cluster
        At least one.
    source_var : float
        σ_θ², the variance of the zero-mean source.
    sharing : {"equal", "optimal"}
        How a cluster's sensors divide its power P: equally, as in the paper, or so that the head
        holds the most information. Every function that takes the network follows this.

    Examples
    --------
    >>> Network([Cluster([[0.5]], 0.2, 1.0, 0.4)] * 3)
    <Network of 3 clusters and 3 sensors, source_var=1>
    """

    clusters: tuple[Cluster, ...]
    source_var: float
    sharing: Sharing

    def __init__(
        self, clusters: Iterable[Cluster], source_var: float = 1.0, *, sharing: Sharing = "equal"
    ) -> None:
        _checks.option("sharing", sharing, get_args(Sharing))
        members = tuple(clusters) if isinstance(clusters, Iterable) else ()
        if not members or not all(isinstance(member, Cluster) for member in members):
            raise ValueError(
                f"clusters must be a list of one or more Cluster objects, got {clusters!r:.80}"
            )
        vars(self).update(
            clusters=members,
            source_var=_checks.positive_number("source_var", source_var),
            sharing=sharing,
        )

    def __len__(self) -> int:
        return len(self.clusters)

    def __repr__(self) -> str:
        sharing = "" if self.sharing == "equal" else f", sharing={self.sharing!r}"
        return (
            f"<Network of {len(self)} clusters and {sum(self.sizes)} sensors, "
            f"source_var={self.source_var:g}{sharing}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Network, sharing=self.sharing), (self.clusters, self.source_var)

    def with_sharing(self, sharing: Sharing) -> Self:
        """Return the same network with this way of dividing each cluster's sensor power."""
        return replace(self, sharing=sharing)

    @property
    def sizes(self) -> tuple[int, ...]:
        """K_l, the number of sensors in each cluster."""
        return tuple(cluster.size for cluster in self.clusters)

    @cached_property
    def fading_var(self) -> Floats:
        """σ_h² of each cluster, shape (L,)."""
        return read_only([cluster.fading_var for cluster in self.clusters])

    @cached_property
    def head_link_var(self) -> Floats:
        """σ_v² of each cluster, shape (L,)."""
        return read_only([cluster.head_link_var for cluster in self.clusters])

    @cached_property
    def spectra(self) -> tuple[Spectrum, ...]:
        """The `Spectrum` of each cluster with equal shares, computed on first use."""
        return tuple(decompose(cluster, self.source_var) for cluster in self.clusters)

    @cached_property
    def curves(self) -> Curves:
        """Each cluster's S(P) under this `sharing`, computed on first use."""
        make = decompose if self.sharing == "equal" else lasso_path
        made = {cluster: make(cluster, self.source_var) for cluster in set(self.clusters)}
        return Curves([made[cluster] for cluster in self.clusters])

    @classmethod
    def random(
        cls,
        clusters: int = 10,
        *,
        rng: Seed = None,
        sensors: ArrayLike | None = None,
        correlation: float = 0.3,
        draw: Literal["variance", "deviation"] = "variance",
        fading_limit: float = 1.0,
        sensor_link_limit: float = 1.0,
        source_var: float = 1.0,
    ) -> Self:
        """Draw a network like those of the paper's experiments.

        Parameters
        ----------
        clusters : int
            L, the number of clusters.
        rng : int or numpy.random.Generator, optional
            The source of randomness.
        sensors : int or array_like, optional
            K_l. By default each is drawn from 1 to 10.
        correlation : float
            The noise of sensors i and j in a cluster has this correlation to the power |i - j|.
        draw : {"variance", "deviation"}
            Whether the four kinds of variance, or their square roots, are uniform on (0, 1).
            The paper's text says square roots, but its D₃ is typical of variances.
        fading_limit, sensor_link_limit : float
            Other upper ends for those two draws. The paper's second set has 0.5 for both.
        source_var : float
            σ_θ², the variance of the source.
        """
        clusters = _checks.count("clusters", clusters)
        _checks.option("draw", draw, ("variance", "deviation"))
        fading_limit = _checks.positive_number("fading_limit", fading_limit)
        link_limit = _checks.positive_number("sensor_link_limit", sensor_link_limit)
        generator = _checks.generator(rng)
        if sensors is None:
            sensors = generator.integers(1, 10, clusters, endpoint=True)
        exponent = 1 if draw == "variance" else 2
        members = []
        for size in layouts.sensor_counts(sensors, clusters):
            # 1 - random() lies in (0, 1], so no variance is zero.
            observation, link = 1 - generator.random((2, size))
            fading, head_link = 1 - generator.random(2)
            noise = layouts.chain_covariance(observation**exponent, correlation)
            links = link_limit * link, fading_limit * fading, head_link
            members.append(Cluster(noise, *(value**exponent for value in links)))
        return cls(members, source_var)

    @classmethod
    def from_snr_db(
        cls,
        observation_snr_db: ArrayLike,
        sensor_link_snr_db: ArrayLike,
        head_link_snr_db: ArrayLike,
        *,
        sensors: ArrayLike = 6,
        correlation: float = 0.0,
        vary: Literal["fading", "noise"] = "fading",
        source_var: float = 1.0,
    ) -> Self:
        """Build a network from three ratios in dB, each one value or one per cluster.

        Parameters
        ----------
        observation_snr_db : float or array_like
            γᵒ = σ_θ² / σ_n².
        sensor_link_snr_db : float or array_like
            γᶜ = 1 / σ_q².
        head_link_snr_db : float or array_like
            γᵈ = σ_h² / σ_v².
        sensors : int or array_like
            K_l, the sensors in each cluster.
        correlation : float
            The noise of sensors i and j in a cluster has this correlation to the power |i - j|.
        vary : {"fading", "noise"}
            Whether γᵈ sets σ_h² (with σ_v² = 1) or σ_v² (with σ_h² = 1). The MSE for given
            powers is the same either way, but the paper's pilot rule is not.
        source_var : float
            σ_θ², the variance of the source.
        """
        _checks.option("vary", vary, ("fading", "noise"))
        source_var = _checks.positive_number("source_var", source_var)
        given = {
            "observation_snr_db": observation_snr_db,
            "sensor_link_snr_db": sensor_link_snr_db,
            "head_link_snr_db": head_link_snr_db,
        }
        levels = {name: _checks.real(name, value) for name, value in given.items()}
        counts = _checks.real("sensors", sensors)
        clusters = max(1, counts.size, *(level.size for level in levels.values()))
        ratios = [
            from_db(_checks.one_each(name, level, clusters, "cluster"))
            for name, level in levels.items()
        ]
        sizes = layouts.sensor_counts(counts, clusters)
        members = []
        for size, observation, link, head in zip(sizes, *ratios, strict=True):
            noise = layouts.chain_covariance(np.full(size, source_var / observation), correlation)
            fading_var, head_link_var = (head, 1.0) if vary == "fading" else (1.0, 1 / head)
            members.append(Cluster(noise, 1 / link, fading_var, head_link_var))
        return cls(members, source_var)

    @classmethod
    def from_positions(
        cls,
        sensor_positions: ArrayLike,
        head_positions: ArrayLike,
        centre_position: ArrayLike,
        *,
        observation_var: ArrayLike,
        sensor_noise_var: float,
        head_noise_var: float,
        correlation_length: float = 0.0,
        sensor_path_exponent: float = 2.0,
        head_path_exponent: float = 3.0,
        reference_distance: float = 1.0,
        source_var: float = 1.0,
    ) -> Self:
        """Build a network from a map. Each sensor joins its `nearest_head`.

        A link of length d has the mean power gain (d / `reference_distance`) ** -exponent, and
        never more than 1. The model has no correlation between clusters, so any is dropped.

        This leaves out all that is lost on the way to the reference distance, which for a
        radio is tens of decibels. For powers in physical units use `from_link_budget`.

        Parameters
        ----------
        sensor_positions, head_positions : array_like
            One point to a row. Cluster l belongs to head l, which needs at least one sensor.
        centre_position : array_like
            The fusion centre.
        observation_var : float or array_like
            σ_n², one value or one per sensor.
        sensor_noise_var : float
            The noise variance of a head's receiver. σ_q² is this over the link's gain.
        head_noise_var : float
            σ_v², the noise variance of the centre's receiver per real dimension.
            σ_h² is half the link's gain.
        correlation_length : float
            Observation noise at distance d has correlation exp(-d / correlation_length).
        sensor_path_exponent, head_path_exponent : float
            The path-loss exponents of the two tiers.
        reference_distance : float
            The distance at which the gain is 1, in the unit of the positions.
        source_var : float
            σ_θ², the variance of the source.
        """
        sensors = layouts.points("sensor_positions", sensor_positions)
        heads = layouts.points("head_positions", head_positions, sensors.shape[1])
        centre = _checks.real("centre_position", centre_position)
        if centre.shape != sensors.shape[1:]:
            raise ValueError(
                f"centre_position must have shape {sensors.shape[1:]}, got shape {centre.shape}"
            )
        variances = _checks.nonnegative("observation_var", observation_var)
        variances = _checks.one_each("observation_var", variances, len(sensors), "sensor")
        sensor_noise = _checks.positive_number("sensor_noise_var", sensor_noise_var)
        head_noise = _checks.positive_number("head_noise_var", head_noise_var)
        length = _checks.nonnegative_number("correlation_length", correlation_length)
        near = _checks.nonnegative_number("sensor_path_exponent", sensor_path_exponent)
        far = _checks.nonnegative_number("head_path_exponent", head_path_exponent)
        reference = _checks.positive_number("reference_distance", reference_distance)

        owner = layouts.nearest_head(sensors, heads)
        link_var = sensor_noise / layouts.path_gain(sensors, heads[owner], reference, near)
        fading_var = layouts.path_gain(heads, centre, reference, far) / 2
        members = []
        for index, head in enumerate(heads):
            own = owner == index
            if not own.any():
                raise ValueError(
                    "head_positions must give each head a sensor, but no sensor is nearest to "
                    f"head {index} at {head.tolist()}"
                )
            noise = layouts.spatial_covariance(sensors[own], variances[own], length)
            members.append(Cluster(noise, link_var[own], fading_var[index], head_noise))
        return cls(members, source_var)

    @classmethod
    def from_link_budget(
        cls,
        sensor_positions: ArrayLike,
        head_positions: ArrayLike,
        centre_position: ArrayLike,
        *,
        frequency_hz: float,
        bandwidth_hz: float,
        noise_figure_db: float,
        observation_var: ArrayLike,
        sensor_path_exponent: float,
        head_path_exponent: float,
        extra_loss_db: float = 0.0,
        correlation_length: float = 0.0,
        source_var: float = 1.0,
    ) -> Self:
        """Build a network from a map in metres and a radio. Every power is then in milliwatts.

        A link of d metres has the mean power gain (c / 4πf)² d ** -exponent: free space for the
        first metre, which shorter links also pay. Each receiver has the noise power
        N₀ = k T B F, at T = 290 K. A `UnitWarning` says when the units look wrong.

        Parameters
        ----------
        frequency_hz, bandwidth_hz : float
            f, the carrier frequency, and B, the receivers' noise bandwidth.
        noise_figure_db : float
            F, the noise that a receiver adds.
        extra_loss_db : float
            What every link loses besides, as to foliage, less the gains of its two antennas.
        sensor_positions, head_positions, centre_position, observation_var
            See `from_positions`.
        sensor_path_exponent, head_path_exponent, correlation_length, source_var
            Likewise.
        """
        frequency = _checks.positive_number("frequency_hz", frequency_hz)
        bandwidth = _checks.positive_number("bandwidth_hz", bandwidth_hz)
        noise_figure = from_db(_checks.nonnegative_number("noise_figure_db", noise_figure_db))
        loss = from_db(_checks.real_number("extra_loss_db", extra_loss_db))
        first_metre = float((_SPEED_OF_LIGHT / frequency / (4 * np.pi)) ** 2 / loss)
        noise_var = float(_THERMAL_MW_PER_HZ * bandwidth * noise_figure / 2)  # per real dimension
        positions = sensor_positions, head_positions, centre_position
        beyond = cls.from_positions(
            *positions,
            observation_var=observation_var,
            sensor_noise_var=noise_var / first_metre,
            head_noise_var=noise_var,
            correlation_length=correlation_length,
            sensor_path_exponent=sensor_path_exponent,
            head_path_exponent=head_path_exponent,
            source_var=source_var,
        )
        sensors, heads, centre = (np.asarray(each, dtype=float) for each in positions)
        for message in layouts.unit_doubts(sensors, heads, centre, frequency, bandwidth):
            warnings.warn(message, UnitWarning, stacklevel=2)
        members = [replace(one, fading_var=one.fading_var * first_metre) for one in beyond.clusters]
        return cls(members, source_var)


def cluster_count(network: Network) -> int:
    """Return L, after checking that `network` is a `Network`."""
    if not isinstance(network, Network):
        raise ValueError(f"network must be a Network, got {network!r:.80}")
    return len(network)
