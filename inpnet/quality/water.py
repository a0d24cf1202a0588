"""The state of a water-quality run, as arrays.

A *value* is a concentration [mass/L], an age [h] or a percentage. An *amount* is a value times a
volume [m³]. Every link, and then every tank, is a *vessel* that holds a queue of segments.
"""

from inpnet.jit.structs import Codes, Flags, Floats, Indices, Ints, Struct, later

AGE, TRACE, CHEMICAL = range(3)
NO_SOURCE, CONCEN, MASS, SETPOINT, FLOWPACED = range(5)
MIXED, TWO_COMPARTMENTS, FIFO, LIFO = range(4)
FRONT, BACK = 0, 1  # water joins a queue at the back
NONE = -1
LITRES = 1000.0  # in a cubic metre
MOST_GROWN = 1e30  # an amount far past any real one, that single precision can still hold


class Segments(Struct):
    """A pool of segments, each a volume of one value, linked both ways into queues."""

    volume: Floats  # 0 while spare
    value: Floats
    vessel: Indices
    neighbour: Ints  # at [2·segment + FRONT] and [2·segment + BACK]
    end: Ints  # at [2·vessel + FRONT] and [2·vessel + BACK]
    capacity: Floats  # by vessel
    tolerance: float  # neighbours that differ by less are merged
    used: int = later()  # segments from here on have never been handed out
    first_spare: int
    spare_count: int = later()


class Route(Struct):
    """The way water goes during one hydraulic step."""

    direction: Codes  # by link: +1, −1, or 0 if it is stagnant
    rate: Floats  # by link: |Q|, or 0 if it is stagnant
    order: Indices  # the nodes, from upstream to downstream
    first: Indices  # visit i drains links[first[2i]:first[2i + 1]], and fills up to first[2i + 2]
    links: Indices
    leaving: Floats  # by visit: the node's whole outflow, with its demand
    is_ordered: bool = later()
    # Scratch
    waiting: Ints  # by node: its inflows that are not yet visited
    is_pending: Flags  # by link
    trail: Ints


class Reactions(Struct):
    are_present: bool
    are_linear: bool
    bulk: Floats  # by vessel
    bulk_order: float
    tank_order: float
    limit: float
    wall: Floats  # by pipe
    wall_order: float
    diffusivity: float
    # By vessel, for the present flows
    first_order: Floats  # the rate per unit of value, of the wall and, if all is linear, the bulk
    wall_ceiling: Floats  # a zero-order wall's rate when transfer is no limit


class Sources(Struct):
    kind: Codes  # by node
    base: Floats
    pattern: Indices


class Balance(Struct):
    initial: float = later()
    inflow: float = later()
    outflow: float = later()
    reacted: float = later()


class Water(Struct):
    kind: int
    trace_node: int
    step: int
    time: int = later()
    initial: Floats  # by node
    value: Floats
    mixing: Codes  # by tank
    mixing_zone: Floats
    tank_volume: Floats
    segments: Segments
    route: Route
    reactions: Reactions
    sources: Sources
    balance: Balance
