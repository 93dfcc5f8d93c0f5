"""The susceptible state that a cure returns each infected host to."""

from malaria_desktop.model.inference.graphs import distances_from
from malaria_desktop.model.model import Model, Population


def cure_targets(model: Model) -> dict[str, str | None]:
    """For each infected state of a host, the susceptibles of its own group, or None without any.

    Of the states from which one can be infected and then reach it, the one that reaches the fewest
    others is of its own group: an infected adult may have been infected as a child, but not the
    reverse. Among equals the nearest is taken, and then the first.
    """
    return {name: target for host in model.hosts for name, target in _targets(model, host).items()}


def _targets(model: Model, host: Population) -> dict[str, str | None]:
    infected = model.infected_names
    own = [state.name for state in host.states]
    progress = []
    # The states that new infections enter, by the state that they leave.
    entries: dict[str | None, list[str]] = {}
    for flow in model.flows:
        if flow.target is None or flow.target not in infected:
            continue
        if flow.source is not None and flow.source in infected:
            progress.append((flow.source, flow.target))
        elif flow.infection and flow.target in own:
            entries.setdefault(flow.source, []).append(flow.target)
    sources = [name for name in entries if name in own]
    reach = {source: distances_from(entries[source], progress) for source in sources}
    targets = {}
    for name in filter(infected.__contains__, own):
        ranks = {
            source: (len(reached), reached[name])
            for source, reached in reach.items()
            if name in reached
        }
        fallback = None if name in entries.get(None, ()) else next(iter(sources), None)
        targets[name] = min(ranks, key=ranks.__getitem__, default=fallback)
    return targets
