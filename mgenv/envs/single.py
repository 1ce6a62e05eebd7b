"""The single environment."""

from collections import deque
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from mgenv.envs.conditions import AnyCase
from mgenv.envs.episodes import Episodes, Snapshot
from mgenv.envs.frame import draw_frame
from mgenv.errors import InputError
from mgenv.simulation.results import Summary

Transition = tuple[np.ndarray, float, bool, bool, dict[str, Any]]
_THE_RUN = np.zeros(1, np.int64)


class MineMicrogridEnv(gymnasium.Env):
    """Dispatch an islanded microgrid at least cost, one step of the case at a time.

    **Actions.** `continuous`: numbers in [−1, 1], named by `action_names`: the units of each
    class, from none to all; the battery, from full charge to full discharge; and, where the case
    has them, deferrable load, the tie line and deferrable heat. `multi-discrete`: the same parts
    at 0, 1 or 2, where a class stops one unit, keeps what it has or starts one. `discrete`: a
    combination of units × three battery levels. Both discrete kinds have `action_masks()`.

    **Observations.** Scaled numbers in [−10, 10], named by `observation_names`: the last step's
    measurements, the plant's state and forecasts that carry error.

    **Reward.** Minus the step's cost, over the cost of generating `power_scale_kw` for a step at
    the cheapest marginal price. `info` holds the true `cost`, `unserved_kw`, `secure` and
    `shielded`. In v1 it also holds `corrected`, and `constraint_cost`, which is 1 for an insecure
    step.

    **Start and end.** An episode starts at a random step of the chosen `split`, or at
    `options={"start_day": …}`, from the case's initial state. It never terminates: failure is
    priced. It is truncated after `episode_days`, and `info` then holds its `summary`.

    **Versions.** Without a `task` this is v0: episodes lie in the case's own series, and in a case
    that does not set `shield_preview` it is taken to be true. With one it is v1: nothing sees the
    future, and each episode lies in one of many worlds, which are years or mines.

    **Held-out data in v0.** No training episode comes within a day of the case's `windows`, so not
    even its forecasts reach into one. A series under 28 days holds nothing out.

    **Processes.** A year at 5 minutes takes about 25 MB, and environments that are made alike in
    one process share it. The environment pickles, so it runs in ``SubprocVecEnv``.

    Parameters
    ----------
    case : str, Path, Case or dict, optional
        A bundled name, a path, a case or its ``to_dict()``. Default: the task's, which for
        ``everyday`` is ``gold-mine``; in v0, ``mine``.
    task : {None, "everyday", "scarce-fuel", "no-shield", "any-mine"}
        The registered ids of v1 set it.
    render_mode : {None, "rgb_array"}
        With ``rgb_array``, `render` draws the last day.
    shield : bool, optional
        Whether the plant moves an action to the nearest one that is secure. Default: the task's,
        or true.
    split : {"train", "validation", "test", "all"}
        Where episodes lie. ``train`` never touches a held-out window or world. In v0,
        ``validation`` and ``test`` are the case's windows, and ``all`` is the whole series.
    episode_days : float, optional
        The length of an episode. Default: 7, or what fits; in v1's validation and test, and under
        ``scarce-fuel``, a whole year. In v1 it is at most a year. With ``split="all"`` it may
        exceed the series, which then repeats. [days]
    step_minutes : int, optional
        In place of the case's: any divisor of 60. [min]
    worlds, first_world : int, optional
        In v1, how many of the split's worlds to draw from, and the number of the first. Default:
        8 from 0, or 96 mines to train on.
    first_days : float, optional
        In v0, draw episodes only from the first so many days. [days]
    series : SiteSeries, optional
        In v0, in place of the case's, at the same step. No file is then read.
    frozen : bool, default True
        In v0, whether a case whose `shield_preview` is not ``nowcast`` commits units as released,
        which on mixed fuels or with a tie line differs from a simulation.
    actions, observations, reward_weights, shaping, power_scale_kw, curtailment
        As for `Interface`.

    Attributes
    ----------
    case : Case
        The case as it is played. Under ``any-mine``, that of the present episode.
    interface : Interface
        What a policy trained here must be run with.
    observation_names, action_names : list of str
        The name of each entry of an observation, and of each part of an action.

    Examples
    --------
    >>> env = MineMicrogridEnv("mine", episode_days=1)
    >>> observation, info = env.reset(seed=0)
    >>> truncated = False
    >>> while not truncated:
    ...     observation, reward, _, truncated, info = env.step([1, 1, 1, 0, 0])
    >>> info["summary"]["hours"]
    24.0
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 12}  # noqa: RUF012

    def __init__(
        self, case: AnyCase | None = None, render_mode: str | None = None, **options: Any
    ) -> None:
        if render_mode not in (None, "rgb_array"):
            raise InputError(f"render_mode: expected 'rgb_array' or None, found {render_mode!r}")
        self._episodes = episodes = Episodes.of(1, case, **options)
        self.case, self.interface, self.render_mode = episodes.case, episodes.interface, render_mode
        self.observation_space = episodes.observation_space
        self.action_space = episodes.action_space
        self.observation_names = episodes.observation_names
        self.action_names = episodes.action_names
        self._action_shape = self.action_space.shape or ()
        self._running, self._is_v1 = False, options.get("task") is not None
        self._last_day: deque[np.ndarray] = deque(maxlen=episodes.series.steps_per_day)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Begin an episode.

        Parameters
        ----------
        seed : int, optional
            Fixes the window and the events of this episode, and of all that follow.
        options : dict, optional
            ``start_day`` fixes where in the series the episode starts [days], and ``world`` in
            which world.

        Returns
        -------
        observation : numpy.ndarray
        info : dict
            ``start_step``, the row of the series at which the episode starts, and in v1 its
            ``world``.
        """
        episodes = self._episodes
        asked = episodes.asked_start(options)
        super().reset(seed=seed)
        observations = episodes.blank_observations()
        episodes.seed([seed], self.np_random)
        episodes.begin(_THE_RUN, observations, *asked)
        self._running = True
        self._last_day.clear()
        info = {"start_step": int(episodes.states[0].row), "world": int(episodes.worlds[0])}
        self.case = episodes.conditions.worlds[info["world"]].case
        return observations[0], info if self._is_v1 else {"start_step": info["start_step"]}

    def step(self, action: Any) -> Transition:
        """Take one step.

        Parameters
        ----------
        action : array_like or int
            A member of `action_space`. Continuous values beyond ±1 are clipped.

        Returns
        -------
        observation : numpy.ndarray
        reward : float
        terminated : bool
            Always false.
        truncated : bool
            Whether the episode is over.
        info : dict
            ``cost`` [the case's currency], ``unserved_kw`` [kW], ``secure`` and ``shielded``; in
            v1, ``corrected`` and ``constraint_cost``; and ``summary`` at the last step.

        Raises
        ------
        InputError
            If the action is wrong. Nothing has then changed.
        """
        if not self._running:
            raise ResetNeeded("the episode has not begun, or is over: call reset()")
        episodes = self._episodes
        observations = episodes.blank_observations()
        ended = episodes.step(action, self._action_shape, observations) != 0
        reward, cost, unserved_kw, secure, shielded, corrected, _ = (
            episodes.results.ravel().tolist()
        )
        info: dict[str, Any] = {
            "cost": cost,
            "unserved_kw": unserved_kw,
            "secure": secure > 0,
            "shielded": shielded > 0,
        }
        if self._is_v1:
            info["corrected"], info["constraint_cost"] = corrected > 0, 1 - secure
        if ended:
            self._running, info["summary"] = False, self.summary()
        if self.render_mode:
            self._last_day.append(episodes.workspaces["work"]["outcome"].copy())
        return observations[0], reward, False, ended, info

    def summary(self) -> Summary:
        """The episode's totals so far.

        Returns
        -------
        dict
            As ``mgenv simulate`` reports them. Each key names its unit.
        """
        return self._episodes.summary(0)

    def action_masks(self) -> np.ndarray:
        """The discrete choices that the equipment allows now.

        Returns
        -------
        numpy.ndarray of bool
            One for each discrete action, or three for each part of a multi-discrete one.
        """
        return self._episodes.action_masks()[0]

    def snapshot(self) -> Snapshot:
        """The present moment, the coming random draws included.

        Returns
        -------
        Snapshot
            For `restore`. It is not a storage format.

        Examples
        --------
        >>> env = MineMicrogridEnv()
        >>> first, _ = env.reset(seed=0)
        >>> moment = env.snapshot()
        >>> _ = env.step(env.action_space.sample())
        >>> bool((env.restore(moment) == first).all())
        True
        """
        return self._episodes.snapshot()

    def restore(self, snapshot: Snapshot) -> np.ndarray:
        """Return to a snapshot.

        Parameters
        ----------
        snapshot : Snapshot
            Of this environment, or of one made with the same arguments.

        Returns
        -------
        numpy.ndarray
            The observation there.
        """
        episodes = self._episodes
        episodes.restore(snapshot)
        self.case = episodes.conditions.worlds[episodes.worlds[0]].case
        self._running = bool(episodes.states[0].step < episodes.states[0].end_step)
        self._last_day.clear()
        observations = episodes.blank_observations()
        episodes.observe(_THE_RUN, observations)
        return observations[0]

    def try_action(self, action: Any) -> Transition:
        """Look one step ahead, without taking the step.

        Parameters
        ----------
        action : array_like or int
            As for `step`.

        Returns
        -------
        tuple
            What `step` would return.
        """
        snapshot, last_day = self.snapshot(), self._last_day.copy()
        transition = self.step(action)
        self.restore(snapshot)
        self._last_day = last_day
        return transition

    def render(self) -> Any:
        """Draw the last day's dispatch, with ``render_mode="rgb_array"``.

        Returns
        -------
        numpy.ndarray or None
            Pixels, by row, column and colour.
        """
        if self.render_mode is None:
            gymnasium.logger.warn('render() needs gymnasium.make(..., render_mode="rgb_array")')
            return None
        series = self._episodes.stage.series[self._episodes.worlds[0]]
        return draw_frame(self.case, list(self._last_day), series)
