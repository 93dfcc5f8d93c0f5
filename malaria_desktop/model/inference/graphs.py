"""Small graphs of states, given as lists of (from, to) edges."""

from collections.abc import Collection, Iterable

Edges = Collection[tuple[str, str]]


def distances_from(starts: Iterable[str], edges: Edges) -> dict[str, int]:
    """The fewest edges from any of `starts` to each node that they reach, nearest first."""
    distances = dict.fromkeys(starts, 0)
    queue = list(distances)
    for node in queue:
        for source, target in edges:
            if source == node and target not in distances:
                distances[target] = distances[node] + 1
                queue.append(target)
    return distances


def reversed_edges(edges: Edges) -> list[tuple[str, str]]:
    return [(target, source) for source, target in edges]


def connected_components(nodes: Collection[str], edges: Edges) -> list[list[str]]:
    """The groups of `nodes` that edges join in either direction, all in the order of `nodes`."""
    inside = [(source, target) for source, target in edges if source in nodes and target in nodes]
    both_ways = inside + reversed_edges(inside)
    groups: list[list[str]] = []
    for node in nodes:
        if not any(node in group for group in groups):
            reached = distances_from([node], both_ways)
            groups.append([each for each in nodes if each in reached])
    return groups
