"""What each device must do in every period of a run, in code that shares nothing with the solver.

It covers what `tests.device_strategies` draws. Links are judged by their heads and flows, under the
orders that a replay of the controls and rules says they may have. All values are in SI.
"""

from collections import defaultdict
from functools import cached_property
from math import copysign, inf, isnan, pi, sqrt

import numpy as np

from tests.physics import CFS, FOOT, pipe_loss, pump_gain

HEAD_MARGIN = 1e-3
FLOW_MARGIN = 1e-5
REGULATORS = "PRV", "PSV", "FCV"
HORSEPOWER = 745.7
TRIAL_HEADS = range(-100, 100)  # at which to ask whether a cut-off zone would draw water


def minor_loss(coefficient, diameter, flow):
    return 0.02517 * coefficient * flow * abs(flow) / CFS**2 / (diameter / FOOT) ** 4 * FOOT


def valve_loss(valve, curve, order, flow):
    """Return the head that a valve loses unless it throttles to hold a pressure or a flow."""
    if valve.kind == "GPV":
        slope = (curve.y[-1] - curve.y[-2]) / (curve.x[-1] - curve.x[-2])
        beyond = slope * max(abs(flow) - curve.x[-1], 0)
        return copysign(np.interp(abs(flow), curve.x, curve.y) + beyond, flow)
    loss = minor_loss(valve.minor_loss, valve.diameter, flow)
    if order == "OPEN":
        return loss
    if valve.kind == "TCV":
        return minor_loss(order, valve.diameter, flow)
    if valve.kind == "PBV" and order > 0:
        return loss if abs(loss) > order else order
    if valve.kind == "PCV":
        capacity = (np.interp(order, curve.x, curve.y) if curve else order) / 100
        nearly_shut = 1e8 * flow * abs(flow) / CFS**2 * FOOT
        return min(loss / capacity**2, nearly_shut, key=abs) if capacity else nearly_shut
    return loss


def pump_loss(pump, curve, speed, flow):
    if curve:
        return -pump_gain(curve, flow, speed)
    if flow <= 0:
        return -inf
    return -8.814 * pump.power / HORSEPOWER * speed**3 / (flow / CFS) * FOOT


def tank_volume(tank, curve, level):
    return np.interp(level, curve.x, curve.y) if curve else pi * tank.diameter**2 / 4 * level


class Period:
    """One solution, as plain dicts. Its tables are slow to build, so they wait until needed."""

    def __init__(self, solution, nodes, links):
        self.solution, self.time = solution, solution.time
        self.head, self.pressure, self.demand = (
            dict(zip(nodes, values.tolist(), strict=True))
            for values in (solution.head, solution.pressure, solution.demand)
        )
        self.flow = dict(zip(links, solution.flow.tolist(), strict=True))
        self.status = solution.links.status.to_dict()

    @cached_property
    def overrun(self):
        warnings = self.solution.warnings
        return set(warnings.element[warnings.kind == "valve cannot regulate"])


class Audit:
    """Follows a run. Give `check` each of its solutions in turn."""

    def __init__(self, network):
        self.network, self.options = network, network.options
        self.reservoirs = network.reservoirs["head"].to_dict()
        self.junctions, self.tanks, self.pipes, self.pumps, self.valves = (
            {row.Index: row for row in getattr(network, table).itertuples()}
            for table in ("junctions", "tanks", "pipes", "pumps", "valves")
        )
        self.links = self.pipes | self.pumps | self.valves
        self.nodes = [*self.junctions, *self.reservoirs, *self.tanks]
        self.ends = {name: (link.start, link.end) for name, link in self.links.items()}
        self.orders = {link: {self.first_order(link)} for link in self.links}
        self.leaks = defaultdict(list)
        for pipe in self.pipes.values():
            ends = [end for end in (pipe.start, pipe.end) if end in self.junctions]
            for end in ends:
                self.leaks[end].append((pipe, pipe.length / len(ends)))
        self.now = self.before = None

    def check(self, solution):
        self.before, self.now = self.now, Period(solution, self.nodes, self.links)
        self.check_nodes()
        self.check_tanks()
        self.follow_rules()
        self.follow_controls()
        for link, orders in self.orders.items():
            faults = {order: self.link_fault(link, order) for order in orders}
            self.orders[link] = {order for order, fault in faults.items() if not fault}
            assert self.orders[link], f"{link} at {self.now.time} s, by order: {faults}"

    # Nodes

    def wanted(self, junction):
        row = self.junctions[junction]
        factors = self.network.patterns[row.pattern].multipliers if row.pattern else [1]
        return row.demand * factors[self.now.time // self.network.times.pattern_step % len(factors)]

    def outflow(self, junction, head):
        """Return what a junction's demand, emitter and leaks take at this head."""
        row, options, flow = self.junctions[junction], self.options, self.wanted(junction)
        pressure = head - row.elevation
        if options.demand_model == "PDA" and flow > 0:
            span = options.required_pressure - options.minimum_pressure
            share = min(max((pressure - options.minimum_pressure) / span, 0), 1)
            flow *= share**options.pressure_exponent
        if pressure > 0 or options.emitter_backflow:
            flow += copysign(row.emitter * abs(pressure) ** options.emitter_exponent, pressure)
        for pipe, length in self.leaks[junction] if pressure > 0 else ():
            area = length * (pipe.leak_area + pipe.leak_expansion * pressure)
            flow += 0.6 * area * sqrt(2 * 32.2 * FOOT * pressure)
        return flow

    def check_nodes(self):
        now, inflow = self.now, defaultdict(float)
        for link, (start, end) in self.ends.items():
            inflow[start] -= now.flow[link]
            inflow[end] += now.flow[link]
        for node, demand in now.demand.items():
            where, head = f"{node} at {now.time} s", now.head[node]
            assert abs(inflow[node] - demand) < 1e-6, f"continuity fails at {where}"
            if node not in self.junctions:
                assert not isnan(head), f"no head at {where}"
            elif isnan(head):
                assert demand == 0, f"demand without a head at {where}"
            else:
                least = self.outflow(node, head - HEAD_MARGIN) - FLOW_MARGIN
                most = self.outflow(node, head + HEAD_MARGIN) + FLOW_MARGIN
                assert least <= demand <= most, f"outflow does not suit the pressure at {where}"
        for reservoir, head in self.reservoirs.items():
            assert abs(now.head[reservoir] - head) < 1e-9

    # Tanks

    def curve(self, name):
        return self.network.curves[name] if name else None

    def volume(self, name, level):
        return tank_volume(self.tanks[name], self.curve(self.tanks[name].volume_curve), level)

    def seconds_worth(self, tank):
        """Return the volume by which steps of whole seconds may miss a level."""
        return (abs(self.before.demand[tank]) if self.before else 0) + 1e-8

    def check_tanks(self):
        now, before = self.now, self.before
        for name, tank in self.tanks.items():
            level, where = now.pressure[name], f"{name} at {now.time} s"
            assert tank.min_level - 1e-9 <= level <= tank.max_level + 1e-9, f"level of {where}"
            if not before:
                assert abs(level - tank.initial_level) < 1e-9
                continue
            seconds = now.time - before.time
            due = self.volume(name, before.pressure[name]) + before.demand[name] * seconds
            if tank.overflow:
                due = min(due, self.volume(name, tank.max_level))
            is_at_limit = min(level - tank.min_level, tank.max_level - level) < 1e-9
            margin = 1e-6 + 1e-6 * CFS * seconds + is_at_limit * self.seconds_worth(name)
            assert abs(self.volume(name, level) - due) <= margin, f"water balance of {where}"

    def refuses(self, node, inflow, nearly):
        """Is this a tank too full for an inflow, or too empty for an outflow?"""
        if node not in self.tanks or (inflow and self.tanks[node].overflow):
            return False
        limit = self.tanks[node].max_level if inflow else self.tanks[node].min_level
        room = abs(self.volume(node, limit) - self.volume(node, self.now.pressure[node]))
        return room <= (self.seconds_worth(node) if nearly else 1e-10)

    # Orders: "CLOSED", "OPEN", or a speed or a setting

    def first_order(self, link):
        row = self.links[link]
        if row.status == "CLOSED":
            return "CLOSED"
        if link in self.pumps:
            return row.speed
        return row.setting if row.status == "ACTIVE" and row.kind != "GPV" else "OPEN"

    def give(self, action, surely):
        orders = self.orders[action.link]
        if surely:
            orders.clear()
        orders.add(1.0 if action.link in self.pumps and action.value == "OPEN" else action.value)

    def follow_controls(self):
        now = self.now
        for control in self.network.controls:
            assert not self.missed(control), f"{control} was passed over"
        for control in self.network.controls:
            node, sign = control.node, 1 if control.trigger == "ABOVE" else -1
            if control.trigger == "TIME":
                if control.value == now.time:
                    self.give(control.action, surely=not self.may_lapse(control.action))
            elif node in self.tanks:
                past = self.volume(node, now.pressure[node]) - self.volume(node, control.value)
                if sign * past >= -self.seconds_worth(node):
                    self.give(
                        control.action, sign * past > 0 and not self.may_lapse(control.action)
                    )
            else:  # it may also have fired on a pressure that its own action then changed
                self.give(control.action, sign * (now.pressure[node] - control.value) > 0)

    def may_lapse(self, action):
        """As in EPANET, a control does not close a pipe that a tank already holds shut."""
        link = action.link
        is_at_tank = link in self.pipes and self.tanks.keys() & self.ends[link]
        was_shut = self.before and self.before.status[link] == "CLOSED"
        return bool(action.value == "CLOSED" and is_at_tank and was_shut)

    def missed(self, control):
        """Did the last step pass a time control by? If so its link must have had that order."""
        is_timed = control.trigger == "TIME" and self.before
        if is_timed and self.before.time < control.value < self.now.time:
            had = set(self.orders[control.action.link])
            self.give(control.action, surely=not self.may_lapse(control.action))
            return not (self.may_lapse(control.action) or self.orders[control.action.link] <= had)
        return False

    def follow_rules(self):
        """Act as at the end of a step: on its time and levels, but the last period's pressures."""
        for rule in self.network.rules if self.before else ():
            (premise,) = rule.premises
            if premise.attribute == "TIME":
                value = self.now.time
            else:
                value = (self.now if premise.id in self.tanks else self.before).pressure[premise.id]
            past = (value - premise.value) * (1 if premise.relation == ">" else -1)
            actions = rule.then if past > 0 else rule.otherwise
            is_clear = abs(past) > 2e-3
            for action in actions if is_clear else rule.then + rule.otherwise:
                is_closed = self.before.status[action.link] == "CLOSED"
                # A rule opens only what is closed, and closes only what is not.
                is_idle = action.value == ("CLOSED" if is_closed else "OPEN")
                self.give(action, surely=is_clear and not is_idle)

    # Links

    def regulator(self, link, order):
        is_set = link in self.valves and order != "OPEN"
        return self.valves[link].kind if is_set else ""

    def bounds(self, link, order, nearly=False):
        """Return the least and the most flow that a link may carry."""
        (start, end), kind = self.ends[link], self.regulator(link, order)
        least, most = -inf, order if kind == "FCV" and link not in self.now.overrun else inf
        is_one_way = link in self.pumps or kind in ("PRV", "PSV") or self.links[link].status == "CV"
        if is_one_way or self.refuses(start, True, nearly) or self.refuses(end, False, nearly):
            least = 0
        if self.refuses(start, False, nearly) or self.refuses(end, True, nearly):
            most = 0
        return least, most

    def loss(self, link, order, flow):
        row = self.links[link]
        if link in self.pumps:
            return pump_loss(row, self.curve(row.curve), order, flow)
        if link in self.valves:
            return valve_loss(row, self.curve(row.curve), order, flow)
        size = row.length, row.diameter, row.roughness, row.minor_loss
        return pipe_loss(self.options.headloss, flow, *size, self.options.viscosity)

    def spare_head(self, link, order, flow, upstream, downstream):
        """Return the head that is left to drive more flow. It is negative if less should pass."""
        (start, end), kind = self.ends[link], self.regulator(link, order)
        loss = self.loss(link, order, flow)
        if link in self.pumps and self.now.flow[link] == 0 and flow > 0:
            curve = self.curve(self.pumps[link].curve)
            if curve and len(curve.x) > 1:  # it need not start against its curve's first head
                loss = max(loss, -(order**2) * curve.y[0])
        spare = upstream - downstream - loss
        if kind == "PRV" and link not in self.now.overrun:
            return min(spare, self.junctions[end].elevation + order - downstream)
        if kind == "PSV" and link not in self.now.overrun:
            return min(spare, upstream - self.junctions[start].elevation - order)
        return spare

    def link_fault(self, link, order):
        now, (start, end) = self.now, self.ends[link]
        flow, heads = now.flow[link], (now.head[start], now.head[end])
        if flow and (order == "CLOSED" or now.status[link] == "CLOSED" or isnan(sum(heads))):
            return f"carries {flow} though closed or cut off"
        if order == "CLOSED":
            return "" if now.status[link] == "CLOSED" else "is not reported closed"
        if isnan(sum(heads)):
            return self.cut_off_fault(link, order)
        least, most = self.bounds(link, order)
        if not least - FLOW_MARGIN <= flow <= most + FLOW_MARGIN:
            return f"carries {flow}, outside {least} to {most}"
        if (
            self.regulator(link, order) in REGULATORS
            and link in now.overrun
            and not self.is_forced(link)
        ):
            return "is said to be unable to regulate, but there is another way"
        least, most = self.bounds(link, order, nearly=True)
        margin = HEAD_MARGIN + 1e-4 * abs(heads[0] - heads[1])
        more, less = flow + FLOW_MARGIN, flow - FLOW_MARGIN
        if more < most and (spare := self.spare_head(link, order, more, *heads)) > margin:
            return f"carries {flow}, with {spare} m to spare"
        if less > least and (spare := self.spare_head(link, order, less, *heads)) < -margin:
            return f"carries {flow}, but lacks {-spare} m"
        return ""

    def zone(self, node):
        """Return the nodes that plain open pipes join to this one."""
        pipes = [
            set(self.ends[name])
            for name, pipe in self.pipes.items()
            if pipe.status != "CV" and self.orders[name] == {"OPEN"}
            if not self.tanks.keys() & self.ends[name]
        ]
        zone = {node}
        while joined := [ends for ends in pipes if len(ends & zone) == 1]:
            zone = zone.union(*joined)
        return zone

    def is_forced(self, valve):
        """Has a side of this valve no reservoir, and has the network any fixed flows to meet?"""
        flows = [self.wanted(junction) for junction in self.junctions]
        has_fixed = any(flows) if self.options.demand_model == "DDA" else min(flows) < 0
        return has_fixed and any(self.zone(n) <= self.junctions.keys() for n in self.ends[valve])

    def cut_off_fault(self, link, order):
        """Find fault with a link that could supply a cut-off zone that wants water."""
        now, (start, end) = self.now, self.ends[link]
        if isnan(now.head[start]) == isnan(now.head[end]):
            return ""
        forward = isnan(now.head[end])
        least, most = self.bounds(link, order, nearly=True)
        zone = self.zone(end if forward else start)
        if not zone <= self.junctions.keys():
            return "has an end that is said to be cut off, but is joined to a source"
        if (most if forward else -least) <= FLOW_MARGIN:
            return ""
        others = (name for name in self.junctions.keys() - zone if isnan(now.head[name]))
        spilled_in = sum(min(self.wanted(name), 0) for name in others)
        for head in TRIAL_HEADS:
            if (
                sum(self.outflow(junction, head) for junction in zone) + spilled_in
                > 10 * FLOW_MARGIN
            ):
                heads = (now.head[start], head) if forward else (head, now.head[end])
                spare = self.spare_head(link, order, FLOW_MARGIN * (2 * forward - 1), *heads)
                could_supply = spare > HEAD_MARGIN if forward else spare < -HEAD_MARGIN
                return f"could supply {sorted(zone)} at {head} m" if could_supply else ""
        return ""


def assert_lawful(network, solutions):
    """Require every period of a run to obey every law.

    Each node has one head and each link's drop is tested against it, so every loop balances too.
    """
    audit = Audit(network)
    for solution in solutions:
        assert solution.converged
        audit.check(solution)
    assert audit.now.time >= network.times.duration
