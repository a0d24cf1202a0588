"""Setting our own system to a period of any run, to test it or to solve it again."""

import numpy as np

from inpnet.comparison.runs import Run
from inpnet.comparison.tolerances import Tolerances
from inpnet.errors import ConvergenceError
from inpnet.hydraulics.recorder import Reports, new_recorder
from inpnet.hydraulics.system import CLOSED, OPEN
from inpnet.hydraulics.tanks import volume_at
from inpnet.hydraulics.timestep import CONNECT, SET_UP, run_stages
from inpnet.jit.structs import Floats
from inpnet.simulation.engine import Engine


class Replay:
    """A system whose tank levels and switching come from a run, and not from its own logic."""

    def __init__(self, fresh: Engine, run: Run) -> None:
        self.run, self.engine = run, fresh.copy()
        self.system = system = self.engine.system
        system.controls.link = system.controls.link[:0]
        system.pumps.pattern[:] = 0
        system.tolerances.stop_if_unbalanced = True
        self.reservoir_heads = np.empty(0)  # the model's, in the period that is loaded
        self._recorder = new_recorder(system, Reports())
        self._tank_flows = np.abs(run.demand[:, system.nodes.first_tank :]).max(0)

    def volumes(self, heads: Floats) -> Floats:
        return np.array([volume_at(self.system, tank, head) for tank, head in enumerate(heads)])

    def load(self, row: int) -> None:
        """Take the run's tank levels, states, heads and flows, and the model's demands."""
        system, run = self.system, self.run
        nodes, branches = system.nodes, system.branches
        links = slice(branches.first_outlet)
        system.clock.time = run.times[row]
        self._load_tanks(row)
        for stage in SET_UP, CONNECT:  # setting up may revise states, so they are given twice
            branches.state[links], branches.setting[links] = run.state[row], run.settings[row]
            branches.state[branches.first_outlet :] = OPEN
            system.graph.edited = True
            run_stages(system, self._recorder, stage, 1)
        self.reservoir_heads = nodes.head[nodes.junction_count : nodes.first_tank].copy()
        nodes.head[: nodes.first_tank] = np.nan_to_num(run.head[row, : nodes.first_tank])
        branches.flow[links] = np.nan_to_num(run.flow[row])
        system.pipes.are_current = False

    def _load_tanks(self, row: int) -> None:
        """Programs differ on how near a limit is at it, so within a second's flow the run says."""
        system, run = self.system, self.run
        nodes, branches, tanks = system.nodes, system.branches, system.tanks
        heads = run.head[row, nodes.first_tank :]
        shut = np.flatnonzero(run.state[row] < CLOSED)
        ends = np.append(branches.start[shut], branches.end[shut])
        is_shut_in = np.isin(np.arange(nodes.first_tank, nodes.count), ends)
        margin = (run.precision * np.abs(heads) + 2 * system.tolerances.state_head) * is_shut_in
        second = self._tank_flows * is_shut_in
        is_full = self.volumes(heads + margin) + second >= tanks.max_volume
        is_empty = self.volumes(heads - margin) - second <= tanks.min_volume
        limits = [tanks.max_volume, tanks.min_volume]
        tanks.volume[:] = np.select([is_full, is_empty], limits, self.volumes(heads))
        nodes.head[nodes.first_tank : nodes.count] = heads

    def lock_step(self, row: int, tolerances: Tolerances) -> tuple[bool, float]:
        """Solve a period again. Say if it agrees with the run's, and give the largest head gap."""
        nodes, branches, run = self.system.nodes, self.system.branches, self.run
        self.load(row)
        branches.flow[~branches.live] = 0.0
        try:
            self.engine.solve()
        except ConvergenceError:
            return False, 0.0
        fed = ~nodes.cut_off[: nodes.count]
        head = nodes.head[: nodes.count][fed]
        head_gap = np.abs(head - run.head[row, fed])
        flow_gap = np.abs(branches.flow[: branches.first_outlet] - run.flow[row])
        heads_agree = head_gap <= tolerances.of_head(head - nodes.elevation[: nodes.count][fed])
        flows_agree = flow_gap <= tolerances.of_flow(run.flow[row])
        return bool(heads_agree.all() and flows_agree.all()), float(head_gap.max(initial=0))
